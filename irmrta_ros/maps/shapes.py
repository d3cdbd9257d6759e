"""Circles and polygons on a grid."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import combinations

import numpy as np

from irmrta_ros.core import InputError
from irmrta_ros.domain.units import LENGTH
from irmrta_ros.domain.world import Point
from irmrta_ros.maps.grid import Grid

Corners = Sequence[tuple[float, float]]
MAX_CORNERS = 500
COVERS_NOTHING = "is off the map, or smaller than a cell"
FARTHEST = 1e150  # metres; squares of it stay finite


@dataclass(frozen=True)
class Zone:
    """A named circle or polygon."""

    name: str
    circle: tuple[float, ...] = field(default=(), metadata=LENGTH)
    polygon: tuple[Point, ...] = field(default=(), metadata=LENGTH)

    def __post_init__(self) -> None:
        if bool(self.circle) == bool(self.polygon):
            raise InputError(f"{self.name} needs one of circle and polygon")
        if not np.all(np.abs([*self.circle, *np.ravel(self.polygon)]) < FARTHEST):
            raise InputError(f"the places of {self.name} must be within {FARTHEST:g} m")
        if self.circle and (len(self.circle) != 3 or self.circle[2] <= 0):
            raise InputError(f"the circle of {self.name} must be [x, y, radius above 0]")
        if self.polygon:
            check_polygon(self.polygon)

    def covers(self, grid: Grid) -> np.ndarray:
        """Which cells have their centre inside."""
        return in_circle(grid, *self.circle) if self.circle else in_polygon(grid, self.polygon)


def check_polygon(corners: Corners) -> None:
    """Raise unless the corners enclose an area with edges that do not cross."""
    if not 3 <= len(corners) <= MAX_CORNERS:
        raise InputError(f"a polygon has from 3 to {MAX_CORNERS} corners, not {len(corners)}")
    edges = _edges(corners)
    for (a, b), (c, d) in combinations(edges, 2):
        if _turn(a, b, c) * _turn(a, b, d) < 0 and _turn(c, d, a) * _turn(c, d, b) < 0:
            raise InputError(
                f"the polygon crosses itself: the edge from {list(a)} to {list(b)} meets the one "
                f"from {list(c)} to {list(d)}; list its corners in order"
            )
    if not sum(_turn(corners[0], a, b) for a, b in edges):
        raise InputError("the polygon has no area")


def in_circle(grid: Grid, x: float, y: float, radius: float) -> np.ndarray:
    """Which cells have their centre inside."""
    xs, ys = grid.axes
    return ((xs - x) ** 2 + (ys[:, None] - y) ** 2 <= radius**2).ravel()


def in_polygon(grid: Grid, corners: Corners) -> np.ndarray:
    """Which cells are in a polygon: those with an odd number of edges to their right."""
    xs, ys = grid.axes
    inside = np.zeros((grid.height, grid.width), bool)
    for (x1, y1), (x2, y2) in _edges(corners):
        rows = (y1 > ys) != (y2 > ys)
        if rows.any():
            inside[rows] ^= xs < x1 + (ys[rows, None] - y1) * (x2 - x1) / (y2 - y1)
    return inside.ravel()


def _edges(corners: Corners) -> list[tuple[tuple[float, float], tuple[float, float]]]:
    return list(zip(corners, (*corners[1:], corners[0]), strict=True))


def _turn(a: Sequence[float], b: Sequence[float], c: Sequence[float]) -> float:
    return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])


def nearest_on(corners: np.ndarray, place: Sequence[float]) -> tuple[int, tuple[float, float]]:
    """Which leg of a line through `corners` is nearest to a place, and at what point."""
    starts = corners @ (1, 1j)  # as complex numbers, points take half as many steps
    legs, offsets = np.append(starts[1:], starts[-1]) - starts, complex(*place) - starts
    along = (offsets * legs.conj()).real / np.maximum(abs(legs) ** 2, 1e-12)
    steps = np.minimum(np.maximum(along, 0), 1) * legs
    leg = int(abs(offsets - steps).argmin())
    nearest = complex(starts[leg] + steps[leg])
    return leg, (nearest.real, nearest.imag)


def thinned(points: np.ndarray, tolerance: float) -> np.ndarray:
    """The corners that keep a line within `tolerance`, by Ramer, Douglas and Peucker's method."""
    if len(points) < 3:
        return points
    chord, offsets = points[-1] - points[0], points - points[0]
    along = (offsets @ chord / max(chord @ chord, 1e-12)).clip(0, 1)
    gaps = np.hypot(*(offsets - along[:, None] * chord).T)
    widest = int(gaps.argmax())
    if gaps[widest] <= tolerance:
        return points[[0, -1]]
    first, second = thinned(points[: widest + 1], tolerance), thinned(points[widest:], tolerance)
    return np.vstack((first[:-1], second))
