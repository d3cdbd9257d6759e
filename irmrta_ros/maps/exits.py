"""The way out of a keepout zone, for a robot that was inside when the zone was closed."""

from functools import lru_cache

import numpy as np
from scipy import ndimage
from scipy.sparse.csgraph import dijkstra

from irmrta_ros.core.problem import Indices
from irmrta_ros.domain.world import Point
from irmrta_ros.maps.grid import OUTSIDE
from irmrta_ros.maps.ground import Ground
from irmrta_ros.maps.network import cell_graph, moves_on


class Exits:
    """For robots of one radius, the shortest ways out of the zones, on the side of their homes."""

    def __init__(self, ground: Ground, radius: float) -> None:
        self._ground, self._radius = ground, radius
        self._pieces = ndimage.label(ground.passable(radius))[0].ravel()
        self._zones = [zone.covers(ground.map) for zone in ground.zones]
        self._tree = lru_cache(8)(self._search)

    def path(self, place: Point, home: int) -> Indices | None:
        """The cells from a place to the first from which the cell `home` can be reached."""
        if home == OUTSIDE:
            return None
        (cell,) = self._ground.map.cells(place)
        others = tuple(n for n, cells in enumerate(self._zones) if not cells[cell])
        cells, following = self._tree(int(self._pieces[home]), others)
        gaps = np.hypot(*(self._ground.map.centres(cells) - place).T)
        # The robot may be a little nearer to a wall than it should, but not beyond that wall.
        if not gaps.size or gaps.min() > self._radius + self._ground.map.resolution:
            return None
        steps = [int(gaps.argmin())]
        while following[steps[-1]] >= 0:
            steps.append(following[steps[-1]])
        return cells[steps]

    def _search(self, piece: int, others: tuple[int, ...]) -> tuple[Indices, Indices]:
        """The cells with a way to a piece of free ground, and for each the index of the next.

        No way enters the `others`: the zones that the robot is not in.
        """
        drivable = self._ground.passable(self._radius, zones=False)
        for number in others:
            drivable &= ~self._zones[number].reshape(drivable.shape)
        inside = self._pieces == piece
        graph = cell_graph(tuple(moves_on(drivable)), drivable.size)
        edge = inside & ndimage.binary_dilation(~inside.reshape(drivable.shape) & drivable).ravel()
        kept = np.flatnonzero((drivable.ravel() & ~inside) | edge)
        if not edge.any():
            return kept[:0], kept[:0]
        distances, following, _ = dijkstra(
            graph[kept][:, kept], False, np.flatnonzero(edge[kept]), True, min_only=True
        )
        reached = np.isfinite(distances)
        renumbered = np.cumsum(reached) - 1
        return kept[reached], np.where(following >= 0, renumbered[following.clip(0)], -1)[reached]
