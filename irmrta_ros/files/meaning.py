"""Costs as rewards; and a warning where a table seems to hold costs, or chances of failure."""

import re

import numpy as np

from irmrta_ros.core.risk import Floats
from irmrta_ros.core.wording import figure
from irmrta_ros.files.text import notices

REWARDS, COSTS = "reward|value|gain|profit|utility", r"cost|\bdist|\bprice|\bpenalt"
SURVIVAL, FAILURE = "surviv|intact|success", r"fail|damage|\brisk|\bloss"
NEGATION = r"\b(no|non|not|un|without|1) ?(fail|damage)|free\b"
FAR_ABOVE = 1000  # times the next highest; people write such a cost for "never"


def mentions(pattern: str, heading: str) -> bool:
    """Whether it is among the words of a heading, however those are joined."""
    words = re.sub(r"(?<=[a-z])(?=[A-Z])|[\W_]+", " ", heading).lower()
    return bool(re.search(pattern, words))


def names_costs(heading: str) -> bool:
    """Whether lower is better under this heading."""
    return mentions(COSTS, heading) and not mentions(REWARDS, heading)


def names_failure(heading: str) -> bool:
    """Whether 0 is safe under this heading."""
    return mentions(FAILURE, heading) and not mentions(f"{SURVIVAL}|{NEGATION}", heading)


def rewards_from_costs(source: str, costs: Floats, worth: float | None) -> Floats:
    """Each target's `worth`, less the cost. By default the dearest pair earns what it costs."""
    if never := _outlier(costs):
        notices.warning("%s: the cost %s is taken as forbidding its pairs", source, figure(never))
        costs[costs == never] = np.nan
    if worth is None:
        known = costs[~np.isnan(costs)]
        worth = float(2 * known.max(initial=0.0) - known.min(initial=0.0)) or 1.0
    notices.info("%s: each reward is %s less the cost (see --worth)", source, figure(worth))
    return worth - costs


def doubt_rewards(source: str, words: str, rewards: Floats) -> None:
    """Warn if they look like costs."""
    if mentions(COSTS, words) or _outlier(rewards):
        notices.warning("%s may hold costs, but higher counts as better here (see --costs)", source)


def doubt_survival(source: str, words: str, survival: Floats) -> None:
    """Warn if they look like chances of failure."""
    mostly_low = ((survival > 0) & (survival < 0.3)).sum() > (survival >= 0.3).sum()
    if names_failure(words) or mostly_low:
        notices.warning(
            "%s may hold chances of failure, but 1 is safe here (see --failure)", source
        )


def _outlier(values: Floats) -> float:
    highest = float(np.max(values, where=values > 0, initial=0.0))
    next_highest = np.max(values, where=values < highest, initial=0.0)
    return highest if 0 < FAR_ABOVE * next_highest <= highest else 0.0
