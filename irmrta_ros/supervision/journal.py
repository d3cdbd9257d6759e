"""The supervisor's record of every suggestion and revision. docs/files.md gives the format."""

import hashlib
import json
import sqlite3
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from irmrta_ros.domain.records import Assignments, Cause, Entry, Reply, Revision, Suggestion
from irmrta_ros.domain.round import Round, flat_problem
from irmrta_ros.storage.codec import build, from_json, plain, to_json
from irmrta_ros.storage.database import Database
from irmrta_ros.supervision.lessons import Lesson, Lessons

FILE_NAME = "journal.sqlite3"
VERSION = 1
SCHEMA = """
CREATE TABLE problems (
    digest TEXT PRIMARY KEY, header TEXT NOT NULL, rewards BLOB NOT NULL, survival BLOB NOT NULL);
CREATE TABLE revisions (revision INTEGER PRIMARY KEY, undo_to INTEGER, parameters TEXT NOT NULL);
CREATE TABLE entries (
    number INTEGER PRIMARY KEY, time REAL NOT NULL, cause TEXT NOT NULL, request_id TEXT UNIQUE,
    problem TEXT REFERENCES problems, request TEXT NOT NULL, reply TEXT NOT NULL);
CREATE TABLE lessons (
    number INTEGER PRIMARY KEY, problem TEXT UNIQUE REFERENCES problems,
    assignments TEXT NOT NULL, pinned TEXT NOT NULL)
"""
LITTLE_ENDIAN = "<f8"


@dataclass(frozen=True)
class Exchange:
    """A request and its reply. Changes other than suggestions use the same two records."""

    cause: Cause
    request: Suggestion
    reply: Reply


class Journal:
    """Each method that writes does so in one transaction."""

    def __init__(self, directory: Path, *, read_only: bool = False) -> None:
        self._database = Database(directory / FILE_NAME, SCHEMA, VERSION, read_only=read_only)
        self.path, self.close = self._database.path, self._database.close
        self._digests: WeakKeyDictionary[Round, str] = WeakKeyDictionary()

    @property
    def writes(self) -> int:
        """A count that rises with every change."""
        return self._database.writes

    def revision(self, number: int | None = None) -> tuple[Revision, int | None] | None:
        """A revision (by default the latest), and the one that undoing it goes back to."""
        rows = self._database.read(
            lambda parameters, undo_to: (from_json(Revision, parameters), undo_to),
            "SELECT parameters, undo_to FROM revisions "
            "WHERE revision = coalesce(?, (SELECT max(revision) FROM revisions))",
            number,
        )
        return rows[0] if rows else None

    def find(self, request_id: str) -> Exchange | None:
        """The exchange that had this id."""
        statement = "SELECT cause, request, reply FROM entries WHERE request_id = ?"
        return next(iter(self._database.read(_exchange, statement, request_id)), None)

    def entries(self, limit: int = -1) -> tuple[Entry, ...]:
        """The latest entries, newest first."""
        statement = (
            "SELECT number, time, cause, request, reply FROM entries ORDER BY 1 DESC LIMIT ?"
        )
        return tuple(self._database.read(_entry, statement, limit))

    def lessons(self) -> Lessons:
        """What the supervisor remembers, oldest first."""
        statement = (
            "SELECT assignments, pinned, header, rewards, survival FROM lessons "
            "JOIN problems ON digest = problem ORDER BY number"
        )
        return tuple(self._database.read(_lesson, statement))

    def record(
        self,
        exchange: Exchange,
        time: float,
        *,
        solved_on: Round | None = None,
        undo_to: int | None = None,
        lessons: Iterable[Lesson] | None = None,
    ) -> int:
        """Store an exchange, its reply's revision if that is new, and the lessons if given."""
        request, reply = exchange.request, exchange.reply
        with self._database.transaction() as connection:
            connection.execute(
                "INSERT OR IGNORE INTO revisions VALUES (?, ?, ?)",
                (reply.parameters.revision, undo_to, to_json(reply.parameters)),
            )
            if lessons is not None:
                self._replace_lessons(connection, lessons)
            problem = self._store(connection, solved_on) if solved_on else None
            row = time, str(exchange.cause), request.request_id or None, problem
            cursor = connection.execute(
                "INSERT INTO entries VALUES (NULL, ?, ?, ?, ?, ?, ?)",
                (*row, to_json(request), to_json(reply)),
            )
        return cursor.lastrowid or 0

    def amend(self, number: int, reply: Reply) -> None:
        """Replace an entry's reply, once it is known what the allocator made of it."""
        with self._database.transaction() as connection:
            connection.execute(
                "UPDATE entries SET reply = ? WHERE number = ?", (to_json(reply), number)
            )

    def remember(self, lessons: Iterable[Lesson]) -> None:
        """Replace the lessons."""
        with self._database.transaction() as connection:
            self._replace_lessons(connection, lessons)

    def _replace_lessons(self, connection: sqlite3.Connection, lessons: Iterable[Lesson]) -> None:
        connection.execute("DELETE FROM lessons")
        for lesson in lessons:
            row = self._store(connection, lesson.round), to_json(lesson.assignments)
            connection.execute(
                "REPLACE INTO lessons VALUES (NULL, ?, ?, ?)", (*row, to_json(lesson.pinned))
            )

    def _store(self, connection: sqlite3.Connection, frozen: Round) -> str:
        """Store a round's problem, unless it is there already, and return its key."""
        digest = self._digests.get(frozen)
        if not connection.execute("SELECT 1 FROM problems WHERE digest = ?", [digest]).fetchone():
            problem = frozen.problem
            header = json.dumps(
                {
                    "round": frozen.number,
                    "strategy": frozen.strategy,
                    "submitted": frozen.submitted,
                    "robots": problem.robots,
                    "targets": problem.targets,
                    "pinned": plain(frozen.kept),
                }
            )
            matrices = [
                m.astype(LITTLE_ENDIAN).tobytes() for m in (problem.rewards, problem.survival)
            ]
            digest = hashlib.sha256(b"".join([header.encode(), *matrices])).hexdigest()
            connection.execute(
                "INSERT OR IGNORE INTO problems VALUES (?, ?, ?, ?)", (digest, header, *matrices)
            )
            self._digests[frozen] = digest
        return self._digests[frozen]


def _exchange(cause: str, request: str, reply: str) -> Exchange:
    return Exchange(Cause(cause), from_json(Suggestion, request), from_json(Reply, reply))


def _entry(number: int, time: float, *columns: str) -> Entry:
    cause, request, reply = vars(_exchange(*columns)).values()
    what = reply.status, reply.round, request.assignments, reply.parameters, reply.message
    return Entry(number, time, cause, *what)


def _lesson(assignments: str, pinned: str, *stored: Any) -> Lesson:
    return Lesson(
        _round(*stored), from_json(Assignments, assignments), from_json(Assignments, pinned)
    )


def _round(header: str, rewards: bytes, survival: bytes) -> Round:
    fields = json.loads(header)
    problem = flat_problem(
        fields["robots"],
        fields["targets"],
        np.frombuffer(rewards, LITTLE_ENDIAN),
        np.frombuffer(survival, LITTLE_ENDIAN),
        build(Assignments, fields["pinned"]),
    )
    return Round(fields["round"], problem, fields["strategy"], fields["submitted"])
