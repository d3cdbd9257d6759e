"""A point well inside a region, for when the nearest one, on its edge, would soon be corrected."""

import math
from itertools import accumulate
from typing import NamedTuple

from irmrta_ros.core.price import BudgetPrice, clip
from irmrta_ros.core.region import Cell, Region
from irmrta_ros.core.risk import RiskParameters
from irmrta_ros.core.search import Solution

# One suggestion can leave the region open on a side. Only the part this near its edge counts.
ALPHA_REACH, LEVEL_REACH = 0.5, math.log(2)
SLICES, ZOOMS = 16, 4
THINNEST = 1e-9  # of the windows of levels whose middle is safe from rounding


class _Slice(NamedTuple):
    alpha: float
    level: float  # of the budget, in the middle of its window
    area: float


def centre_of(region: Region, nearest: Solution, price: BudgetPrice) -> RiskParameters:
    """The alpha that halves the region's area, with the budget midway between its limits there."""
    slices = sorted(piece for cell in region for piece in _slices(cell, nearest.alpha, price))
    if not slices:
        return nearest.parameters
    areas = list(accumulate(piece.area for piece in slices))
    middle = next(piece for piece, area in zip(slices, areas, strict=True) if area >= areas[-1] / 2)
    return RiskParameters(middle.alpha, *price.cheapest(middle.level)[1:])


def _slices(cell: Cell, anchor: float, price: BudgetPrice) -> list[_Slice]:
    """Equal slices of the part of a cell that is open, found by zooming in on it."""
    low, high = max(cell.low, anchor - ALPHA_REACH), min(cell.high, anchor + ALPHA_REACH)
    found: list[_Slice] = []
    for _ in range(ZOOMS if low <= high else 0):
        step, found = (high - low) / SLICES, []
        for alpha in (low + (number + 0.5) * step for number in range(SLICES)):
            needed, ceiling = cell.window(alpha)
            edge = clip(price.level, needed, ceiling)
            needed = max(needed, edge - LEVEL_REACH, price.lowest)
            ceiling = min(ceiling, edge + LEVEL_REACH, price.highest)
            if ceiling - needed > THINNEST:
                found.append(_Slice(alpha, (needed + ceiling) / 2, step * (ceiling - needed)))
        if len(found) > SLICES / 2:
            break
        alphas = [piece.alpha for piece in found] or [clip(anchor, low, high)]
        low, high = max(low, alphas[0] - step), min(high, alphas[-1] + step)
    return found
