"""The tasks of a site. A change is on disk before it is in force."""

import hashlib
import json
import math
from collections import Counter, deque
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from irmrta_ros.core import InputError
from irmrta_ros.core.errors import unknown
from irmrta_ros.core.problem import check_names
from irmrta_ros.core.wording import count
from irmrta_ros.domain import limits
from irmrta_ros.domain.fleet_clock import FleetClock
from irmrta_ros.domain.progress import Attempt
from irmrta_ros.domain.records import Receipt
from irmrta_ros.domain.tasks import Stage, Task, TaskState
from irmrta_ros.storage.codec import from_json, newer_fields, to_json
from irmrta_ros.storage.database import Database

FILE_NAME = "tasks.sqlite3"
FORMATS = (
    """
    CREATE TABLE tasks (ticket INTEGER PRIMARY KEY, json TEXT NOT NULL);
    CREATE TABLE requests (id TEXT PRIMARY KEY, digest TEXT NOT NULL, message TEXT NOT NULL);
    CREATE TABLE clock (id INTEGER PRIMARY KEY CHECK (id = 1), time REAL)
    """,
    "ALTER TABLE clock ADD COLUMN read_at REAL",
)
LISTED = 200  # closed tasks
SAVE_CLOCK = 10.0  # seconds between two writes of the time alone
WALL_TIME = 1e9  # a clock that reads more than this counts from 1970, and not from its own start
FORMAT_1_FIELDS = "name", "at", "value", "kind", "needs", "duration", "deadline"


