"""The supervisor's record of every suggestion and revision."""

import json
import shutil
import sqlite3
from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

from irmrta_ros.domain.records import SUGGESTIONS, Assignments, Cause, Entry, Reply, Suggestion
from irmrta_ros.domain.round import Round
from irmrta_ros.domain.rules import Rule, Rules
from irmrta_ros.habits.belief import Premises
from irmrta_ros.habits.guidance import Guidance
from irmrta_ros.storage.codec import build, from_json, plain, to_json
from irmrta_ros.storage.database import Database, StorageError
from irmrta_ros.supervision.journal_format import (
    FILE_NAME,
    FORMATS,
    PROBLEM_COLUMNS,
    problem_row,
    stored_round,
)
from irmrta_ros.supervision.lessons import Lesson, Lessons

MEGABYTE = 1 << 20
DEFAULT_LIMIT = 1024  # megabytes
NEARLY_FULL = 0.8  # of the limit
LOW_DISK = 100  # megabytes


@dataclass(frozen=True)
class Exchange:
    """A request and its reply. Changes other than suggestions use the same two records."""

    cause: Cause
    request: Suggestion
    reply: Reply


class Version(NamedTuple):
    """A revision with its guidance, and the revision that undoing it goes back to."""

    guidance: Guidance
    undo_to: int | None
    premises: Premises  # that the learner of habits is given
    taught_by: str = ""  # the fingerprint of the corrections that its habits were learned from


class Journal:
    """Each method that writes does so in one transaction. Nothing is ever pruned.

    Near its `limit`, in megabytes, it keeps a problem only if a lesson needs it. At the limit it
    takes no more suggestions or lessons.
    """

    def __init__(self, directory: Path | None, *, read_only: bool = False) -> None:
        self._database = Database(directory, FILE_NAME, FORMATS, read_only=read_only)
        self.path, self.close = self._database.path, self._database.close
        self.limit: float = DEFAULT_LIMIT
        self._digests: WeakKeyDictionary[Round, Any] = WeakKeyDictionary()

    @property
    def writes(self) -> int:
        """A count that rises with every change."""
        return self._database.writes

    @cached_property
    def lessons(self) -> Lessons:
        """What the supervisor remembers, oldest first."""
        return self.forgotten_by(None)

    @cached_property
    def refused(self) -> Rules:
        """The offers that an operator has refused."""
        statement = "SELECT rule FROM refused_offers"
        return tuple(self._database.read(partial(from_json, Rule), statement))

    def refuse(self, rule: Rule) -> None:
        """Add to those."""
        refused = (*self.refused, rule)
        with self._database.transaction() as connection:
            connection.execute("INSERT INTO refused_offers VALUES (?)", [to_json(rule)])
        self.refused = refused

    def forgotten_by(self, revision: int | None) -> Lessons:
        """The lessons that a revision put out of mind, for an undo to bring back."""
        statement = (
            f"SELECT number, corrected, assignments, pinned, proposed, {PROBLEM_COLUMNS} "
            "FROM lessons JOIN problems ON digest = problem WHERE forgotten_by IS ? ORDER BY number"
        )
        return tuple(self._database.read(_lesson, statement, revision))

    def version(self, revision: int | None = None) -> Version | None:
        """A revision; by default, the latest."""
        statement = (
            "SELECT parameters, guidance, undo_to FROM revisions "
            "WHERE revision = coalesce(?, (SELECT max(revision) FROM revisions))"
        )
        return next(iter(self._database.read(_version, statement, revision)), None)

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

    def entries_between(
        self, start: float, end: float, causes: Collection[Cause]
    ) -> tuple[Entry, ...]:
        """Those of some causes in a span of wall time, oldest first."""
        statement = (
            "SELECT number, time, cause, request, reply FROM entries WHERE time >= ? AND time < ? "
            f"AND cause IN ({', '.join('?' * len(causes))}) ORDER BY number"
        )
        return tuple(self._database.read(_entry, statement, start, end, *map(str, causes)))

    def warnings(self) -> list[str]:
        """Whether it, or its disk, is filling up."""
        found = []
        if self._share_used() >= NEARLY_FULL:
            found.append(
                f"the journal is over {NEARLY_FULL:.0%} of journal_limit ({self.limit:g} MB), "
                "and at the limit suggestions are refused"
            )
        if shutil.disk_usage(self.path.parent).free < LOW_DISK * MEGABYTE:
            found.append(f"the journal's disk has under {LOW_DISK} MB free")
        return found

    def record(
        self,
        exchange: Exchange,
        time: float,
        *,
        solved_on: Round | None = None,
        version: Version | None = None,
        lessons: Lessons | None = None,
    ) -> int:
        """Store an exchange, and the version and lessons that it makes. Return its number."""
        request, used = exchange.request, self._share_used()
        if exchange.cause in SUGGESTIONS:
            self._check_room(used)
        revision = version.guidance.parameters.revision if version else None
        lessons = self.lessons if lessons is None else lessons
        with self._database.transaction() as connection:
            if version:
                connection.execute("INSERT INTO revisions VALUES (?, ?, ?, ?)", _row(version))
            lessons = self._replace_lessons(connection, lessons, revision)
            problem = (
                self._store(connection, solved_on) if solved_on and used < NEARLY_FULL else None
            )
            texts = to_json(request), to_json(exchange.reply)
            cursor = connection.execute(
                "INSERT INTO entries VALUES (NULL, ?, ?, ?, ?, ?, ?)",
                (time, str(exchange.cause), request.request_id or None, problem, *texts),
            )
        self.lessons = lessons
        return cursor.lastrowid or 0

    def amend(self, number: int, reply: Reply) -> None:
        """Replace an entry's reply, once it is known what the allocator made of it."""
        with self._database.transaction() as connection:
            connection.execute(
                "UPDATE entries SET reply = ? WHERE number = ?", (to_json(reply), number)
            )

    def remember(self, lessons: Lessons) -> None:
        """Replace the lessons."""
        self._check_room(self._share_used())
        with self._database.transaction() as connection:
            lessons = self._replace_lessons(connection, lessons, None)
        self.lessons = lessons

    def _share_used(self) -> float:
        return self._database.size / (self.limit * MEGABYTE)

    def _check_room(self, share_used: float) -> None:
        if share_used >= 1:
            raise StorageError(
                f"{self.path} has reached journal_limit ({self.limit:g} MB); raise that, or stop "
                "the supervisor and move the file away"
            )

    def _replace_lessons(
        self, connection: sqlite3.Connection, lessons: Lessons, revision: int | None
    ) -> Lessons:
        """Write what differs from the lessons in force, and return them all with their numbers."""
        if lessons is self.lessons:
            return lessons
        before = {lesson.number for lesson in self.lessons}
        after = {lesson.number for lesson in lessons}
        mark = "UPDATE lessons SET forgotten_by = ? WHERE number = ?"
        connection.executemany(mark, [(None, number) for number in after - before])
        if revision:
            connection.executemany(mark, [(revision, number) for number in before - after])
        else:  # no undo will ask for them
            gone = [(number,) for number in before - after]
            connection.executemany("DELETE FROM lessons WHERE number = ?", gone)
        return tuple(new if new.number else self._insert(connection, new) for new in lessons)

    def _insert(self, connection: sqlite3.Connection, lesson: Lesson) -> Lesson:
        texts = to_json(lesson.assignments), to_json(lesson.forced)
        row = (
            self._store(connection, lesson.round),
            *texts,
            lesson.corrected,
            to_json(lesson.proposed),
        )
        cursor = connection.execute("INSERT INTO lessons VALUES (NULL, ?, ?, ?, NULL, ?, ?)", row)
        return replace(lesson, number=cursor.lastrowid or 0)

    def _store(self, connection: sqlite3.Connection, frozen: Round) -> str:
        """Store a round's problem, unless it is there already, and return its key."""
        digest = self._digests.get(frozen)
        if not connection.execute("SELECT 1 FROM problems WHERE digest = ?", [digest]).fetchone():
            row = problem_row(frozen)
            connection.execute("INSERT OR IGNORE INTO problems VALUES (?, ?, ?, ?, ?, ?)", row)
            self._digests[frozen] = row[0]
        return self._digests[frozen]


