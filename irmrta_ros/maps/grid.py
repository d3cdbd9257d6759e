"""A layer of values over the plane, as in nav_msgs/OccupancyGrid."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from irmrta_ros.core import InputError
from irmrta_ros.core.problem import Indices
from irmrta_ros.core.risk import Floats, checked
from irmrta_ros.domain.world import Point

UNKNOWN, FULL = -1, 100
OUTSIDE = -1
MAX_CELLS = 10_000_000  # planning takes about 250 bytes a cell
MAX_CANVAS = 8192**2  # cells, with the empty border that SLAM leaves around a map
BORDER = 1.0  # metres of that which are kept


def check_grid_size(width: int, height: int, most: int = MAX_CELLS) -> None:
    """Raise if a map is empty or too large."""
    if not 0 < width * height <= most:
        raise InputError(f"it has {width} x {height} cells; a map has from 1 to {most:,}")


def cropped(resolution: float, origin: Point, values: np.ndarray, used: np.ndarray) -> "Grid":
    """The part of a canvas of rows x columns that is `used`, with a BORDER."""
    rows, columns = window(used, math.ceil(BORDER / checked("resolution", resolution)))
    corner = origin[0] + columns.start * resolution, origin[1] + rows.start * resolution
    part = values[rows, columns]
    return Grid(resolution, corner, part.shape[1], part.shape[0], part)


def window(used: np.ndarray, border: int) -> tuple[slice, slice]:
    """The rows and the columns that are within `border` of those in use; a corner if none is."""
    spans = []
    for axis in (1, 0):
        first, last = np.flatnonzero(used.any(axis=axis))[[0, -1]] if used.any() else (0, 0)
        spans.append(slice(max(int(first) - border, 0), int(last) + border + 1))
    return spans[0], spans[1]


@dataclass(frozen=True, eq=False)
class Grid:
    """As in Grid.msg. `values` are from 0 to 100, or UNKNOWN, row by row from the bottom left."""

    resolution: float
    origin: tuple[float, float]
    width: int
    height: int
    values: np.ndarray

    def __post_init__(self) -> None:
        check_grid_size(self.width, self.height)
        checked("resolution", self.resolution)
        values = np.asarray(self.values, np.int8).ravel()
        if values.size != self.width * self.height:
            raise InputError(f"it has {values.size} values for {self.width} x {self.height} cells")
        if not all(map(math.isfinite, self.origin)):
            raise InputError(f"its origin is {self.origin}")
        object.__setattr__(self, "values", values)

    @property
    def bounds(self) -> Floats:
        """x min, y min, x max, y max."""
        size = self.resolution * np.array([self.width, self.height])
        return np.concatenate((self.origin, self.origin + size))

    @cached_property
    def shown(self) -> "Grid":
        """The part of a map that is worth showing: without a wide border of unknown ground."""
        values = self.values.reshape(self.height, self.width)
        known = values != UNKNOWN
        return cropped(self.resolution, self.origin, values, known) if known.any() else self

    @property
    def axes(self) -> tuple[Floats, Floats]:
        """The x of each column's centre, and the y of each row's."""
        columns, rows = (np.arange(0.5, count, dtype=float) for count in (self.width, self.height))
        return columns * self.resolution + self.origin[0], rows * self.resolution + self.origin[1]

    def same_as(self, other: "Grid | None") -> bool:
        """Whether another has the same place and values."""
        if not other or other.width != self.width or not np.array_equal(other.bounds, self.bounds):
            return False
        return np.array_equal(other.values, self.values)

    def cells(self, points: ArrayLike) -> Indices:
        """The flat index of the cell that each point is in, or OUTSIDE."""
        (left, bottom), cells = self.origin, []
        for x, y in np.reshape(points, (-1, 2)).tolist():  # for a few points, NumPy is slower
            column, row = (x - left) / self.resolution, (y - bottom) / self.resolution
            inside = 0 <= column < self.width and 0 <= row < self.height
            cells.append(int(row) * self.width + int(column) if inside else OUTSIDE)
        return np.array(cells, np.intp)

    def centres(self, cells: ArrayLike) -> Floats:
        """The middle of each cell."""
        rows, columns = np.divmod(cells, self.width)
        return (np.stack((columns, rows), axis=-1) + 0.5) * self.resolution + self.origin

    def on(self, other: "Grid") -> np.ndarray:
        """This grid's values at the centres of another's cells; 0 outside this grid."""
        places = []
        for centres, start, count in zip(
            other.axes, self.origin, (self.width, self.height), strict=True
        ):
            steps = np.floor((centres - start) / self.resolution)
            places.append(np.where((steps >= 0) & (steps < count), steps, count).astype(np.intp))
        padded = np.pad(self.values.reshape(self.height, self.width), (0, 1))
        return padded[np.ix_(places[1], places[0])].clip(0, FULL).ravel()
