"""The file that holds every task of a site. A start reads only the open and the latest ones."""

import hashlib
import json
from collections import Counter
from collections.abc import Iterable
from dataclasses import astuple
from functools import partial
from pathlib import Path
from typing import NamedTuple

from irmrta_ros.domain.requests import Request
from irmrta_ros.domain.tasks import Stage, TaskState
from irmrta_ros.storage.codec import from_json, newer_fields, to_json
from irmrta_ros.storage.database import Database

FILE_NAME = "tasks.sqlite3"
WALL_TIME = 1e9  # a clock that reads more than this counts from 1970, and not from its own start
_STRICT_JSON = "replace(replace(json, 'Infinity', '0'), 'NaN', '0')"  # as SQLite wants it
# Each script makes its format from the one before. A released one never changes.
FORMATS = (
    """
    CREATE TABLE tasks (ticket INTEGER PRIMARY KEY, json TEXT NOT NULL);
    CREATE TABLE requests (id TEXT PRIMARY KEY, digest TEXT NOT NULL, message TEXT NOT NULL);
    CREATE TABLE clock (id INTEGER PRIMARY KEY CHECK (id = 1), time REAL)
    """,
    "ALTER TABLE clock ADD COLUMN read_at REAL",
    f"""
    ALTER TABLE tasks ADD COLUMN state TEXT;
    ALTER TABLE tasks ADD COLUMN value REAL;
    ALTER TABLE tasks ADD COLUMN opened_at REAL;
    ALTER TABLE tasks ADD COLUMN sent_at REAL;
    ALTER TABLE tasks ADD COLUMN sent_robot TEXT;
    ALTER TABLE tasks ADD COLUMN closed_at REAL;
    UPDATE tasks SET
        state = json_extract({_STRICT_JSON}, '$.state'),
        value = json_extract({_STRICT_JSON}, '$.task.value'),
        opened_at = json_extract({_STRICT_JSON}, '$.added'),
        closed_at = json_extract({_STRICT_JSON}, '$.closed');
    UPDATE tasks SET opened_at = NULL, closed_at = NULL WHERE opened_at < {WALL_TIME};
    CREATE INDEX tasks_by_state ON tasks (state, value)
    """,
)
FORMAT_1_FIELDS = "name", "at", "value", "kind", "needs", "duration", "deadline"


class TaskRecord(NamedTuple):
    """A task with its wall times. Each is None if it has not come, or an older format lacked it."""

    state: TaskState
    opened_at: float | None = None
    sent_at: float | None = None
    sent_robot: str | None = None
    closed_at: float | None = None


class TaskStore:
    """A task has one row, under its latest ticket. Only a waiting or a closed state is stored."""

    def __init__(self, directory: Path | None, *, read_only: bool = False) -> None:
        self._database = Database(directory, FILE_NAME, FORMATS, read_only=read_only)
        self.close = self._database.close
        if read_only and self._database.format < len(FORMATS):
            self._database.upgrade_in_memory(FORMATS)

    def open_tasks(self) -> list[TaskState]:
        """The oldest first."""
        return self._states("WHERE state = 'waiting' ORDER BY ticket")

    def closed_tasks(self, most: int = -1) -> list[TaskState]:
        """The latest so many, with the oldest of them first."""
        return self._states("WHERE +state != 'waiting' ORDER BY ticket DESC LIMIT ?", most)[::-1]

    def totals(self) -> tuple[Counter[Stage], float]:
        """How many tasks have each state, and the value of those that are done."""
        rows = self._database.query("SELECT state, count(*), sum(value) FROM tasks GROUP BY state")
        value = sum(value for state, _, value in rows if state == Stage.DONE)
        return Counter({Stage(state): number for state, number, _ in rows}), float(value)

    def between(self, start: float, end: float) -> list[TaskRecord]:
        """The tasks that were open within a span of wall time. A missing time counts as 0."""
        statement = (
            "SELECT json, opened_at, sent_at, sent_robot, closed_at FROM tasks "
            "WHERE coalesce(opened_at, closed_at, 0) < ? "
            "AND (state = 'waiting' OR coalesce(closed_at, opened_at, 0) >= ?) "
            "ORDER BY opened_at, ticket"
        )
        records = self._database.read(_record, statement, end, start)
        return [x for x in records if not (x.state.coming and x.state.state.open)]

    def clock(self) -> tuple[float | None, float | None]:
        """The last reading of the fleet's clock, and the wall time at which that was taken."""
        rows = self._database.query("SELECT time, read_at FROM clock")
        return (rows[0][0], rows[0][1]) if rows else (None, None)

    def request(self, request_id: str) -> Request | None:
        """The one with this id, if it has been carried out."""
        statement = "SELECT id, digest, message FROM requests WHERE id = ?"
        return next(iter(self._database.read(Request, statement, request_id)), None)

    def save(
        self,
        changes: Iterable[tuple[int, TaskState]],
        clock: tuple[float | None, float | None],
        request: Request,
        wall_time: float,
    ) -> None:
        """Store tasks, each given with the ticket that it had before, or 0 if it is new."""
        with self._database.transaction() as connection:
            for before, state in changes:
                if not before:
                    connection.execute(
                        "INSERT INTO tasks (ticket, json) VALUES (?, '')", [state.ticket]
                    )
                stage = str(state.state)
                opened_at = None if state.coming else wall_time
                closed_at = None if state.state.open else wall_time
                row = state.ticket, to_json(state), stage, state.task.value, opened_at, closed_at
                connection.execute(
                    "UPDATE tasks SET ticket = ?, json = ?, state = ?, value = ?, "
                    "opened_at = coalesce(opened_at, ?), closed_at = ? WHERE ticket = ?",
                    [*row, before or state.ticket],
                )
            connection.execute("REPLACE INTO clock VALUES (1, ?, ?)", clock)
            if request.id:
                connection.execute("REPLACE INTO requests VALUES (?, ?, ?)", astuple(request))

    def save_departures(self, robots: dict[int, str], wall_time: float) -> None:
        """Store which robot has just been sent for each of these tickets."""
        statement = "UPDATE tasks SET sent_at = ?, sent_robot = ? WHERE ticket = ?"
        with self._database.transaction() as connection:
            connection.executemany(statement, [(wall_time, r, t) for t, r in robots.items()])

    def _states(self, condition: str, *values: object) -> list[TaskState]:
        statement = f"SELECT json FROM tasks {condition}"
        return self._database.read(partial(from_json, TaskState), statement, *values)


def digest(content: object) -> str:
    """Of a request. Newer fields of a task count only if set, so an old one is still recognised."""
    if isinstance(content, tuple):
        content = [
            {key: getattr(task, key) for key in FORMAT_1_FIELDS}
            | newer_fields(task, FORMAT_1_FIELDS)
            for task in content
        ]
    return hashlib.sha256(json.dumps(content).encode()).hexdigest()


def _record(text: str, *columns: float | str | None) -> TaskRecord:
    return TaskRecord._make((from_json(TaskState, text), *columns))
