"""Where a robot can drive: a map with its keepout mask."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from irmrta_ros.core import InputError
from irmrta_ros.core.problem import Indices
from irmrta_ros.core.risk import Floats
from irmrta_ros.domain.world import Point
from irmrta_ros.maps.grid import FULL, OUTSIDE, Grid
from irmrta_ros.maps.paths import straight
from irmrta_ros.maps.shapes import Zone
from irmrta_ros.maps.unexplored import SPECK, known_for, thicker_than, unexplored

NEARBY = 3.0  # metres beyond a reach, in which a message looks for some floor to name


@dataclass(frozen=True, eq=False)
class Ground:
    """As in Nav2, only a value of 100 is a wall, and a keepout mask holds off a robot's centre."""

    map: Grid
    keepout: Grid | None = None
    zones: tuple[Zone, ...] = ()  # that keep robots out, as the mask does

    @cached_property
    def kept_out(self) -> np.ndarray:
        """Which cells the mask or a zone forbids."""
        return self.masked | self.in_zones

    @cached_property
    def in_zones(self) -> np.ndarray:
        """Which cells a zone covers."""
        covered = np.zeros(self.walls.size, bool)
        for zone in self.zones:
            covered |= zone.covers(self.map)
        return covered

    @cached_property
    def walls(self) -> np.ndarray:
        """Which cells are occupied."""
        return self.map.values >= FULL

    def passable(self, radius: float, zones: bool = True) -> np.ndarray:
        """Where a robot's centre can be, as rows x columns. The result is shared: do not write."""
        if (radius, zones) not in self._passable:
            free = (self.clearance > radius + 1e-9) & ~(self.kept_out if zones else self.masked)
            known = known_for(self.map, radius)
            self._passable[radius, zones] = free.reshape(known.shape) & known
        return self._passable[radius, zones]

    def nearest(self, free: np.ndarray, point: Point, within: float) -> int:
        """The `free` cell at a point, or the nearest that no wall hides; OUTSIDE if there is none.

        A point off the floor, as in a wall or a shelf, is seen from the side that it is nearest to.
        """
        (cell,) = self.map.cells(point)
        if cell == OUTSIDE or free.flat[cell]:
            return int(cell)
        cells, gaps = self._around(cell, free, within)
        on_floor = self._floor.flat[cell]
        viewpoint = cell if on_floor else self._nearest_of(self._open_floor, point, within)
        if viewpoint == OUTSIDE:
            return OUTSIDE
        clear = ~self.walls.reshape(free.shape)
        gaps[~straight(np.full(cells.size, viewpoint), cells, clear)[1]] = np.inf
        return int(cells[gaps.argmin()]) if np.isfinite(gaps).any() else OUTSIDE

    def trouble_at(self, point: Point) -> str:
        """Words such as "inside a wall"; empty for a point on the floor."""
        (cell,) = self.map.cells(point)
        if cell == OUTSIDE:
            left, bottom, right, top = self.map.bounds
            return f"off the map, which spans x {left:g} to {right:g} and y {bottom:g} to {top:g}"
        if self._floor.flat[cell]:
            return ""
        return "inside a wall" if self.walls[cell] else "on unknown ground"

    def why_unfit(self, point: Point, within: float) -> str:
        """Words to follow the name of a robot or a task, if it has no floor `within` so far."""
        trouble = self.trouble_at(point)
        if not trouble or self._nearest_of(self._floor, point, within) != OUTSIDE:
            return ""
        if (cell := self._nearest_of(self._floor, point, within + NEARBY)) != OUTSIDE:
            x, y = self.map.centres(cell)
            trouble += (
                f"; the nearest floor is at [{x:.2f}, {y:.2f}], beyond a reach of {within:g} m"
            )
        return f"at [{point[0]:g}, {point[1]:g}] is {trouble}"

    def check(self, what: str, point: Point, within: float) -> None:
        """Raise unless a point is on the floor, or `within` so many metres of it."""
        if cause := self.why_unfit(point, within):
            raise InputError(f"{what} {cause}")

    def _nearest_of(self, wanted: np.ndarray, point: Point, within: float) -> int:
        if (cell := self.map.cells(point)[0]) == OUTSIDE:
            return OUTSIDE
        cells, _ = self._around(cell, wanted, within + self.map.resolution)
        gaps = np.hypot(*(self.map.centres(cells) - point).T)
        return int(cells[gaps.argmin()]) if (gaps <= within).any() else OUTSIDE

    def _around(self, cell: int, wanted: np.ndarray, within: float) -> tuple[Indices, Floats]:
        """The `wanted` cells within so many metres of one, and their distances in cells."""
        grid = self.map
        most = within / grid.resolution + 1e-9
        steps, (row, column) = int(most), divmod(int(cell), grid.width)
        top, left = max(0, row - steps), max(0, column - steps)
        rows, columns = np.nonzero(wanted[top : row + steps + 1, left : column + steps + 1])
        gaps = np.hypot(rows + top - row, columns + left - column)
        return ((rows + top) * grid.width + columns + left)[gaps <= most], gaps[gaps <= most]

    @cached_property
    def _floor(self) -> np.ndarray:
        return ~(unknown := unexplored(self.map)) & ~self.walls.reshape(unknown.shape)

    @cached_property
    def _open_floor(self) -> np.ndarray:
        """Without specks in walls, and the slivers and rays behind them."""
        return thicker_than(SPECK, self._floor, self.map)

    @cached_property
    def _passable(self) -> dict[tuple[float, bool], np.ndarray]:
        return {}

    @cached_property
    def masked(self) -> np.ndarray:
        """Which cells the keepout mask forbids."""
        if not self.keepout:
            return np.zeros(self.walls.size, bool)
        return self.keepout.on(self.map) >= FULL

    @cached_property
    def clearance(self) -> np.ndarray:
        """From each cell's centre to that of the nearest wall."""
        from scipy import ndimage  # slow to import

        if not self.walls.any():
            return np.full(self.walls.size, np.inf)
        free = ~self.walls.reshape(self.map.height, self.map.width)
        return ndimage.distance_transform_edt(free).ravel() * self.map.resolution
