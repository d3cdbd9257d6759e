"""What happened on a site in a span of wall time, gathered from the stored state."""

import math
from collections import Counter, defaultdict
from contextlib import closing
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from irmrta_ros.domain.records import Cause, Entry
from irmrta_ros.domain.tasks import Stage
from irmrta_ros.reports.evidence import HazardEvidence, share_out, weigh
from irmrta_ros.sites import usage
from irmrta_ros.sites.task_store import TaskRecord, TaskStore
from irmrta_ros.sites.usage import Period, UsageLog
from irmrta_ros.supervision import journal
from irmrta_ros.supervision.journal import Journal

# What operators do to correct the allocator. The journal's other entries are its own.
CORRECTIONS = Cause.SUGGESTION, Cause.ONCE, Cause.UNDO, Cause.RESET, Cause.FORGET, Cause.RULE
OPEN = "open"
WORK = "driving", "working"


@dataclass(frozen=True)
class TaskRow:
    """One occurrence of a task.

    Attributes:
        result: How it stood at the end of the span.
        opened, sent, closed: Wall times: when a robot could first go, when one last did, the end.
        took: The fleet's seconds from `opened` to `closed`.
        deadline: "met", "missed", or empty if it had none or is not settled.
        skipped: The occurrences before it that were left out, if it has opened in the span.
    """

    name: str
    kind: str
    value: float
    result: str
    robot: str
    opened: float | None
    sent: float | None
    closed: float | None
    took: float | None
    deadline: str
    failures: int
    skipped: int
    reason: str


@dataclass(frozen=True)
class RobotUse:
    """`seconds` are by activity, on the fleet's clock."""

    name: str
    seconds: dict[str, float]
    done: int
    value: float
    damaged: int

    @property
    def in_use(self) -> float:
        """The share of its time in which it drove to a task, or worked at one."""
        total = sum(self.seconds.values())
        return sum(self.seconds.get(activity, 0.0) for activity in WORK) / total if total else 0.0


@dataclass(frozen=True)
class Shift:
    """`start` and `end` are as asked for; or else those of what is stored, if that has times."""

    start: float | None
    end: float | None
    tasks: tuple[TaskRow, ...]
    robots: tuple[RobotUse, ...]
    hazards: tuple[HazardEvidence, ...]
    damaged_elsewhere: int  # outside every hazard
    corrections: tuple[Entry, ...]

    @cached_property
    def totals(self) -> dict[str, float]:
        """The main figures."""
        results = Counter(task.result for task in self.tasks)
        deadlines = Counter(task.deadline for task in self.tasks)
        return {
            **{name: results[name] for name in ("done", "failed", "expired", "cancelled", OPEN)},
            "skipped": sum(task.skipped for task in self.tasks),
            "value": sum(task.value for task in self.tasks if task.result == Stage.DONE),
            "deadlines_met": deadlines["met"],
            "deadlines_missed": deadlines["missed"],
            "corrections": len(self.corrections),
            "expected_damage": sum(hazard.expected for hazard in self.hazards),
            "damaged": sum(robot.damaged for robot in self.robots),
        }


def read_shift(folder: Path, start: float = -math.inf, end: float = math.inf) -> Shift:
    """A running system is not disturbed, and nothing in the folder is changed."""
    with closing(TaskStore(folder, read_only=True)) as store:
        tasks = tuple(_row(record, start, end) for record in store.between(start, end))
    periods, entries = list[Period](), tuple[Entry, ...]()
    if (folder / usage.FILE_NAME).exists():
        with closing(UsageLog(folder, read_only=True)) as log:
            periods = log.between(start, end)
    if (folder / journal.FILE_NAME).exists():
        with closing(Journal(folder, read_only=True)) as book:
            entries = book.entries_between(start, end, CORRECTIONS)
    sums = _Sums(periods, start, end)
    times = [time for task in tasks for time in (task.opened, task.closed) if time is not None]
    times += [time for period in periods for time in (period.began, period.ended)]
    return Shift(
        start if start > -math.inf else min(times, default=None),
        end if end < math.inf else max(times, default=None),
        tasks,
        sums.robots(tasks),
        sums.hazards(),
        sum(not damage.exposures for damage in sums.damages),
        entries,
    )


def _row(record: TaskRecord, start: float, end: float) -> TaskRow:
    state, task = record.state, record.state.task
    over = not state.state.open and (record.closed_at or 0.0) < end
    sent = record.sent_at is not None and record.sent_at < end
    deadline, took = "", None
    if over and state.due < math.inf and state.state != Stage.CANCELLED:
        late = state.state != Stage.DONE or (state.closed or 0.0) > state.due
        deadline = "missed" if late else "met"
    if over and state.closed is not None and state.starts is not None and not state.coming:
        took = state.closed - state.starts
    return TaskRow(
        name=task.name,
        kind=task.kind,
        value=task.value,
        result=str(state.state) if over else OPEN,
        robot=(state.robot if over else "") or (record.sent_robot if sent else "") or "",
        opened=record.opened_at,
        sent=record.sent_at if sent else None,
        closed=record.closed_at if over else None,
        took=took,
        deadline=deadline,
        failures=len(state.failed_by),
        skipped=state.skipped if (record.opened_at or record.closed_at or 0.0) >= start else 0,
        reason=state.reason,
    )


class _Sums:
    """Of the periods in a span. One that an end of the span cuts counts by its share."""

    def __init__(self, periods: list[Period], start: float, end: float) -> None:
        self._seconds: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
        self._exposed: dict[str, float] = defaultdict(float)
        self._expected: dict[str, float] = defaultdict(float)
        self._rates: dict[str, float] = {}
        self.damages = [d for period in periods for d in period.damages if start <= d.time < end]
        for period in periods:
            length = period.ended - period.began
            share = (min(period.ended, end) - max(period.began, start)) / length if length else 1.0
            self._rates |= period.rates
            for robot, activities in period.seconds.items():
                for activity, seconds in activities.items():
                    self._seconds[robot][activity] += share * seconds
            for hazard, seconds in period.exposed.items():
                self._exposed[hazard] += share * seconds
                self._expected[hazard] += share * period.expected[hazard]

    def robots(self, tasks: tuple[TaskRow, ...]) -> tuple[RobotUse, ...]:
        values = defaultdict(list)
        for task in (task for task in tasks if task.result == Stage.DONE):
            values[task.robot].append(task.value)
        damaged = Counter(damage.robot for damage in self.damages)
        return tuple(
            RobotUse(n, dict(self._seconds[n]), len(values[n]), sum(values[n]), damaged[n])
            for n in dict.fromkeys([*self._seconds, *values, *damaged])
        )

    def hazards(self) -> tuple[HazardEvidence, ...]:
        shares = share_out(self._exposed, [damage.exposures for damage in self.damages])
        return tuple(
            weigh(name, rate, self._exposed[name], self._expected[name], shares.get(name, 0.0))
            for name, rate in self._rates.items()
        )
