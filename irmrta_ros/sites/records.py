"""What the allocator and the fleet tell each other about a site. msg/ describes the fields."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from irmrta_ros.core.result import Word
from irmrta_ros.sites.description import Task
from irmrta_ros.sites.grid import Grid
from irmrta_ros.sites.shapes import thinned

STRAIGHT_WITHIN = 0.15  # metres


class Stage(Word):
    """How far a task has got."""

    WAITING = "waiting"
    UNDER_WAY = "under_way"
    WORKING = "working"
    DONE = "done"
    FAILED = "failed"
    EXPIRED = "expired"
    CANCELLED = "cancelled"

    @property
    def open(self) -> bool:
        """Whether it is still to be done."""
        return self in (Stage.WAITING, Stage.UNDER_WAY, Stage.WORKING)


@dataclass(frozen=True)
class TaskState:
    """TaskState.msg."""

    task: Task
    state: Stage = Stage.WAITING
    ticket: int = 0
    robot: str = ""
    reason: str = ""
    added: float = 0.0
    due: float = math.inf
    failed_by: tuple[str, ...] = ()


@dataclass(frozen=True)
class TaskList:
    """TaskList.msg."""

    tasks: tuple[TaskState, ...] = ()
    done: int = 0
    failed: int = 0
    expired: int = 0
    cancelled: int = 0
    value: float = 0.0
    expected_damage: float = 0.0
    observed_damage: int = 0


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


@dataclass(frozen=True)
class HazardLayer:
    """HazardLayer.msg."""

    name: str
    rate: float
    grid: Grid


@dataclass(frozen=True)
class SiteLayers:
    """SiteLayers.msg."""

    frame: str
    map: Grid
    keepout: Grid
    hazards: tuple[HazardLayer, ...] = ()
    capabilities: tuple[str, ...] = ()
