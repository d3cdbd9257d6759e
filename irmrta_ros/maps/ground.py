"""Where a robot can drive: a map with its keepout mask."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from irmrta_ros.core import InputError
from irmrta_ros.domain.world import Point
from irmrta_ros.maps.grid import FULL, OUTSIDE, UNKNOWN, Grid
from irmrta_ros.maps.shapes import Zone


@dataclass(frozen=True, eq=False)
class Ground:
    """As in Nav2, only a value of 100 is a wall, and a keepout mask holds off a robot's centre."""

    map: Grid
    keepout: Grid | None = None
    zones: tuple[Zone, ...] = ()  # that keep robots out, as the mask does

    @cached_property
    def kept_out(self) -> np.ndarray:
        """Which cells the mask or a zone forbids."""
        return self._masked | self.in_zones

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
        """Where a robot's centre can be, as rows x columns. Unknown ground is never entered."""
        free = (self.clearance > radius + 1e-9) & (self.map.values != UNKNOWN)
        free &= ~(self.kept_out if zones else self._masked)
        return free.reshape(self.map.height, self.map.width)

    def check(self, what: str, point: Point) -> None:
        """Raise unless a point is on known, free ground."""
        (cell,) = self.map.cells(point)
        if cell == OUTSIDE:
            left, bottom, right, top = self.map.bounds
            place = f"off the map, which spans x {left:g} to {right:g} and y {bottom:g} to {top:g}"
        elif self.walls[cell]:
            place = "inside a wall"
        elif self.map.values[cell] == UNKNOWN:
            place = "on unknown ground"
        else:
            return
        raise InputError(f"{what} at [{point[0]:g}, {point[1]:g}] is {place}")

    @cached_property
    def _masked(self) -> np.ndarray:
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
