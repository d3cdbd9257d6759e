"""A task on a site, and how far it has got."""

import math
from dataclasses import dataclass

from irmrta_ros.core.problem import check_names
from irmrta_ros.core.result import Word
from irmrta_ros.core.risk import check_amounts, checked
from irmrta_ros.domain import limits
from irmrta_ros.domain.world import Point


@dataclass(frozen=True)
class Task:
    """Task.msg."""

    name: str
    at: Point
    value: float
    kind: str = ""
    needs: tuple[str, ...] = ()
    duration: float = 0.0
    deadline: float = 0.0

    def __post_init__(self) -> None:
        check_names("task", [self.name])
        limits.check_texts([self.name, self.kind, *self.needs])
        checked("value", self.value)
        check_amounts(duration=self.duration, deadline=self.deadline)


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
