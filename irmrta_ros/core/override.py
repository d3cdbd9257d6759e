"""Overrides: the pins and parameters with the least distance + pin_cost * pins.

Pinning every pair gives a first answer. A best-first search then branches on what is in the way,
and bounds each branch with the search on alpha that plain inference uses.
"""

import heapq
from collections.abc import Iterator
from functools import cache, partial
from itertools import count
from typing import Generic, TypeVar

import numpy as np

from irmrta_ros.core.cover import least_cover
from irmrta_ros.core.demand import Demand, GreedyDemand, OptimalDemand
from irmrta_ros.core.errors import OutOfTimeError
from irmrta_ros.core.order import Blockers
from irmrta_ros.core.problem import Pair
from irmrta_ros.core.region import Cell, Load, overlap
from irmrta_ros.core.result import Inference, Status
from irmrta_ros.core.search import Search, Solution
from irmrta_ros.core.solve import failure
from irmrta_ros.core.wording import describe_learning

Branch = TypeVar("Branch")


def override(demand: Demand, blanket: Inference, search: Search) -> Inference:
    """Improve on `blanket`, the answer with every pair pinned, for as long as there is time."""
    cost = blanket.distance + search.pin_cost * len(demand.chosen)
    search.offer(Solution(cost, **vars(blanket.parameters), pins=demand.chosen))
    try:
        if isinstance(demand, GreedyDemand):
            _pin_against_blockers(demand, blanket, search)
        elif isinstance(demand, OptimalDemand):
            _pin_against_rivals(demand, blanket, search)
    except OutOfTimeError:
        search.abandon(blanket.lower_bound)
    assert search.best
    parameters, pins = search.best.parameters, search.best.pins
    if not demand.replay(parameters, search, pins):
        return failure(Status.NOT_REPLAYED, search)
    return Inference(
        Status.OVERRIDDEN if pins else Status.ACCEPTED,
        describe_learning(demand.problem, search.current, parameters, pins),
        parameters,
        search.weights.distance(search.current, parameters),
        search.lower_bound,
        search.proven,
        demand.replayed,
        pins,
        search.nodes,
    )


class _Frontier(Generic[Branch]):
    """Open branches. Iterating gives the most promising, until none can beat the best answer."""

    def __init__(self, search: Search) -> None:
        self._search, self._numbers = search, count()
        self._heap: list[tuple[float, int, Branch]] = []

    def add(self, bound: float, branch: Branch) -> None:
        heapq.heappush(self._heap, (bound, next(self._numbers), branch))

    def __iter__(self) -> Iterator[Branch]:
        while self._heap and self._heap[0][0] < self._search.cutoff:
            if self._search.expired:
                self._search.abandon(self._heap[0][0])
                return
            yield heapq.heappop(self._heap)[2]


def _pin_against_blockers(demand: GreedyDemand, blanket: Inference, search: Search) -> None:
    """Cover the blockers that span a range of alpha, and split it at the ends of the others."""
    cover_of = cache(partial(least_cover, stop_at=search.stop_at))
    # Single points first: they are judged by the tie rule, and soon give a good answer to beat.
    points = dict.fromkeys([blanket.parameters.alpha, *search.tie_points])
    for span in [*zip(points, points, strict=True), search.bounds.alpha]:
        if search.nearest_cost(*span) >= search.cutoff:
            continue
        stretches = demand.order.stretches(span, search.check_time)
        every = demand.order.all_blockers(span, stretches, search.check_time)
        frontier: _Frontier[tuple[Cell, Blockers]] = _Frontier(search)
        for cell in demand.cells(stretches):
            bound = max(blanket.lower_bound, search.nearest_cost(cell.low, cell.high))
            frontier.add(bound, (cell, every))
        for cell, blockers in frontier:
            blockers = blockers.where(blockers.within(cell.low, cell.high))
            throughout = (blockers.starts <= cell.low) & (blockers.ends >= cell.high)
            cover, fewest = cover_of(blockers.where(throughout).edges())
            pins = tuple(demand.chosen[position] for position in sorted(cover))
            answer, bound = search.relax(cell._replace(pins=pins))
            bound -= search.pin_cost * (len(cover) - fewest)
            if not answer or bound >= search.cutoff:
                continue
            left = blockers.where(np.isin(blockers.holders, list(cover)).sum(axis=0) == 0)
            if not left.within(answer.alpha, answer.alpha).any():
                search.offer(answer)
                search.abandon(bound)  # matters only if the cover is not proven least
                continue
            ends = np.sort(np.concatenate((left.starts, left.ends)))
            ends = ends[(cell.low < ends) & (ends < cell.high)]
            middle = ends.item(ends.size // 2)
            frontier.add(bound, (cell._replace(high=middle), blockers))
            frontier.add(bound, (cell._replace(low=middle), blockers))


def _pin_against_rivals(demand: OptimalDemand, blanket: Inference, search: Search) -> None:
    """A rival goes away if a pair that it lacks is pinned, or else the budget must exclude it."""
    frontier: _Frontier[tuple[Cell, frozenset[Pair]]] = _Frontier(search)
    for cell in demand.cells(demand.stretches(search)):
        frontier.add(blanket.lower_bound, (cell, frozenset()))
    for cell, barred in frontier:  # other branches have the barred pairs pinned
        answer, bound = search.relax(cell)
        if not answer or bound >= search.cutoff:
            continue
        if not (rival := _rival_at(demand, answer, search)):
            search.offer(answer)
            continue
        for pair in demand.chosen:
            if pair not in rival.pairs and pair not in barred:
                pinned = cell._replace(pins=(*cell.pins, pair))
                frontier.add(bound + search.pin_cost, (pinned, barred))
                barred |= {pair}
        for narrower in overlap([cell], [Cell(cell.low, cell.high, (), (rival,))]):
            frontier.add(bound, (narrower, barred))


def _rival_at(demand: OptimalDemand, answer: Solution, search: Search) -> Load | None:
    """A rival that fits and keeps the pins. Known ones spare a run of the allocator."""
    level = answer.parameters.level
    for pairs, load in demand.rivals.items():
        if pairs.issuperset(answer.pins) and load.level(answer.alpha)[0] <= level:
            return load
    if demand.replay(answer.parameters, search, answer.pins):
        return None
    demand.tighten()
    return demand.rivals[frozenset(demand.replayed)]
