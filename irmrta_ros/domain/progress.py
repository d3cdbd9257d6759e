"""What a fleet reports beside its world. msg/ describes the fields."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

from irmrta_ros.core import InputError
from irmrta_ros.core.result import Word
from irmrta_ros.core.risk import check_amounts, checked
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


class Pace(NamedTuple):
    """A trip takes its metres over `speed`, and `delay` seconds to set off and come to rest."""

    speed: float
    delay: float = 0.0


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
    # By robot, the two parts of its `Pace`, if the fleet has measured that.
    speeds: dict[str, float] = field(default_factory=dict)
    delays: dict[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        lists = self.activities, self.notes, self.batteries, self.worked
        if any(len(entries) != len(self.robots) for entries in lists):
            raise InputError("activities, notes, batteries and worked need an entry for each robot")
        if not abs(self.time) < float("inf"):
            raise InputError(f"time must be finite, not {self.time}")
        if not 0 <= self.clock_speed <= MAX_CLOCK_SPEED:
            raise InputError(f"clock_speed must be 0 to {MAX_CLOCK_SPEED}, not {self.clock_speed}")
        if not (isinstance(self.speeds, dict) and isinstance(self.delays, dict)):
            raise InputError("speeds and delays must each map robots' names to numbers")
        for robot, speed in self.speeds.items():
            checked(f"the speed of {robot}", speed)
        check_amounts(**{f"the delay of {robot}": delay for robot, delay in self.delays.items()})

    def pace_of(self, robot: str, stated_speed: float) -> Pace:
        """A robot's pace as it was measured, or else as its site file states it."""
        return Pace(self.speeds.get(robot, stated_speed), self.delays.get(robot, 0.0))

    def battery_of(self, robot: str, otherwise: float) -> float:
        """A robot's charge, if it has reported one."""
        level = self.batteries[self.robots.index(robot)] if robot in self.robots else math.nan
        return otherwise if math.isnan(level) else level
