"""The forward problem: from risk parameters to an allocation."""

import math
import sys
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from numbers import Real

import numpy as np

from irmrta_ros.core.errors import InputError, check_kinds, unknown
from irmrta_ros.core.greedy import greedy
from irmrta_ros.core.optimal import optimal
from irmrta_ros.core.problem import Pairs, Problem
from irmrta_ros.core.result import Word
from irmrta_ros.core.risk import DEFAULT_PARAMETERS, RiskParameters

DEFAULT_DEADLINE = 5.0  # seconds


class Strategy(Word):
    """How pairs are chosen within the budget."""

    GREEDY = "greedy"
    OPTIMAL = "optimal"


@dataclass(frozen=True)
class Assessment:
    """What a set of pairs earns and risks."""

    reward: float = 0.0
    true_intact: float = 1.0  # the probability that no robot is damaged
    perceived_intact: float = 1.0  # the same after Prelec weighting
    budget_used: float = 0.0  # as a share; above 1 only through pinned pairs


@dataclass(frozen=True)
class Allocation:
    """Who is sent where."""

    pairs: Pairs  # (robot index, target index): pinned first, then in pick order
    proven: bool = True  # False if the optimal strategy could not prove it best in time
    gap: float = 0.0  # then, the share of the best reward that it lacks at most


def allocate(
    problem: Problem,
    parameters: RiskParameters = DEFAULT_PARAMETERS,
    *,
    pinned: Iterable[Sequence[int]] = (),
    strategy: str = Strategy.GREEDY,
    deadline: float = DEFAULT_DEADLINE,
) -> Allocation:
    """Send robots to targets within the risk budget.

    Greedy takes pairs by falling reward per perceived risk, and stops at the first that does not
    fit, or would pass the problem's `min_intact`. Ties go to the lowest robot index, then the
    lowest target index.

    Args:
        pinned: Pairs to keep beside the problem's own, such as those of an override.
        strategy: "greedy", or "optimal" for the highest total reward that fits.
        deadline: Seconds for the optimal strategy, which then returns its best, with a `gap`.

    Example:
        >>> allocate(Problem([[9, 1], [8, 7]], [[0.9, 0.9], [0.9, 0.5]])).pairs
        ((0, 0),)
    """
    check_kinds(problem=(problem, Problem), parameters=(parameters, RiskParameters))
    kept = problem.checked_pairs([*problem.pinned, *problem.checked_pairs(pinned)])
    if strategy_named(strategy) == Strategy.OPTIMAL:
        return Allocation(*optimal(problem, parameters, kept, stop_time(deadline)))
    return Allocation(greedy(problem, parameters, kept))


def strategy_named(name: str) -> Strategy:
    """The strategy, if there is one of that name."""
    try:
        return Strategy(name)
    except ValueError:
        raise InputError(unknown("strategy", str(name), map(str, Strategy))) from None


def stop_time(deadline: float) -> float:
    """When a deadline of this many seconds passes, by `time.monotonic`."""
    if not isinstance(deadline, Real) or not deadline >= 0:
        raise InputError(f"deadline must be a number of seconds, not {deadline!r}")
    return time.monotonic() + min(deadline, sys.float_info.max)


def assess(problem: Problem, pairs: Pairs, parameters: RiskParameters) -> Assessment:
    """Total the reward and the risk of `pairs`."""
    check_kinds(problem=(problem, Problem), parameters=(parameters, RiskParameters))
    checked = problem.checked_pairs(pairs)
    cells = problem.flat(checked)
    survival = problem.survival.take(cells)
    with np.errstate(divide="ignore"):  # a refused suggestion may have no chance at all
        cost = float(parameters.costs(survival).sum())
    return Assessment(
        reward=float(problem.rewards.take(cells).sum()),
        true_intact=float(survival.prod()) * problem.idle_intact(checked),
        perceived_intact=math.exp(-parameters.beta * cost),
        budget_used=cost / parameters.budget,
    )
