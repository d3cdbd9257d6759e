"""What each robot of a site is expected to do. Times are on the fleet's clock."""

import math
from dataclasses import dataclass, replace
from functools import cached_property


@dataclass(frozen=True)
class Entry:
    """A robot's step (TimetableEntry.msg).

    With no `task` it is a stop at home, and with no `robot` a task that is left out.
    """

    robot: str = ""
    task: str = ""
    ticket: int = 0
    leave: float = math.inf
    arrive: float = math.inf
    finish: float = math.inf
    due: float = math.inf
    battery: float = 1.0
    reason: str = ""

    @property
    def misses_deadline(self) -> bool:
        """Whether it is a task that will not be done by when it is due."""
        return self.finish > self.due


@dataclass(frozen=True)
class Timetable:
    """Each robot's steps in order, and then the tasks that are left out (Timetable.msg)."""

    time: float = 0.0
    entries: tuple[Entry, ...] = ()

    @cached_property
    def by_robot(self) -> dict[str, list[Entry]]:
        """The steps of each robot that can be sent."""
        steps: dict[str, list[Entry]] = {}
        for entry in self.entries:
            if entry.robot:
                steps.setdefault(entry.robot, []).append(entry)
        return steps

    @cached_property
    def by_ticket(self) -> dict[int, Entry]:
        """The entry of each task, whether it is planned or left out."""
        return {entry.ticket: entry for entry in self.entries if entry.task}

    @property
    def left_out(self) -> list[Entry]:
        """The tasks that have no robot."""
        return [entry for entry in self.entries if not entry.robot]

    def moved_by(self, seconds: float) -> "Timetable":
        """With every time later by so much, as after a jump of the fleet's clock."""
        times = "leave", "arrive", "finish", "due"
        entries = (
            replace(entry, **{name: getattr(entry, name) + seconds for name in times})
            for entry in self.entries
        )
        return Timetable(self.time + seconds, tuple(entries)) if abs(seconds) > 1e-3 else self


@dataclass(frozen=True)
class TimetableReply:
    """What an edit would lead to (the response of PreviewTimetable.srv)."""

    success: bool
    message: str
    timetable: Timetable = Timetable()
