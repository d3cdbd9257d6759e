"""What a fleet reports beside its world. msg/ describes the fields."""

import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from irmrta_ros.core import InputError
from irmrta_ros.core.result import Word
from irmrta_ros.domain.events import Event
from irmrta_ros.domain.limits import MAX_CLOCK_SPEED


class Activity(Word):
    """What a robot is doing."""

    IDLE = "idle"
    DRIVING = "driving"
    WORKING = "working"
    RETURNING = "returning"
    CHARGING = "charging"
    STOPPING = "stopping"
    STUCK = "stuck"


MOVING = Activity.DRIVING, Activity.WORKING, Activity.RETURNING, Activity.STOPPING


class Pace(NamedTuple):
    """A trip takes its metres over `speed`, and `delay` seconds to set off and come to rest.

    Those are typical, and serve deadlines and batteries. Risk is counted at those of a slow trip.
    """

    speed: float
    delay: float
    slow_speed: float
    long_delay: float


@dataclass(frozen=True)
class Attempt:
    """How one robot's attempt at a task has ended (Attempt.msg)."""

    ticket: int
    task: str
    robot: str
    success: bool
    message: str = ""


@dataclass(frozen=True)
class Progress:
    """The fleet's clock, and what each robot is doing (Progress.msg)."""

    time: float = 0.0
    robots: tuple[str, ...] = ()
    activities: tuple[Activity, ...] = ()
    notes: tuple[str, ...] = ()
    batteries: tuple[float, ...] = ()
    worked: tuple[float, ...] = ()
    attempts: tuple[Attempt, ...] = ()
    alerts: tuple[Event, ...] = ()
    tickets: dict[str, int] = field(default_factory=dict)  # by robot, the attempt that it is on
    clock_speed: float = 1.0  # its clock's seconds for each real one, if the fleet knows that
    paces: dict[str, Pace] = field(default_factory=dict)  # by robot, if the fleet measures them

    def __post_init__(self) -> None:
        lists = self.activities, self.notes, self.batteries, self.worked
        if any(len(entries) != len(self.robots) for entries in lists):
            raise InputError("activities, notes, batteries and worked need an entry for each robot")
        if not abs(self.time) < float("inf"):
            raise InputError(f"time must be finite, not {self.time}")
        if not 0 <= self.clock_speed <= MAX_CLOCK_SPEED:
            raise InputError(f"clock_speed must be 0 to {MAX_CLOCK_SPEED}, not {self.clock_speed}")
        object.__setattr__(self, "paces", _checked_paces(self.paces))

    @property
    def doing(self) -> dict[str, Activity]:
        """Each robot's activity."""
        return dict(zip(self.robots, self.activities, strict=True))

    def pace_of(self, robot: str, stated_speed: float) -> Pace:
        """A robot's pace as it was measured, or else as its site file states it."""
        return self.paces.get(robot) or Pace(stated_speed, 0.0, stated_speed, 0.0)

    def battery_of(self, robot: str, otherwise: float) -> float:
        """A robot's charge, if it has reported one."""
        level = self.batteries[self.robots.index(robot)] if robot in self.robots else math.nan
        return otherwise if math.isnan(level) else level


def _checked_paces(given: Any) -> dict[str, Pace]:
    """In a message, each is a list of numbers."""
    try:
        paces = {robot: Pace(*map(float, numbers)) for robot, numbers in given.items()}
    except (AttributeError, TypeError, ValueError, OverflowError):
        raise InputError(f"paces must give each robot's {', '.join(Pace._fields)}") from None
    for robot, pace in paces.items():
        if not (all(0 <= part < math.inf for part in pace) and pace.speed and pace.slow_speed):
            raise InputError(f"the pace of {robot} needs speeds above 0, and delays from 0 up")
    return paces