def _row(version: Version) -> tuple[int, int | None, str, str]:
    rest = plain(version.guidance) | {"premises": plain(version.premises)}
    parameters, rest["taught_by"] = rest.pop("parameters"), version.taught_by
    return parameters["revision"], version.undo_to, json.dumps(parameters), json.dumps(rest)


def _version(parameters: str, rest: str, undo_to: int | None) -> Version:
    fields = json.loads(rest) | {"parameters": json.loads(parameters)}
    guidance = build(Guidance, fields)
    premises = build(Premises, fields.get("premises") or {"start": guidance.parameters})
    return Version(guidance, undo_to, premises, fields.get("taught_by", ""))


def _exchange(cause: str, request: str, reply: str) -> Exchange:
    return Exchange(Cause(cause), from_json(Suggestion, request), from_json(Reply, reply))


def _entry(number: int, time: float, *columns: str) -> Entry:
    exchange = _exchange(*columns)
    reply, assignments = exchange.reply, exchange.request.assignments
    what = reply.status, reply.round, assignments, reply.parameters, reply.message
    return Entry(number, time, exchange.cause, *what)


def _lesson(
    number: int, corrected: int, assignments: str, forced: str, proposed: str, *problem: Any
) -> Lesson:
    pairs = from_json(Assignments, assignments), from_json(Assignments, forced)
    return Lesson(
        stored_round(*problem), *pairs, bool(corrected), number, from_json(Assignments, proposed)
    )
