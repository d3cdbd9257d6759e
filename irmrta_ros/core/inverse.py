"""The inverse problem: from an allocation to the nearest parameters that give it."""

import math
import time
from collections.abc import Iterable, Sequence

from irmrta_ros.core.demand import Demand, GreedyDemand
from irmrta_ros.core.errors import OutOfTimeError
from irmrta_ros.core.problem import Pairs, Problem
from irmrta_ros.core.result import Inference, Status
from irmrta_ros.core.risk import (
    DEFAULT_BOUNDS,
    DEFAULT_PARAMETERS,
    DEFAULT_WEIGHTS,
    Bounds,
    RiskParameters,
    Weights,
)
from irmrta_ros.core.search import Search
from irmrta_ros.core.wording import describe_change

Suggestion = Iterable[Sequence[int]]


def infer(
    problem: Problem,
    suggestion: Suggestion,
    current: RiskParameters = DEFAULT_PARAMETERS,
    *,
    weights: Weights = DEFAULT_WEIGHTS,
    bounds: Bounds = DEFAULT_BOUNDS,
    deadline: float = 5.0,
) -> Inference:
    """Find the least change of `current` under which `allocate` gives `suggestion`."""
    search = Search(current, weights, bounds, time.monotonic() + deadline)
    chosen = tuple(p for p in problem.checked_pairs(suggestion) if p not in problem.pinned)
    if refusal := screen(problem, chosen, current):
        return refusal
    demand = GreedyDemand(problem, chosen)
    try:
        return _solve(demand, search)
    except OutOfTimeError:
        return Inference(Status.TIMEOUT, "No answer was found within the deadline.", current)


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
            return Inference(Status.FORBIDDEN_PAIR, message, current, proven=True)
    return None


def _solve(demand: Demand, search: Search) -> Inference:
    current = search.current
    answer = search.explore(demand.region(search))
    if (not answer or answer.cost < 1e-5 or current not in search.bounds) and demand.replay(
        current, (), search
    ):
        message = "The current parameters already give this allocation."
        return Inference(Status.UNCHANGED, message, current, 0.0, 0.0, True, demand.replayed)
    if not answer:
        return Inference(Status.UNMATCHABLE, "No parameters give this.", current, proven=True)
    parameters = answer.parameters
    if not demand.replay(parameters, (), search):
        return Inference(Status.NOT_REPLAYED, "The answer gave another allocation.", current)
    message = f"Learned: {describe_change(current, parameters)}."
    return Inference(
        Status.ACCEPTED,
        message,
        parameters,
        answer.cost,
        search.lower_bound,
        search.proven,
        demand.replayed,
        nodes=search.nodes,
    )
