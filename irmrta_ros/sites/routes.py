"""The routes that the allocator gives the fleet."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from irmrta_ros.domain.limits import MAX_ROBOTS
from irmrta_ros.domain.world import Point
from irmrta_ros.maps.shapes import nearest_on, thinned

STRAIGHT_WITHIN = 0.15  # metres


@dataclass(frozen=True)
class Route:
    """A robot's way to one attempt at a task or, with no `task`, home (Route.msg)."""

    robot: str
    task: str = ""
    ticket: int = 0
    points: tuple[float, ...] = ()
    ordered: bool = False  # whether an operator has sent the robot home

    def nearest(self, place: Point) -> Point:
        """The point of the route that is nearest to a place."""
        return _nearest(self.points, place)

    @cached_property
    def corners(self) -> list[list[float]]:
        """The route's few main points, without the steps of the grid."""
        return thinned(np.reshape(self.points, (-1, 2)), STRAIGHT_WITHIN).round(3).tolist()


@dataclass(frozen=True)
class Routes:
    """The routes to follow, and those under review (Routes.msg)."""

    routes: tuple[Route, ...] = ()
    proposed: tuple[Route, ...] = ()


@lru_cache(MAX_ROBOTS)  # several checks ask this of every robot, for every world
def _nearest(points: tuple[float, ...], place: Point) -> Point:
    return nearest_on(np.reshape(points, (-1, 2)), place)[1]
