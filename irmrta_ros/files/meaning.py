"""Costs as rewards; and a warning where a table seems to hold costs, or chances of failure."""

import re

import numpy as np

from irmrta_ros.core.risk import Floats
from irmrta_ros.core.wording import figure
from irmrta_ros.files.text import notices

COSTS = re.compile(r"\b(cost|distance|dist|price|penalt)", re.IGNORECASE)
FAILURE = re.compile(r"\b(fail|(?<!no )damage|risk|loss)", re.IGNORECASE)
FAR_ABOVE = 1000  # times the next highest; people write such a cost for "never"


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
    if COSTS.search(words.replace("_", " ")) or _outlier(rewards):
        notices.warning("%s may hold costs, but higher counts as better here (see --costs)", source)


def doubt_survival(source: str, words: str, survival: Floats) -> None:
    """Warn if they look like chances of failure."""
    mostly_low = ((survival > 0) & (survival < 0.3)).sum() > (survival >= 0.3).sum()
    if FAILURE.search(words.replace("_", " ")) or mostly_low:
        notices.warning(
            "%s may hold chances of failure, but 1 is safe here (see --failure)", source
        )


def _outlier(values: Floats) -> float:
    highest = float(np.max(values, where=values > 0, initial=0.0))
    next_highest = np.max(values, where=values < highest, initial=0.0)
    return highest if 0 < FAR_ABOVE * next_highest <= highest else 0.0
