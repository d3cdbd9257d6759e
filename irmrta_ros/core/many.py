"""Inference from several suggestions at once."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from irmrta_ros.core.allocation import DEFAULT_DEADLINE, Strategy, stop_time
from irmrta_ros.core.demand import Demand
from irmrta_ros.core.errors import InputError, OutOfTimeError
from irmrta_ros.core.inverse import Suggestion, check_objective, make_demand, screen
from irmrta_ros.core.problem import Problem
from irmrta_ros.core.region import overlap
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
from irmrta_ros.core.solve import failure, solve

Item = tuple[Problem, Suggestion] | tuple[Problem, Suggestion, Suggestion]


def infer_many(
    suggestions: Iterable[Item],
    current: RiskParameters = DEFAULT_PARAMETERS,
    *,
    weights: Weights = DEFAULT_WEIGHTS,
    bounds: Bounds = DEFAULT_BOUNDS,
    centre: bool = False,
    forget: bool = False,
    strategy: str = Strategy.GREEDY,
    deadline: float = DEFAULT_DEADLINE,
) -> Inference:
    """Find the least change of `current` under which `allocate` gives every suggestion.

    Args:
        suggestions: (problem, suggestion), oldest first. A third item lists the pairs that an
            override pinned.
        centre: If a change is needed, aim for the middle of what suits them all, not its edge.
        forget: Leave out each suggestion that conflicts with the newer ones kept.

    Returns:
        As `infer`, with the last suggestion's `pairs`. `conflict` holds positions in the list: on
        a refusal, of a set that conflicts though no smaller part of it does; on success, of those
        forgotten.
    """
    check_objective(current, weights, bounds)
    items = list(suggestions) if isinstance(suggestions, Iterable) else [suggestions]
    if not all(isinstance(item, tuple | list) and len(item) in (2, 3) for item in items):
        raise InputError("suggestions must be a list of (problem, suggestion)")
    demands = [make_demand(strategy, *item) for item in items]
    if not demands:
        return Inference(Status.UNCHANGED, "There are no suggestions.", current, 0.0, proven=True)
    for position, demand in enumerate(demands):
        if refusal := screen(demand.problem, demand.chosen, current):
            message = f"Suggestion {position + 1}: {refusal.message}"
            return replace(refusal, message=message, conflict=(position,))
    search = Search(current, weights, bounds, stop_time(deadline))
    result = solve(demands, search.fresh(), centre)
    if result.status != Status.UNMATCHABLE:
        return result
    if not forget:
        return _least_conflict(demands, search)
    try:
        return _forgetting(demands, search, centre)
    except OutOfTimeError:
        return failure(Status.TIMEOUT, search)


def _least_conflict(demands: Sequence[Demand], search: Search) -> Inference:
    """Leave out each demand in turn, for good if the rest still conflict."""
    conflict, proven = list(range(len(demands))), True
    for spared in range(len(demands)):
        if rest := [position for position in conflict if position != spared]:
            status = solve([demands[position] for position in rest], search.fresh()).status
            conflict = rest if status == Status.UNMATCHABLE else conflict
            proven &= status != Status.TIMEOUT
    *others, last = (str(position + 1) for position in conflict)
    named = (
        f"suggestions {', '.join(others)} and {last} together" if others else f"suggestion {last}"
    )
    return replace(
        failure(Status.UNMATCHABLE, search),
        message=f"No parameters within the bounds give {named}.",
        proven=proven,
        conflict=tuple(conflict),
    )


def _forgetting(demands: Sequence[Demand], search: Search, centre: bool) -> Inference:
    # A second pass is needed only when a replay has tightened some region.
    while True:
        region, kept = demands[-1].region(search), [demands[-1]]
        forgotten: list[int] = []
        for position in reversed(range(len(demands) - 1)):
            narrower = overlap(region, demands[position].region(search))
            if search.fresh().explore(narrower):
                region = narrower
                kept.insert(0, demands[position])
            else:
                forgotten.insert(0, position)
            search.check_time()
        result = solve(kept, search.fresh(), centre)
        if result.success:
            return replace(result, conflict=tuple(forgotten))
        if result.status != Status.UNMATCHABLE or len(kept) == 1:
            return replace(result, conflict=(len(demands) - 1,))