class TaskQueue:
    """Each attempt at a task has a ticket of its own, so a late report cannot close the next.

    Times are on the fleet's clock. A task that is added before that has been heard counts from
    then. If the clock jumps, the open tasks' times jump with it, so none gains or loses time.
    """

    def __init__(self, directory: Path | None, attempts: int) -> None:
        self._database, self._attempts = Database(directory, FILE_NAME, FORMATS), attempts
        self.close = self._database.close
        self.open: dict[str, TaskState] = {}
        self.closed: deque[TaskState] = deque(maxlen=LISTED)
        self.totals: Counter[Stage] = Counter()
        self.value, self._last_ticket = 0.0, 0
        self.elapsed = 0.0  # on the fleet's clock since it was first heard, leaving out its jumps
        self._take(self.history())
        stored = self._database.query("SELECT time, read_at FROM clock")
        # The last reading of the fleet's clock, and the wall time at which that was taken.
        self._time, self._read_at = stored[0] if stored else (None, None)
        self._saved_time = self._time
        self._clock: FleetClock | None = None
        self._unsaved_jump = 0.0

    def history(self) -> list[TaskState]:
        """Every task that was ever added, in the order of their last tickets."""
        statement = "SELECT json FROM tasks ORDER BY ticket"
        return self._database.read(partial(from_json, TaskState), statement)

    def knows(self, request_id: str) -> bool:
        """Whether a request has been carried out."""
        return bool(self._database.query("SELECT 1 FROM requests WHERE id = ?", request_id))

    def repeated(self, request_id: str, content: object) -> Receipt | None:
        """The reply that this request has had before."""
        limits.check_texts([request_id])
        statement = "SELECT digest, message FROM requests WHERE id = ?"
        for digest, message in self._database.query(statement, request_id):
            if digest != _digest(content):
                raise InputError(f"request_id {request_id!r} was used for another request")
            return Receipt(True, message)
        return None

    def add(self, tasks: Sequence[Task], request_id: str) -> Receipt:
        """Add all of the tasks, or none."""
        check_names("task", [task.name for task in tasks])
        limits.check_size(0, len(self.open) + len(tasks))
        for task in tasks:
            if task.name in self.open:
                raise InputError(f"a task called {task.name!r} is open already")
        now = self._time if self._clock else math.nan
        tickets = enumerate(tasks, start=self._last_ticket + 1)
        states = [_stamped(TaskState(task, ticket=ticket), now) for ticket, task in tickets]
        what = tasks[0].name if len(tasks) == 1 else count(len(tasks), "task")
        return self._commit(states, (request_id, tuple(tasks), f"Added {what}."))

    def cancel(self, name: str, request_id: str) -> Receipt:
        """Close an open task."""
        if name not in self.open:
            raise InputError(unknown("open task", name[: limits.MAX_NAME_LENGTH], self.open))
        state = replace(self.open[name], state=Stage.CANCELLED, reason="", closed=self._time)
        return self._commit([state], (request_id, name, f"Cancelled {name}."))

    def settle(self, attempt: Attempt) -> TaskState | None:
        """Take in how an attempt ended, and return the task as it now is; None if that is over."""
        state = self.open.get(attempt.task)
        if not state or state.ticket != attempt.ticket:
            return None
        if attempt.success:
            state = replace(state, state=Stage.DONE, robot=attempt.robot, reason="")
        else:
            failed_by = (*state.failed_by, attempt.robot)
            reason = f"{attempt.robot}: {attempt.message}"
            state = replace(state, failed_by=failed_by, reason=reason, ticket=self._last_ticket + 1)
            if len(failed_by) >= self._attempts:
                state = replace(state, state=Stage.FAILED)
        if not state.state.open:
            state = replace(state, closed=self._time)
        self._commit([state])
        return state

    def read_clock(self, time: float, now: float, wall_time: float, speed: float = 1.0) -> float:
        """Take in the fleet's time, and return how far it has jumped. `now` is our steady clock."""
        if self._clock:
            jump = self._clock.read(time, now, speed)
            self.elapsed += time - self._time - jump
        else:
            jump = self._jump_since_stored(time, wall_time, speed)
            self._clock = FleetClock(time, now)
        self._unsaved_jump += jump
        if self._unsaved_jump or self._time is None:
            self._saved_time = None
        self._time, self._read_at = time, wall_time
        overdue = self._saved_time is None or time - self._saved_time >= SAVE_CLOCK
        unstamped = [_stamped(s, time) for s in self.open.values() if math.isnan(s.added)]
        if unstamped or (self.open and overdue):
            self._commit(unstamped)
        elif not self.open:
            self._unsaved_jump = 0.0
        return jump

    def expire(self) -> list[TaskState]:
        """Close the tasks whose deadlines have passed, and return them."""
        expired = [
            replace(state, state=Stage.EXPIRED, reason="its deadline passed", closed=self._time)
            for state in self.open.values()
            if state.due + self._unsaved_jump < self._time
        ]
        if expired:
            self._commit(expired)
        return expired

    def _jump_since_stored(self, time: float, wall_time: float, speed: float) -> float:
        if self._time is None:
            return 0.0
        if self._read_at is not None:
            return FleetClock(self._time, self._read_at).read(time, wall_time, speed)
        # Format 1 lacks the wall time, so it shows only a step back, or a change to wall time.
        jumped = time < self._time or self._time < WALL_TIME < time
        return time - self._time if jumped else 0.0

    def _commit(
        self, states: Sequence[TaskState], request: tuple[str, object, str] = ("", None, "")
    ) -> Receipt:
        """Store changed tasks with the clock; and move the open ones by any jump of the clock."""
        request_id, content, message = request
        if self._unsaved_jump:
            states = self._after_jump(states)
        replaced = [[self.open[s.task.name].ticket] for s in states if s.task.name in self.open]
        with self._database.transaction() as connection:
            connection.executemany("DELETE FROM tasks WHERE ticket = ?", replaced)
            rows = [(state.ticket, to_json(state)) for state in states]
            connection.executemany("INSERT INTO tasks VALUES (?, ?)", rows)
            connection.execute("REPLACE INTO clock VALUES (1, ?, ?)", [self._time, self._read_at])
            if request_id:
                row = request_id, _digest(content), message
                connection.execute("INSERT INTO requests VALUES (?, ?, ?)", row)
        self._saved_time, self._unsaved_jump = self._time, 0.0
        self._take(states)
        return Receipt(True, message)

    def _after_jump(self, changed: Sequence[TaskState]) -> list[TaskState]:
        """The changed tasks and the other open ones, with their times moved by the jump."""
        jump, states = self._unsaved_jump, self.open | {s.task.name: s for s in changed}
        for name, before in self.open.items():
            if not math.isnan(before.added):
                added, due = before.added + jump, before.due + jump
                states[name] = replace(states[name], added=added, due=due)
        return list(states.values())

    def _take(self, states: Iterable[TaskState]) -> None:
        for state in states:
            self._last_ticket = max(self._last_ticket, state.ticket)
            if state.state.open:
                self.open[state.task.name] = state
            else:
                self.open.pop(state.task.name, None)
                self.closed.append(state)
                self.totals[state.state] += 1
                self.value += state.task.value * (state.state == Stage.DONE)


def _stamped(state: TaskState, now: float) -> TaskState:
    timed = state.task.deadline and not math.isnan(now)
    return replace(state, added=now, due=now + state.task.deadline if timed else math.inf)


def _digest(content: object) -> str:
    """Newer fields of a task count only if they are set, so an old request is still recognised."""
    if isinstance(content, tuple):
        content = [
            {key: getattr(task, key) for key in FORMAT_1_FIELDS}
            | newer_fields(task, FORMAT_1_FIELDS)
            for task in content
        ]
    return hashlib.sha256(json.dumps(content).encode()).hexdigest()
