"""The tasks of a site. A change is on disk before it is in force."""

import hashlib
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
from irmrta_ros.domain.progress import Attempt
from irmrta_ros.domain.records import Receipt
from irmrta_ros.domain.tasks import Stage, Task, TaskState
from irmrta_ros.storage.codec import from_json, to_json
from irmrta_ros.storage.database import Database

FILE_NAME = "tasks.sqlite3"
FORMATS = (
    """
    CREATE TABLE tasks (ticket INTEGER PRIMARY KEY, json TEXT NOT NULL);
    CREATE TABLE requests (id TEXT PRIMARY KEY, digest TEXT NOT NULL, message TEXT NOT NULL);
    CREATE TABLE clock (id INTEGER PRIMARY KEY CHECK (id = 1), time REAL)
    """,
)
LISTED = 200  # closed tasks
SAVE_CLOCK = 10.0  # seconds between two writes of the time alone


class TaskQueue:
    """Each attempt at a task has a ticket of its own, so a late report cannot close the next.

    Times are on the fleet's clock. A task that is added before that has been heard counts from
    then, and if the clock goes back, as when a simulator restarts, deadlines go back with it.
    """

    def __init__(self, directory: Path, attempts: int) -> None:
        self._database, self._attempts = Database(directory / FILE_NAME, FORMATS), attempts
        self.close = self._database.close
        self.open: dict[str, TaskState] = {}
        self.closed: deque[TaskState] = deque(maxlen=LISTED)
        self.totals: Counter[Stage] = Counter()
        self.value, self._last_ticket = 0.0, 0
        statement = "SELECT json FROM tasks ORDER BY ticket"
        self._take(self._database.read(partial(from_json, TaskState), statement))
        stored = self._database.query("SELECT time FROM clock")
        self._time = self._saved_time = stored[0][0] if stored else None
        self._unstamped: set[str] = {
            name for name, state in self.open.items() if math.isnan(state.added)
        }
        self._heard = False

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
        now = self._time if self._heard and self._time is not None else math.nan
        tickets = enumerate(tasks, start=self._last_ticket + 1)
        states = [_stamped(TaskState(task, ticket=ticket), now) for ticket, task in tickets]
        what = tasks[0].name if len(tasks) == 1 else count(len(tasks), "task")
        receipt = self._commit(states, (request_id, tuple(tasks), f"Added {what}."))
        self._unstamped |= {state.task.name for state in states if math.isnan(state.added)}
        return receipt

    def cancel(self, name: str, request_id: str) -> Receipt:
        """Close an open task."""
        if name not in self.open:
            raise InputError(unknown("open task", name[: limits.MAX_NAME_LENGTH], self.open))
        state = replace(self.open[name], state=Stage.CANCELLED, reason="")
        return self._commit([state], (request_id, name, f"Cancelled {name}."))

    def settle(self, attempt: Attempt) -> TaskState | None:
        """Take in how an attempt ended, and return the task as it now is; None for old news."""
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
        self._commit([state])
        return state

    def tick(self, now: float) -> list[TaskState]:
        """Take in the fleet's time, and return the tasks that have expired."""
        back = max(0.0, self._time - now) if self._time is not None else 0.0
        changed = {
            name: _stamped(self.open[name], now) for name in self._unstamped & self.open.keys()
        }
        if back:
            for name in self.open.keys() - changed.keys():
                state = self.open[name]
                changed[name] = replace(state, added=state.added - back, due=state.due - back)
        late = [s for s in self.open.values() if s.task.name not in changed and s.due < now]
        expired = [
            replace(state, state=Stage.EXPIRED, reason="its deadline passed") for state in late
        ]
        if changed or expired or (self.open and abs(now - (self._saved_time or 0.0)) >= SAVE_CLOCK):
            self._commit([*changed.values(), *expired], time=now)
        self._time, self._heard, self._unstamped = now, True, set()
        return expired

    def _commit(
        self,
        states: Sequence[TaskState],
        request: tuple[str, object, str] = ("", None, ""),
        time: float | None = None,
    ) -> Receipt:
        request_id, content, message = request
        time = self._time if time is None else time
        replaced = [[self.open[s.task.name].ticket] for s in states if s.task.name in self.open]
        with self._database.transaction() as connection:
            connection.executemany("DELETE FROM tasks WHERE ticket = ?", replaced)
            rows = [(state.ticket, to_json(state)) for state in states]
            connection.executemany("INSERT INTO tasks VALUES (?, ?)", rows)
            connection.execute("REPLACE INTO clock VALUES (1, ?)", [time])
            if request_id:
                row = request_id, _digest(content), message
                connection.execute("INSERT INTO requests VALUES (?, ?, ?)", row)
        self._saved_time = time
        self._take(states)
        return Receipt(True, message)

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
    return hashlib.sha256(to_json(content).encode()).hexdigest()
