"""The forward problem: from risk parameters to an allocation."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from irmrta_ros.core.greedy import greedy
from irmrta_ros.core.problem import Pairs, Problem
from irmrta_ros.core.risk import DEFAULT_PARAMETERS, RiskParameters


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
    proven: bool = True  # False if the optimal strategy ran out of time


def allocate(
    problem: Problem,
    parameters: RiskParameters = DEFAULT_PARAMETERS,
    *,
    pinned: Iterable[Sequence[int]] = (),
) -> Allocation:
    """Send robots to targets within the risk budget.

    Greedy takes pairs by falling reward per perceived risk, and stops at the first that does not
    fit. Ties go to the lowest robot index, then the lowest target index.

    Args:
        pinned: Pairs to keep beside the problem's own, such as those of an override.

    Example:
        >>> allocate(Problem([[9, 1], [8, 7]], [[0.9, 0.9], [0.9, 0.5]])).pairs
        ((0, 0),)
    """
    kept = problem.checked_pairs([*problem.pinned, *pinned])
    return Allocation(greedy(problem, parameters, kept))


def assess(problem: Problem, pairs: Pairs, parameters: RiskParameters) -> Assessment:
    """Total the reward and the risk of `pairs`."""
    cells = problem.flat(pairs)
    survival = problem.survival.take(cells)
    cost = float(parameters.costs(survival).sum())
    return Assessment(
        reward=float(problem.rewards.take(cells).sum()),
        true_intact=float(survival.prod()),
        perceived_intact=math.exp(-parameters.beta * cost),
        budget_used=cost / parameters.budget,
    )
