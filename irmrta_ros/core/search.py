"""The branch and bound on alpha that every kind of inference runs. See docs/method.md."""

import heapq
import math
import time
from collections.abc import Callable, Iterable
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


class Solution(NamedTuple):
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
    needed: float
    needed_slope: float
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
        self.best: Solution | None = None
        self.cutoff = math.inf  # what a lower bound must be under to be of interest
        self.nodes = 0
        self._unexplored = math.inf

    def fresh(self, at_most: float = math.inf, grace: float = 0.0) -> "Search":
        """The same objective with nothing found yet, and a deadline cut short or extended."""
        stop_at = min(self.stop_at + grace, time.monotonic() + at_most)
        return Search(self.current, self.weights, self.bounds, stop_at, self.pin_cost)

    def restart(self) -> None:
        """Drop the best answer, which has turned out to be none."""
        self.best, self.cutoff = None, math.inf

    @property
    def tie_points(self) -> list[float]:
        """The values of alpha that are tried exactly: the current one, and the bounds."""
        low, high = self.bounds.alpha
        return list(dict.fromkeys((clip(self.current.alpha, low, high), low, high)))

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

    def offer(self, answer: Solution) -> None:
        """Keep an answer if it is the best yet."""
        if answer.cost < self.cutoff + GAP:
            self.best, self.cutoff = answer, answer.cost - GAP

    def relax(self, cell: Cell) -> tuple[Solution | None, float]:
        """The best point of a cell that may hold false ones, and a lower bound on its cost."""
        trial = self.fresh()
        trial.explore([cell])
        self.nodes += trial.nodes
        if not trial.proven:
            self.abandon(trial.lower_bound)
        return trial.best, trial.cutoff

    def explore(self, cells: Iterable[Cell]) -> Solution | None:
        """Search the cells, nearest first, and return the best answer so far."""
        ranked = [(self.nearest_cost(c.low, c.high, len(c.pins)), c) for c in cells]
        for bound, cell in sorted(ranked, key=lambda item: item[0]):
            if bound >= self.cutoff:
                break
            if self.best and self.expired:
                self.abandon(bound)
                break
            before = self.best
            near = self._probe(cell, clip(self.current.alpha, cell.low, cell.high))
            is_open = min(near.ceilings, default=math.inf) - near.needed > RESOLUTION / 2
            # On each side of the current alpha, its share of the distance is linear.
            for outwards in (1, -1):
                if is_open and near.needed > self.price.level and near.needed_slope * outwards >= 0:
                    continue  # a convex load that rises here only gets dearer
                reach = (self.cutoff - bound) / self.weights.alpha
                end = clip(near.alpha + outwards * reach, cell.low, cell.high)
                if reach > 0 and end != near.alpha:
                    self._branch(cell, near, self._probe(cell, end))
            if self.best and self.best is not before:
                self._tidy(cell, self.best)
        return self.best

    def _tidy(self, cell: Cell, answer: Solution) -> None:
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
        ranges = [(near, far)]
        while True:
            for near, far in ranges:
                self.nodes += 1
                if abs(far.alpha - near.alpha) > 3 * NARROWEST:
                    bound, alpha = self._bound(near, far)
                    heapq.heappush(queue, (bound + fixed, alpha, near, far))
            if not queue or queue[0][0] >= self.cutoff:
                return
            bound, alpha, near, far = heapq.heappop(queue)
            if self.expired:
                self.abandon(bound)
                return
            # The bound's minimiser homes in on a kink in a few steps; halving would take thirty.
            low, high = sorted((near.alpha, far.alpha))
            alpha = alpha if low < alpha < high else (low + high) / 2
            middle = self._probe(cell, clip(alpha, low + NARROWEST, high - NARROWEST))
            ranges = [(near, middle), (middle, far)]

    def _probe(self, cell: Cell, alpha: float) -> _Probe:
        """Find the limits at `alpha`, and keep the cheapest point there if it is the best yet."""
        needed, slope = max([load.level(alpha) for load in cell.must_fit], default=(-math.inf, 0.0))
        ceilings = [load.level(alpha)[0] for load in cell.ceilings]
        ceiling = min(ceilings, default=math.inf)
        if ceiling - needed > RESOLUTION / 2:
            margin = min(BUDGET_MARGIN, (ceiling - needed) / 2)
            level = clip(self.price.level, needed + margin, ceiling - margin)
            cost, beta, delta = self.price.cheapest(level)
            cost += self._alpha_cost(alpha) + self.pin_cost * len(cell.pins)
            self.offer(Solution(cost, alpha, beta, delta, cell.pins))
        return _Probe(alpha, needed, slope, ceilings)

    def _bound(self, near: _Probe, far: _Probe) -> tuple[float, float]:
        """A lower bound on the distance between two probes, and the alpha that has it.

        Levels are convex in alpha: the load lies above its tangents, a ceiling below its chord.
        """
        a, b, level = near.alpha, far.alpha, self.price.level
        bound = self._alpha_cost(a) + self.price.base, a
        corners = _tangents(near, far)
        if near.needed > level:
            bound = self._cheapest_along(corners, max)
        for start, end in zip(near.ceilings, far.ceilings, strict=True):
            if min(start - near.needed, end - far.needed) <= 0 and all(
                start + (end - start) * (x - a) / (b - a) <= needed for x, needed in corners
            ):
                return math.inf, a
            if start < level:
                bound = max(bound, self._cheapest_along([(a, start), (b, end)], min))
        return bound

    def _cheapest_along(
        self, corners: list[tuple[float, float]], reach: Callable[[float, float], float]
    ) -> tuple[float, float]:
        """The least (distance, alpha) if the level must be the `reach` of its own and a polyline.

        The polyline leads away from the current alpha, so only a piece that eases the budget can
        hold a cheaper point than its start.
        """
        price, (first, level) = self.price, corners[0]
        least = self._alpha_cost(first) + price.cheapest(level)[0], first
        for (a, start), (b, end) in pairwise(corners):
            if a == b or reach(end, level) == end:
                continue
            per_level, eased = (b - a) / (end - start), reach(end, price.level)
            points = price.turning_points(self.weights.alpha * abs(per_level), eased, start)
            for point, cost in [*points, (eased, price.cheapest(eased)[0])]:
                alpha = b if point == end else a + (point - start) * per_level
                least = min(least, (self._alpha_cost(alpha) + cost, alpha))
            if (level := eased) == price.level:
                break
        return least

    def _alpha_cost(self, alpha: float) -> float:
        return self.weights.alpha * abs(alpha - self.current.alpha)


def _tangents(near: _Probe, far: _Probe) -> list[tuple[float, float]]:
    """The corners (alpha, level) of the load's two tangents."""
    corners = [(near.alpha, near.needed), (far.alpha, far.needed)]
    width = far.alpha - near.alpha
    if (bend := (far.needed_slope - near.needed_slope) * width) > 0:
        offset = width * clip(
            (far.needed_slope * width - (far.needed - near.needed)) / bend, 0.0, 1.0
        )
        corners.insert(1, (near.alpha + offset, near.needed + near.needed_slope * offset))
    return corners
