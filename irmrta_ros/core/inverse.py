"""The inverse problem: from an allocation to the nearest parameters that give it."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

from irmrta_ros.core.allocation import DEFAULT_DEADLINE, Strategy, stop_time, strategy_named
from irmrta_ros.core.closest import closest
from irmrta_ros.core.demand import Demand, GreedyDemand, OptimalDemand
from irmrta_ros.core.errors import InputError, OutOfTimeError, check_kinds
from irmrta_ros.core.explain import explain
from irmrta_ros.core.override import override as least_override
from irmrta_ros.core.problem import Pairs, Problem
from irmrta_ros.core.result import Explanation, Inference, Status
from irmrta_ros.core.risk import (
    DEFAULT_BOUNDS,
    DEFAULT_PARAMETERS,
    DEFAULT_WEIGHTS,
    Bounds,
    RiskParameters,
    Weights,
    checked,
)
from irmrta_ros.core.search import Search
from irmrta_ros.core.solve import solve
from irmrta_ros.core.wording import below_floor

Suggestion = Iterable[Sequence[int]]
DEMANDS: dict[Strategy, type[GreedyDemand | OptimalDemand]] = {
    Strategy.GREEDY: GreedyDemand,
    Strategy.OPTIMAL: OptimalDemand,
}
DEFAULT_PIN_COST = 0.25
GRACE = 0.5  # seconds past the deadline for the two short steps that make any refusal useful


def infer(
    problem: Problem,
    suggestion: Suggestion,
    current: RiskParameters = DEFAULT_PARAMETERS,
    *,
    weights: Weights = DEFAULT_WEIGHTS,
    bounds: Bounds = DEFAULT_BOUNDS,
    override: bool = False,
    pin_cost: float = DEFAULT_PIN_COST,
    strategy: str = Strategy.GREEDY,
    deadline: float = DEFAULT_DEADLINE,
) -> Inference:
    """Find the least change of `current` under which `allocate` gives `suggestion`.

    Minimises `weights.distance(current, parameters)` within `bounds`, to 1e-6. An answer is
    reported only after the allocator has been run on it.

    Args:
        suggestion: (robot index, target index) pairs in any order. The problem's pinned pairs
            belong to it whether they are listed or not.
        override: If no parameters alone will do, pin some pairs as well, and minimise
            `distance + pin_cost * pins`.
        strategy: The allocator to invert: "greedy" or "optimal".
        deadline: Seconds. The best answer by then is returned, with `proven` false.

    Returns:
        The parameters, or a status and an explanation of why there are none. A suggestion below
        the problem's `min_intact` gets `below_floor`, with or without `override`.

    Raises:
        InputError: If a pair is out of range, or a robot or target is in two pairs.

    Example:
        >>> problem = Problem([[9, 1], [8, 7]], [[0.9, 0.9], [0.9, 0.5]])
        >>> infer(problem, [(0, 0), (1, 1)]).message
        'Learned: beta 1 to 0.2795.'
    """
    check_objective(current, weights, bounds)
    demand = make_demand(strategy, problem, suggestion)
    if refusal := screen(problem, demand.chosen, current):
        return refusal
    search = Search(current, weights, bounds, stop_time(deadline), checked("pin_cost", pin_cost))
    result = solve([demand], search.fresh(at_most=deadline / 2) if override else search)
    if result.success or not (override or result.status == Status.UNMATCHABLE):
        return result
    try:
        return _next_best(demand, result, search.fresh(), override)
    except OutOfTimeError:
        return result


def check_objective(current: RiskParameters, weights: Weights, bounds: Bounds) -> None:
    """Raise unless each is of its class."""
    check_kinds(
        current=(current, RiskParameters), weights=(weights, Weights), bounds=(bounds, Bounds)
    )


def make_demand(
    strategy: str, problem: Problem, suggestion: Suggestion, pins: Suggestion = ()
) -> Demand:
    """A checked suggestion, some of whose pairs an override may have pinned."""
    check_kinds(problem=(problem, Problem))
    pairs, kept = problem.checked_pairs(suggestion), set(problem.pinned)
    chosen = tuple([pair for pair in pairs if pair not in kept]) if kept else pairs
    pinned = problem.checked_pairs(pins) if pins else ()
    if strays := set(pinned).difference(chosen):
        raise InputError(
            f"{problem.label(min(strays))} is pinned, but the suggestion does not add it"
        )
    return DEMANDS[strategy_named(strategy)](problem, chosen, pinned)


def screen(problem: Problem, chosen: Pairs, current: RiskParameters) -> Inference | None:
    """Refuse pairs that no allocator would add to the problem's pins."""
    by_robot = {pair[0]: pair for pair in problem.pinned}
    by_target = {pair[1]: pair for pair in problem.pinned}
    for pair in chosen:
        if pin := by_robot.get(pair[0]) or by_target.get(pair[1]):
            message = f"{problem.label(pair)} clashes with {problem.label(pin)}, which is kept."
            return Inference(Status.PINNED_CONFLICT, message, current, proven=True)
        if problem.log_reward.item(pair) == -math.inf:
            reason = "cannot survive it" if problem.survival[pair] == 0 else "would earn nothing"
            message = f"{problem.label(pair)} is forbidden: the robot {reason}."
            if problem.allowed[pair]:
                message = f"{problem.label(pair)} is withheld by the problem's preference."
            return Inference(Status.FORBIDDEN_PAIR, message, current, proven=True)
    pairs = (*problem.pinned, *chosen)
    if chosen and not problem.keeps_floor(pairs):
        intact = math.exp(-problem.floor_hazard(pairs))
        message = f"This is {below_floor(intact, problem.min_intact)}."
        return Inference(Status.BELOW_FLOOR, message, current, proven=True)
    return None


def _next_best(demand: Demand, plain: Inference, search: Search, override: bool) -> Inference:
    """Override if that is asked for and possible; otherwise explain, and offer what would work."""
    pinned, graceful = demand.all_pinned(), search.fresh(grace=GRACE)
    blanket = solve([pinned], graceful)
    if blanket.status == Status.UNMATCHABLE:
        explanation = explain(pinned, graceful)
    elif plain.status == Status.UNMATCHABLE:
        explanation = replace(explain(demand, graceful), override_possible=blanket.success)
    else:
        explanation = None
    if override and blanket.success:
        return replace(least_override(demand, blanket, search), explanation=explanation)
    if not explanation or (override and blanket.status != Status.UNMATCHABLE):
        return blanket
    pairs, distance, proven = closest(demand, search)
    explanation = replace(
        explanation, closest=pairs, closest_distance=distance, closest_proven=proven
    )
    message = f"{explanation.message} {_advice(demand.problem, explanation)}"
    return replace(
        plain, status=Status.UNMATCHABLE, message=message, proven=True, explanation=explanation
    )


def _advice(problem: Problem, explanation: Explanation) -> str:
    advice = f"An override would {'' if explanation.override_possible else 'not '}carry it out"
    if explanation.closest is None:
        return f"{advice}."
    nearest = problem.brief_label(explanation.closest) if explanation.closest else "to send nobody"
    return f"{advice}; the closest that parameters alone can give is {nearest}."
