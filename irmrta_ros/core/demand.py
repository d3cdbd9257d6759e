"""A suggestion, as the set of parameters under which an allocator gives it."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable

from irmrta_ros.core.greedy import greedy
from irmrta_ros.core.order import Order, Stretch
from irmrta_ros.core.problem import Pairs, Problem
from irmrta_ros.core.region import RESOLUTION, Cell, Load, Region
from irmrta_ros.core.risk import Interval, RiskParameters
from irmrta_ros.core.search import Search

TIE_SLACK = 1e-6  # an alpha this close to a blocked interval's end may be open by the tie rule


class Demand(ABC):
    """The wish that, on `problem`, the allocator adds exactly `chosen` to the pinned pairs."""

    def __init__(self, problem: Problem, chosen: Pairs) -> None:
        self.problem, self.chosen = problem, chosen
        self.pairs = (*problem.pinned, *chosen)
        self.load = Load(problem, self.pairs)
        # Pinned pairs stay even over budget, so a suggestion that adds nothing need not fit.
        self.floors = (self.load,) if chosen and self.load.log_hazards else ()
        self.replayed: Pairs = ()

    @abstractmethod
    def region(self, search: Search) -> Region:
        """Cells that hold every point within the bounds at which the demand is met."""

    @abstractmethod
    def allocate(self, parameters: RiskParameters, pinned: Pairs, search: Search) -> Pairs:
        """Run the allocator itself."""

    def replay(self, parameters: RiskParameters, pins: Pairs, search: Search) -> bool:
        """Whether the allocator gives the suggestion; `replayed` keeps what it gave."""
        self.replayed = self.allocate(parameters, (*self.problem.pinned, *pins), search)
        return set(self.replayed) == set(self.pairs)


class GreedyDemand(Demand):
    """Greedy has to rank the chosen pairs first, afford them, and not afford its next pick."""

    def __init__(self, problem: Problem, chosen: Pairs) -> None:
        super().__init__(problem, chosen)
        self.order = Order(problem, chosen)
        self._region: Region | None = None

    def allocate(self, parameters: RiskParameters, pinned: Pairs, search: Search) -> Pairs:
        return greedy(self.problem, parameters, pinned)

    def region(self, search: Search) -> Region:
        if self._region is None:
            span = search.bounds.alpha
            stretches = self._open_stretches(span, search.check_time)
            # Margins close a point where scores tie. Greedy may yet be asked about these ones.
            for alpha in tie_points(search):
                near = [s for s in stretches if s.low - TIE_SLACK <= alpha <= s.high + TIE_SLACK]
                if near and not any(s.low <= alpha <= s.high for s in near):
                    stretches += self._open_stretches((alpha, alpha), search.check_time)
            self._region = self.cells(stretches)
        return self._region

    def cells(self, stretches: list[Stretch], pins: Pairs = ()) -> Region:
        """The parts of the stretches where some budget stops greedy after the suggestion."""
        region = []
        for low, high, next_pick in stretches:
            ceilings: tuple[Load, ...] = ()
            if next_pick:
                high = min(high, self._resolvable_until(self.problem.survival.item(next_pick)))
                ceilings = (Load(self.problem, (*self.pairs, next_pick)),)
            if low <= high:
                region.append(Cell(low, high, self.floors, ceilings, pins))
        return region

    def _resolvable_until(self, survival: float) -> float:
        """The alpha beyond which a next pick is too cheap for a budget to exclude it."""
        if survival == 1:
            return 0.0 if self.floors or not self.load.log_hazards else math.inf
        if not self.floors:
            return math.inf
        cheaper = self.load.log_hazards[0] - math.log(-math.log(survival))
        return -math.log(RESOLUTION * len(self.pairs)) / cheaper if cheaper > 0 else math.inf

    def _open_stretches(self, span: Interval, check_time: Callable[[], None]) -> list[Stretch]:
        """Where nothing blocks. Each portion of the matrix narrows the span for the next."""
        pieces, live, blocks = [span], span, self.order.blocks()
        for rows in blocks:
            check_time()
            stretches = self.order.stretches(live, check_time) if rows is blocks[-1] else []
            pieces = _common(
                pieces, self.order.blockers(rows, live, stretches).gaps(span, TIE_SLACK)
            )
            if not pieces:
                return []
            low, high = min(pieces[0]), max(pieces[-1])
            live = max(span[0], low - TIE_SLACK), min(span[1], high + TIE_SLACK)
        return [
            Stretch(low, high, stretch.next_pick)
            for stretch in stretches
            for low, high in _common(pieces, [stretch[:2]])
        ]


def tie_points(search: Search) -> set[float]:
    """The values of alpha that are tried exactly: the bounds, and the current one."""
    low, high = search.bounds.alpha
    return {alpha for alpha in (low, search.current.alpha, high) if low <= alpha <= high}


def _common(first: list[Interval], second: list[Interval]) -> list[Interval]:
    """The overlaps of two ascending lists, and those that are missed only narrowly."""
    overlaps = [(max(a, c), min(b, d)) for a, b in first for c, d in second]
    return [(low, high) for low, high in overlaps if low <= high + TIE_SLACK]
