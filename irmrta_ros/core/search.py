"""The branch and bound on alpha that every kind of inference runs. See docs/method.md."""

import heapq
import math
import time
from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

from irmrta_ros.core.errors import OutOfTimeError
from irmrta_ros.core.price import BudgetPrice, clip
from irmrta_ros.core.problem import Pairs
from irmrta_ros.core.region import RESOLUTION, Cell
from irmrta_ros.core.risk import Bounds, RiskParameters, Weights

GAP = 5e-7  # a range is dropped unless it could beat the best answer by this much
MARGIN_COST = 4e-7  # allowed for the steps inside boundaries; with GAP, under 1e-6
BUDGET_MARGIN = 1e-10  # relative step inside the budget's window
NARROWEST = 1e-10  # of the ranges of alpha that are split


class Answer(NamedTuple):
    """The cheapest point found so far."""

    cost: float
    alpha: float
    beta: float
    delta: float
    pins: Pairs

    @property
    def parameters(self) -> RiskParameters:
        """The point, without its pins."""
        return RiskParameters(self.alpha, self.beta, self.delta)


class _Probe(NamedTuple):
    """A cell's limits on the budget's level at one alpha."""

    alpha: float
    floor: float
    floor_slope: float
    ceilings: list[float]


class Search:
    """Minimises distance + pin_cost * pins over the cells that it is given to `explore`."""

    def __init__(
        self,
        current: RiskParameters,
        weights: Weights,
        bounds: Bounds,
        stop_at: float,
        pin_cost: float = 0.0,
    ) -> None:
        self.current, self.weights, self.bounds = current, weights, bounds
        self.price = BudgetPrice(current, weights, bounds)
        self.stop_at, self.pin_cost = stop_at, pin_cost
        self.best: Answer | None = None
        self.cutoff = math.inf  # what a lower bound must be under to be of interest
        self.nodes = 0
        self._unexplored = math.inf

    def fresh(self) -> "Search":
        """A search with the same objective and deadline, and nothing found yet."""
        return Search(self.current, self.weights, self.bounds, self.stop_at, self.pin_cost)

    @property
    def expired(self) -> bool:
        """Whether the deadline has passed."""
        return time.monotonic() >= self.stop_at

    @property
    def proven(self) -> bool:
        """Whether nothing that was left unexplored could beat the best answer."""
        return self._unexplored >= self.cutoff

    @property
    def lower_bound(self) -> float:
        """No point of the cells costs less."""
        return max(0.0, min(self.cutoff, self._unexplored) - MARGIN_COST)

    def check_time(self) -> None:
        """Give up on work that has no partial answer, if the deadline has passed."""
        if self.expired:
            raise OutOfTimeError

    def abandon(self, bound: float) -> None:
        """Note that points which cost at least `bound` are left unexplored."""
        self._unexplored = min(self._unexplored, bound)

    def nearest_cost(self, low: float, high: float, pins: int = 0) -> float:
        """A lower bound for a range of alpha that ignores the budget."""
        offset = abs(clip(self.current.alpha, low, high) - self.current.alpha)
        return self.weights.alpha * offset + self.price.base + self.pin_cost * pins

    def explore(self, cells: Iterable[Cell]) -> Answer | None:
        """Search the cells, nearest first, and return the best answer so far."""
        ranked = [(self.nearest_cost(c.low, c.high, len(c.pins)), c) for c in cells]
        for bound, cell in sorted(ranked, key=lambda item: item[0]):
            if bound >= self.cutoff:
                break
            if self.best and self.expired:
                self.abandon(bound)
                break
            near = self._probe(cell, clip(self.current.alpha, cell.low, cell.high))
            # On each side of the current alpha, its share of the distance is linear.
            for end in (cell.low, cell.high):
                if end != near.alpha and bound < self.cutoff:
                    before = self.best
                    self._branch(cell, near, self._probe(cell, end))
                    if self.best and self.best is not before:
                        self._tidy(cell, self.best)
        return self.best

    def _tidy(self, cell: Cell, answer: Answer) -> None:
        """Trade a last speck of beta or delta for alpha, so that only one parameter moves."""
        speck = self.price.cost(answer.beta, answer.delta) - self.price.base
        if 0 < speck < 1e-4:
            step = math.copysign(
                0.99 * speck / self.weights.alpha, answer.alpha - self.current.alpha
            )
            self._probe(cell, clip(answer.alpha + step, cell.low, cell.high))

    def _branch(self, cell: Cell, near: _Probe, far: _Probe) -> None:
        fixed = self.pin_cost * len(cell.pins)
        queue: list[tuple[float, float, _Probe, _Probe]] = []
        ranges = [(near, far) if near.alpha < far.alpha else (far, near)]
        while True:
            for left, right in ranges:
                self.nodes += 1
                if right.alpha - left.alpha > 3 * NARROWEST:
                    bound, alpha = self._bound(left, right)
                    heapq.heappush(queue, (bound + fixed, alpha, left, right))
            if not queue or queue[0][0] >= self.cutoff:
                return
            bound, alpha, left, right = heapq.heappop(queue)
            if self.expired:
                self.abandon(bound)
                return
            # The bound's minimiser homes in on a kink in a few steps; halving would take thirty.
            if not left.alpha < alpha < right.alpha:
                alpha = (left.alpha + right.alpha) / 2
            middle = self._probe(cell, clip(alpha, left.alpha + NARROWEST, right.alpha - NARROWEST))
            ranges = [(left, middle), (middle, right)]

    def _probe(self, cell: Cell, alpha: float) -> _Probe:
        """Find the limits at `alpha`, and keep the cheapest point there if it is the best yet."""
        floor, slope = max([load.level(alpha) for load in cell.floors], default=(-math.inf, 0.0))
        ceilings = [load.level(alpha)[0] for load in cell.ceilings]
        ceiling = min(ceilings, default=math.inf)
        if ceiling - floor > RESOLUTION / 2:
            margin = min(BUDGET_MARGIN, (ceiling - floor) / 2)
            level = clip(self.price.level, floor + margin, ceiling - margin)
            cost, beta, delta = self.price.cheapest(level)
            cost += self._alpha_cost(alpha) + self.pin_cost * len(cell.pins)
            if cost < self.cutoff + GAP:
                self.best, self.cutoff = Answer(cost, alpha, beta, delta, cell.pins), cost - GAP
        return _Probe(alpha, floor, slope, ceilings)

    def _bound(self, left: _Probe, right: _Probe) -> tuple[float, float]:
        """A lower bound on the distance between two probes, and the alpha that attains it.

        Levels are convex in alpha: the floor lies above its tangents, a ceiling below its chord.
        """
        a, b = left.alpha, right.alpha
        corners = _tangents(left, right)
        bound = min(self._alpha_cost(a), self._alpha_cost(b)) + self.price.base, a
        if max(left.floor, right.floor) > self.price.level:
            bound = max(bound, self._cheapest_along(corners, upwards=True))
        for start, end in zip(left.ceilings, right.ceilings, strict=True):
            if all(start + (end - start) * (x - a) / (b - a) <= floor for x, floor in corners):
                return math.inf, a
            if min(start, end) < self.price.level:
                bound = max(bound, self._cheapest_along([(a, start), (b, end)], upwards=False))
        return bound

    def _cheapest_along(
        self, corners: list[tuple[float, float]], upwards: bool
    ) -> tuple[float, float]:
        """The least (distance, alpha) if the level has to rise, or fall, to a polyline."""
        price = self.price
        reach = max if upwards else min
        candidates = [
            (self._alpha_cost(alpha) + price.cheapest(reach(level, price.level))[0], alpha)
            for alpha, level in corners
        ]
        for (a, start), (b, end) in pairwise(corners):
            dearer_alpha = (a + b) / 2 > self.current.alpha
            if a == b or start == end or ((end > start) == upwards) == dearer_alpha:
                continue  # no trade: both costs grow in the same direction
            per_level = (b - a) / (end - start)
            for level, cost in price.turning_points(self.weights.alpha * abs(per_level), upwards):
                alpha = a + (level - start) * per_level
                if a < alpha < b:
                    candidates.append((self._alpha_cost(alpha) + cost, alpha))
        return min(candidates)

    def _alpha_cost(self, alpha: float) -> float:
        return self.weights.alpha * abs(alpha - self.current.alpha)


def _tangents(left: _Probe, right: _Probe) -> list[tuple[float, float]]:
    """The corners (alpha, level) of the floor's two tangents."""
    corners = [(left.alpha, left.floor), (right.alpha, right.floor)]
    bend = right.floor_slope - left.floor_slope
    if bend > 0:
        width = right.alpha - left.alpha
        offset = clip((right.floor_slope * width - (right.floor - left.floor)) / bend, 0.0, width)
        corners.insert(1, (left.alpha + offset, left.floor + left.floor_slope * offset))
    return corners
