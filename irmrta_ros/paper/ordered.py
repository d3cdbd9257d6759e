"""Algorithm 2, BB-O-IR-MRTA: the inverse problem for picks in a given order."""

import math
from collections import deque
from dataclasses import dataclass
from functools import cache
from itertools import product
from numbers import Integral
from typing import NamedTuple

import numpy as np

from irmrta_ros.core.errors import InputError, check_kinds
from irmrta_ros.core.inverse import check_objective
from irmrta_ros.core.order import SCORE_MARGIN
from irmrta_ros.core.price import clip
from irmrta_ros.core.problem import Pair, Pairs, Problem
from irmrta_ros.core.region import Load
from irmrta_ros.core.risk import (
    DEFAULT_BOUNDS,
    DEFAULT_PARAMETERS,
    DEFAULT_WEIGHTS,
    Bounds,
    Interval,
    RiskParameters,
    Weights,
)

SLACK = 1e-10  # kept inside the budget, so that rounding does not count against the method


@dataclass(frozen=True)
class Instance:
    """What the paper's Problem 1 is given, apart from the suggestion."""

    problem: Problem
    current: RiskParameters = DEFAULT_PARAMETERS
    weights: Weights = DEFAULT_WEIGHTS
    bounds: Bounds = DEFAULT_BOUNDS

    def __post_init__(self) -> None:
        check_kinds(problem=(self.problem, Problem))
        check_objective(self.current, self.weights, self.bounds)

    def gap(self, depth: int) -> float:
        """Theorem 1's bound on how far an answer of this depth is from the least."""
        beta = max(abs(end - self.current.beta) for end in self.bounds.beta)
        delta = max(abs(end - self.current.delta) for end in self.bounds.delta)
        return (self.weights.beta * beta + self.weights.delta * delta) / 2 ** (depth - 1)


class Solution(NamedTuple):
    """A feasible point, and its distance from the current parameters."""

    objective: float
    parameters: RiskParameters


def checked_request(instance: Instance, pairs: Pairs, **counts: int) -> Pairs:
    """The pairs as tuples, if the arguments of one of the paper's methods are valid."""
    check_kinds(instance=(instance, Instance))
    for name, number in counts.items():
        if not isinstance(number, Integral) or number < 1:
            raise InputError(f"{name} must be a whole number from 1 up, not {number!r}")
    return instance.problem.checked_pairs(pairs)


def solve_ordered(instance: Instance, sequence: Pairs, depth: int = 8) -> Solution | None:
    """Solve Problem 2 to within `instance.gap(depth)`; None if it is infeasible."""
    sequence = checked_request(instance, sequence, depth=depth)
    alphas: Interval | None = instance.bounds.alpha
    for step, pick in enumerate(sequence):
        alphas = alphas and narrow(instance.problem, sequence[:step], pick, alphas)
    return alphas and branch_and_bound(instance, sequence, alphas, depth)


def narrow(problem: Problem, earlier: Pairs, pick: Pair, alphas: Interval) -> Interval | None:
    """The part of `alphas` in which `pick` outranks every pair left: one step of the set A."""
    lead = problem.log_reward[pick] - problem.log_reward
    for robot, target in (*problem.pinned, *earlier):
        lead[robot] = lead[:, target] = np.inf
    decline = problem.log_hazard[pick] - problem.log_hazard  # need: lead >= alpha * decline
    if np.any((decline == 0) & (lead < 0)):
        return None
    rising, falling = decline < 0, decline > 0
    low = ((lead[rising] - SCORE_MARGIN) / decline[rising]).max(initial=alphas[0])
    high = ((lead[falling] - SCORE_MARGIN) / decline[falling]).min(initial=alphas[1])
    return (float(low), float(high)) if low <= high else None


def branch_and_bound(
    instance: Instance, sequence: Pairs, alphas: Interval, depth: int
) -> Solution | None:
    """Search boxes of (beta, delta) breadth first, as Algorithm 2 does."""
    current, weights, bounds = instance.current, instance.weights, instance.bounds
    load = Load(instance.problem, (*instance.problem.pinned, *sequence) if sequence else ())
    start = clip(current.alpha, *alphas)

    @cache  # a box shares its lower corner with one of its children
    def nearest_alpha(beta: float, delta: float) -> float | None:
        return _fit(load, start, alphas, math.log(-math.log(delta) / beta))

    best, upper_bound = None, math.inf
    queue = deque([(bounds.beta, bounds.delta, 0)])
    while queue and queue[0][2] < depth:
        betas, deltas, level = queue.popleft()
        halves = _split(betas, current.beta, level), _split(deltas, current.delta, level)
        for child_betas, child_deltas in product(*halves):
            # The lower corner has the largest budget: it gives both bounds their alpha.
            beta, delta = child_betas[0], child_deltas[0]
            if (alpha := nearest_alpha(beta, delta)) is None:
                continue
            shared = weights.alpha * abs(alpha - current.alpha)
            lower = (
                shared
                + weights.beta * abs(clip(current.beta, *child_betas) - current.beta)
                + weights.delta * abs(clip(current.delta, *child_deltas) - current.delta)
            )
            upper = (
                shared
                + weights.beta * abs(beta - current.beta)
                + weights.delta * abs(delta - current.delta)
            )
            if upper < upper_bound:
                best, upper_bound = (alpha, beta, delta), upper
            if lower < upper_bound:
                queue.append((child_betas, child_deltas, level + 1))
    return Solution(upper_bound, RiskParameters(*best)) if best else None


def _split(span: Interval, current: float, level: int) -> list[Interval]:
    """The root splits at the current value, all other nodes in the middle."""
    middle = clip(current, *span) if level == 0 else (span[0] + span[1]) / 2
    return [(span[0], middle), (middle, span[1])]


def _fit(load: Load, alpha: float, alphas: Interval, budget_level: float) -> float | None:
    """The point of `alphas` nearest to `alpha` at which the load fits: the convex subproblem.

    On a convex function, Newton's method closes in on the nearest root from one side.
    """
    level, slope = load.level(alpha)
    downhill = slope
    while level > budget_level - SLACK:
        if slope * downhill <= 0:
            return None  # past the minimum, and still too high
        alpha -= (level - budget_level + 2 * SLACK) / slope
        if not alphas[0] <= alpha <= alphas[1]:
            return None
        level, slope = load.level(alpha)
    return alpha
