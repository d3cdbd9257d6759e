"""Search and replay: from demands to parameters under which the allocator meets them all."""

from collections.abc import Sequence
from functools import reduce

from irmrta_ros.core.centre import centre_of
from irmrta_ros.core.demand import Demand
from irmrta_ros.core.errors import OutOfTimeError
from irmrta_ros.core.region import overlap
from irmrta_ros.core.result import Inference, Status
from irmrta_ros.core.risk import RiskParameters
from irmrta_ros.core.search import Search
from irmrta_ros.core.wording import describe_learning

NEAR = 1e-5  # an answer this close may be the current parameters, seen through the margins
FAILURES = {
    Status.UNMATCHABLE: "No parameters within the bounds give this allocation.",
    Status.TIMEOUT: "No answer was found within the deadline.",
    Status.NOT_REPLAYED: "The allocator gave another allocation when it was run on the answer.",
}


def failure(status: Status, search: Search) -> Inference:
    """A result that keeps the current parameters."""
    proven = status == Status.UNMATCHABLE
    return Inference(status, FAILURES[status], search.current, proven=proven, nodes=search.nodes)


def solve(demands: Sequence[Demand], search: Search, centre: bool = False) -> Inference:
    """The nearest parameters, or central ones. The result's pairs are the last demand's."""
    try:
        return _solve(demands, search, centre)
    except OutOfTimeError:
        return failure(Status.TIMEOUT, search)


def _solve(demands: Sequence[Demand], search: Search, centre: bool) -> Inference:
    current = search.current

    def met(parameters: RiskParameters) -> bool:
        replays = [demand.replay(parameters, search) for demand in demands]  # each may tighten
        return all(replays)

    while True:
        region = reduce(overlap, [demand.region(search) for demand in demands])
        answer = search.explore(region)
        if (not answer or answer.cost < NEAR or current not in search.bounds) and met(current):
            message = "The current parameters already give this allocation."
            pairs = demands[-1].replayed
            return Inference(Status.UNCHANGED, message, current, 0.0, 0.0, True, pairs)
        if not answer:
            return failure(Status.UNMATCHABLE if search.proven else Status.TIMEOUT, search)
        parameters = centre_of(region, answer, search.price) if centre else answer.parameters
        if met(parameters):
            return Inference(
                Status.ACCEPTED,
                describe_learning(demands[-1].problem, current, parameters),
                parameters,
                search.weights.distance(current, parameters),
                search.lower_bound,
                search.proven and not centre,
                demands[-1].replayed,
                nodes=search.nodes,
            )
        if not sum(demand.tighten() for demand in demands):
            return failure(Status.NOT_REPLAYED, search)
        search.restart()
