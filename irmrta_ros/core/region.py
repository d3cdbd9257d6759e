"""Sets of risk parameters, as cells: a range of alpha, and loads that must and must not fit."""

import math
from typing import NamedTuple

from irmrta_ros.core.problem import Pairs, Problem

# The relative gap between two loads that a budget can still be placed in, with rounding to spare.
RESOLUTION = 1e-12


class Load:
    """The budget that a set of pairs uses, as a function of alpha. Its logarithm is convex.

    Plain floats, as most loads have a few terms and NumPy's overhead would dominate.
    """

    def __init__(self, problem: Problem, pairs: Pairs) -> None:
        self.pairs = pairs
        survivals = sorted(map(problem.survival.item, pairs))
        self.log_hazards = [math.log(-math.log(p)) for p in survivals if 0 < p < 1]  # falling

    def level(self, alpha: float) -> tuple[float, float]:
        """The logarithm of the load at `alpha`, and its derivative."""
        if not self.log_hazards:
            return -math.inf, 0.0
        top = self.log_hazards[0]
        total = moment = 0.0
        for log_hazard in self.log_hazards:
            term = math.exp(alpha * (log_hazard - top))
            total += term
            moment += term * log_hazard
        return alpha * top + math.log(total), moment / total

    def lowest(self, low: float, high: float) -> float:
        """The least level over a range of alpha."""
        for _ in range(40):
            middle = (low + high) / 2
            low, high = (low, middle) if self.level(middle)[1] > 0 else (middle, high)
        return self.level(low)[0]

    def covers(self, other: "Load") -> bool:
        """Whether this load is, term by term, at least `other`, and so at every alpha."""
        return len(self.log_hazards) >= len(other.log_hazards) and all(
            map(float.__ge__, self.log_hazards, other.log_hazards)
        )


class Cell(NamedTuple):
    """Alpha in [low, high], with a budget that all of `must_fit` fit and no ceiling does."""

    low: float
    high: float
    must_fit: tuple[Load, ...]
    ceilings: tuple[Load, ...]
    pins: Pairs = ()

    def window(self, alpha: float) -> tuple[float, float]:
        """The levels that the budget must be at least, and stay below, at `alpha`."""
        return (
            max((load.level(alpha)[0] for load in self.must_fit), default=-math.inf),
            min((load.level(alpha)[0] for load in self.ceilings), default=math.inf),
        )


Region = list[Cell]


def overlap(first: Region, second: Region) -> Region:
    """The points that are in both, with the pins of the first."""
    return [
        Cell(low, high, a.must_fit + b.must_fit, a.ceilings + b.ceilings, a.pins)
        for a in first
        for b in second
        if (low := max(a.low, b.low)) <= (high := min(a.high, b.high))
        if not (_shut(a, b) or _shut(b, a))
    ]


def _shut(below: Cell, above: Cell) -> bool:
    """Whether a ceiling never passes a load that must fit. No bound can prove it at equality."""
    return any(needed.covers(ceiling) for needed in below.must_fit for ceiling in above.ceilings)
