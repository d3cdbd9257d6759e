"""A task on a site, and how far it has got."""

import math
from dataclasses import dataclass, field, fields
from typing import Any

from irmrta_ros.core import InputError, wording
from irmrta_ros.core.errors import Faults
from irmrta_ros.core.problem import check_names
from irmrta_ros.core.result import Word
from irmrta_ros.core.risk import check_amounts, checked
from irmrta_ros.domain import limits
from irmrta_ros.domain.spelling import folded
from irmrta_ros.domain.units import DELAY, ENDLESS, LENGTH, TIME, VALUE
from irmrta_ros.domain.world import Point

SHORTEST_PERIOD = 1.0  # seconds
LONGEST_TIME = 1e10  # seconds; sums of times must stay finite


def _asked(label: str, meaning: str) -> dict[str, Any]:
    return {"label": label, "help": meaning}


@dataclass(frozen=True)
class Task:
    """Something to be done at one place.

    To give tasks a new field, add it here with a default, and use it where it matters. Site files,
    tables, `irmrta task add`, the console's form and the store all follow this class. A field that
    Task.msg lacks travels in the message's `values`.
    """

    name: str
    at: Point = field(metadata=LENGTH)
    value: float = field(metadata=_asked("Value", "what doing it earns") | VALUE)
    kind: str = field(default="", metadata=_asked("Kind", "a word for rules and habits"))
    needs: tuple[str, ...] = field(default=(), metadata=_asked("Needs", "capabilities"))
    duration: float = field(default=0.0, metadata=_asked("Work", "how long it takes") | TIME)
    deadline: float = field(
        default=0.0, metadata=_asked("Deadline", "done within this time") | DELAY | ENDLESS
    )
    not_before: float = field(
        default=0.0, metadata=_asked("Not before", "nobody is sent for this long") | DELAY
    )
    every: float = field(
        default=0.0, metadata=_asked("Every", "it comes again this often") | TIME | ENDLESS
    )
    urgent: bool = field(default=False, metadata=_asked("Urgent", "it goes before other work"))
    # The user's own names and texts, which reach the robot's work_action unchanged.
    values: dict[str, str] = field(default_factory=dict, hash=False)

    def __post_init__(self) -> None:
        check_names("task", [self.name])
        limits.check_texts([self.name, self.kind, *self.needs])
        limits.check_values(self.values)
        with Faults() as faults:
            faults.run(checked, "value", self.value)
            faults.run(check_amounts, duration=self.duration, deadline=self.deadline)
            faults.run(check_amounts, not_before=self.not_before, every=self.every)
        if not isinstance(self.urgent, bool):
            raise InputError("urgent must be true or false")
        if self.every and not SHORTEST_PERIOD <= self.every <= LONGEST_TIME:
            raise InputError(f"every must be from {SHORTEST_PERIOD:g} to {LONGEST_TIME:g} s")
        if self.deadline and self.deadline <= self.not_before:
            raise InputError("deadline must be later than not_before; both count from the adding")
        for name in {"not_before", "every", "urgent"}.intersection(self.values):
            raise InputError(f"{name} is a key of the task itself, and cannot be among its values")

    @property
    def skills(self) -> frozenset[str]:
        """Its `needs`, to compare with a robot's `skills`."""
        return folded(self.needs)

    @property
    def tags(self) -> list[str]:
        """For lists of tasks: whether it is urgent, and how often it comes."""
        tags = ["urgent"] if self.urgent else []
        if self.every:
            tags.append(f"every {wording.duration(self.every)}")
        return tags


# The fields that people type in, beside a task's name and place. Each is a number, a text, a
# tuple of texts, or true or false.
TASK_DETAILS = tuple(item for item in fields(Task) if "label" in item.metadata)
# Those that can be changed once it has been added.
EDITABLE = tuple(
    item for item in TASK_DETAILS if item.name in ("value", "deadline", "every", "urgent")
)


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
    """A task in the queue (TaskState.msg). Times are on the fleet's clock.

    Each attempt at a task has a `ticket` of its own. Consent, edits, routes and the fleet's reports
    all go by it, so none of them can pass to another task of the same name.
    """

    task: Task
    state: Stage = Stage.WAITING
    ticket: int = 0
    robot: str = ""
    reason: str = ""
    added: float = 0.0
    due: float = math.inf
    failed_by: tuple[str, ...] = ()
    closed: float | None = None  # when it was done, failed, expired or was cancelled
    expected: float | None = None  # when the timetable has it done
    starts: float | None = None  # no robot is sent before this
    coming: bool = False  # whether that time has yet to come
    repeat: bool = False  # whether another occurrence has come before it
    skipped: int = 0  # the occurrences just before this one that were left out
    from_file: bool = False  # whether the site file has added it


@dataclass(frozen=True)
class TaskList:
    """A site's queue, and its totals (TaskList.msg)."""

    tasks: tuple[TaskState, ...] = ()
    done: int = 0
    failed: int = 0
    expired: int = 0
    cancelled: int = 0
    value: float = 0.0
    expected_damage: float = 0.0
    observed_damage: int = 0
