"""What the allocator and the fleet tell each other about a site. msg/ describes the fields."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from irmrta_ros.maps.shapes import thinned

STRAIGHT_WITHIN = 0.15  # metres


@dataclass(frozen=True)
class Route:
    """Route.msg."""

    robot: str
    task: str = ""
    ticket: int = 0
    points: tuple[float, ...] = ()

    @cached_property
    def corners(self) -> list[list[float]]:
        """Its few main points, without the steps of the grid."""
        return thinned(np.reshape(self.points, (-1, 2)), STRAIGHT_WITHIN).round(3).tolist()


@dataclass(frozen=True)
class Routes:
    """Routes.msg."""

    routes: tuple[Route, ...] = ()
    proposed: tuple[Route, ...] = ()
