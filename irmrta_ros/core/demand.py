"""A suggestion, as the set of parameters under which an allocator gives it."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property

import numpy as np

from irmrta_ros.core.errors import OutOfTimeError
from irmrta_ros.core.greedy import greedy
from irmrta_ros.core.optimal import optimal
from irmrta_ros.core.order import Order, Stretch
from irmrta_ros.core.problem import Pair, Pairs, Problem
from irmrta_ros.core.region import RESOLUTION, Cell, Load, Region, overlap
from irmrta_ros.core.risk import Interval, RiskParameters
from irmrta_ros.core.search import Search

TIE_SLACK = 1e-6  # an alpha this close to a blocked interval's end may be open by the tie rule


class Demand(ABC):
    """The wish that the allocator adds exactly `chosen` to the problem's pins.

    `pins` are those of the chosen pairs that an override has pinned.
    """

    def __init__(self, problem: Problem, chosen: Pairs, pins: Pairs = ()) -> None:
        self.problem, self.chosen, self.pins = problem, chosen, pins
        self.kept, self.pairs = (*problem.pinned, *pins), (*problem.pinned, *chosen)
        self.load = Load(problem, self.pairs)
        # The problem's pins stay even over budget, so a suggestion that adds nothing need not fit.
        self.must_fit = (self.load,) if chosen and self.load.log_hazards else ()
        self.replayed: Pairs = ()

    @abstractmethod
    def stretches(self, search: Search) -> list[Stretch]:
        """The ranges of alpha not ruled out, each with the pair that must not fit as well."""

    @abstractmethod
    def allocate(self, parameters: RiskParameters, pinned: Pairs, search: Search) -> Pairs:
        """Run the allocator itself."""

    def region(self, search: Search) -> Region:
        """Cells that hold every point within the bounds at which the demand is met."""
        return self.cells(self.stretches(search))

    def tighten(self) -> bool:
        """Cut the point of a failed replay out of the region, and say whether that was news."""
        return False

    def all_pinned(self) -> "Demand":
        """The same demand under the strongest override. If this cannot be met, none can."""
        return type(self)(self.problem, self.chosen, self.chosen)

    def replay(self, parameters: RiskParameters, search: Search, pins: Pairs = ()) -> bool:
        """Whether the allocator gives the suggestion; `replayed` keeps what it gave."""
        self.replayed = self.allocate(parameters, (*self.kept, *pins), search)
        # An allocator keeps pins at any risk, but an override may not pass the budget.
        if self.must_fit and self.pins and self.load.level(parameters.alpha)[0] > parameters.level:
            return False
        return set(self.replayed) == set(self.pairs)

    def cells(self, stretches: list[Stretch]) -> Region:
        """The parts of the stretches where some budget fits the suggestion but not a next pick."""
        region = []
        for low, high, next_pick in stretches:
            ceilings: tuple[Load, ...] = ()
            if next_pick and self.needs_ceiling(next_pick):
                high = min(high, self._resolvable_until(self.problem.survival.item(next_pick)))
                ceilings = (Load(self.problem, (*self.pairs, next_pick)),)
            if low <= high:
                region.append(Cell(low, high, self.must_fit, ceilings))
        return region

    def needs_ceiling(self, next_pick: Pair) -> bool:
        """Whether the budget has to stop the next pick, as `min_intact` does not."""
        return self.problem.keeps_floor((*self.pairs, next_pick))

    def _resolvable_until(self, survival: float) -> float:
        """The alpha beyond which a next pick is too cheap for a budget to exclude it."""
        if survival == 1:
            return 0.0 if self.must_fit or not self.load.log_hazards else math.inf
        if not self.must_fit:
            return math.inf
        cheaper = self.load.log_hazards[0] - math.log(-math.log(survival))
        return -math.log(RESOLUTION * len(self.pairs)) / cheaper if cheaper > 0 else math.inf


class GreedyDemand(Demand):
    """Greedy has to rank the chosen pairs first, afford them, and not afford its next pick."""

    _stretches: list[Stretch] | None = None

    @cached_property
    def order(self) -> Order:
        """What stands in the way of the chosen pairs that are not pinned."""
        pins = set(self.pins)
        return Order(self.problem, tuple([p for p in self.chosen if p not in pins]), self.kept)

    def allocate(self, parameters: RiskParameters, pinned: Pairs, search: Search) -> Pairs:
        return greedy(self.problem, parameters, pinned)

    def stretches(self, search: Search) -> list[Stretch]:
        if self._stretches is None:
            found = self._open_stretches(search.bounds.alpha, search.check_time)
            # Margins close a point where scores tie. Greedy may yet be asked about these ones.
            for alpha in search.tie_points:
                near = [s for s in found if s.low - TIE_SLACK <= alpha <= s.high + TIE_SLACK]
                if near and not any(s.low <= alpha <= s.high for s in near):
                    found += self._open_stretches((alpha, alpha), search.check_time)
            self._stretches = found
        return self._stretches

    def _open_stretches(self, span: Interval, check_time: Callable[[], None]) -> list[Stretch]:
        """Where nothing blocks. Each portion of the matrix narrows the span for the next."""
        pieces, live, blocks = [span], span, self.order.blocks()
        for rows in blocks:
            check_time()
            stretches = self.order.stretches(live, check_time) if rows is blocks[-1] else []
            gaps = self.order.blockers(rows, live, stretches).gaps(span, TIE_SLACK)
            if not (pieces := _common(pieces, gaps)):
                return []
            low, high = min(pieces[0]), max(pieces[-1])
            live = max(span[0], low - TIE_SLACK), min(span[1], high + TIE_SLACK)
        return [
            Stretch(low, high, stretch.next_pick)
            for stretch in stretches
            for low, high in _common(pieces, [stretch[:2]])
        ]


class OptimalDemand(Demand):
    """The suggestion has to fit, and no *rival* may: an allocation that is worth more.

    There are too many rivals to list, so each failed replay contributes the one that it gave.
    """

    def __init__(self, problem: Problem, chosen: Pairs, pins: Pairs = ()) -> None:
        super().__init__(problem, chosen, pins)
        self.rivals: dict[frozenset[Pair], Load] = {}
        self._runs: dict[tuple[RiskParameters, frozenset[Pair]], Pairs] = {}

    def allocate(self, parameters: RiskParameters, pinned: Pairs, search: Search) -> Pairs:
        if (key := (parameters, frozenset(pinned))) not in self._runs:
            pairs, proven, _ = optimal(self.problem, parameters, pinned, search.stop_at)
            if not proven:
                raise OutOfTimeError
            self._runs[key] = pairs
        return self._runs[key]

    def stretches(self, search: Search) -> list[Stretch]:
        # One rival is known from the start: the suggestion with the safest free pair added.
        survival = np.where(self.problem.log_reward > -np.inf, self.problem.survival, 0.0)
        for robot, target in self.pairs:
            survival[robot] = survival[:, target] = 0.0
        safest = divmod(int(survival.argmax()), self.problem.shape[1]) if survival.any() else None
        return [Stretch(*search.bounds.alpha, safest)]

    def region(self, search: Search) -> Region:
        rivals = Cell(*search.bounds.alpha, (), tuple(self.rivals.values()))
        return overlap(super().region(search), [rivals])

    def tighten(self) -> bool:
        rival = frozenset(self.replayed)
        if news := rival != set(self.pairs) and rival not in self.rivals:
            self.rivals[rival] = Load(self.problem, self.replayed)
        return news


def _common(first: list[Interval], second: list[Interval]) -> list[Interval]:
    """The overlaps of two ascending lists, and those that are missed only narrowly."""
    overlaps = [(max(a, c), min(b, d)) for a, b in first for c, d in second]
    return [(low, high) for low, high in overlaps if low <= high + TIE_SLACK]
