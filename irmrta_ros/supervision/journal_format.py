"""The tables of the journal, and a round as one of their rows. docs/files.md describes them."""

import hashlib
import json

import numpy as np

from irmrta_ros.domain.records import Assignments
from irmrta_ros.domain.round import Details, Round, RoundNotes, flat_problem
from irmrta_ros.storage.codec import build, plain

FILE_NAME = "journal.sqlite3"
# Each script makes its format from the one before. A released one never changes.
FORMATS = (
    """
    CREATE TABLE problems (
        digest TEXT PRIMARY KEY, header TEXT NOT NULL,
        rewards BLOB NOT NULL, survival BLOB NOT NULL);
    CREATE TABLE revisions (
        revision INTEGER PRIMARY KEY, undo_to INTEGER, parameters TEXT NOT NULL);
    CREATE TABLE entries (
        number INTEGER PRIMARY KEY, time REAL NOT NULL, cause TEXT NOT NULL, request_id TEXT UNIQUE,
        problem TEXT REFERENCES problems, request TEXT NOT NULL, reply TEXT NOT NULL);
    CREATE TABLE lessons (
        number INTEGER PRIMARY KEY, problem TEXT UNIQUE REFERENCES problems,
        assignments TEXT NOT NULL, pinned TEXT NOT NULL)
    """,
    """
    ALTER TABLE problems ADD COLUMN features BLOB NOT NULL DEFAULT x'';
    ALTER TABLE problems ADD COLUMN preference BLOB NOT NULL DEFAULT x'';
    ALTER TABLE revisions ADD COLUMN guidance TEXT NOT NULL DEFAULT '{}';
    ALTER TABLE lessons RENAME TO lessons_1;
    CREATE TABLE lessons (
        number INTEGER PRIMARY KEY AUTOINCREMENT, problem TEXT REFERENCES problems,
        assignments TEXT NOT NULL, pinned TEXT NOT NULL, forgotten_by INTEGER,
        corrected INTEGER NOT NULL);
    INSERT INTO lessons SELECT *, NULL, 0 FROM lessons_1;
    DROP TABLE lessons_1;
    CREATE INDEX lessons_forgotten ON lessons (forgotten_by)
    """,
    """
    ALTER TABLE lessons ADD COLUMN proposed TEXT NOT NULL DEFAULT '[]';
    CREATE TABLE refused_offers (rule TEXT NOT NULL)
    """,
)
PROBLEM_COLUMNS = "header, rewards, survival, features, preference"
LITTLE_ENDIAN = "<f8"


def problem_row(frozen: Round) -> tuple[str | bytes, ...]:
    """The digest, then the PROBLEM_COLUMNS."""
    problem, details = frozen.problem, Details.of(frozen.problem)
    header = {
        "round": frozen.number,
        "strategy": frozen.strategy,
        "submitted": frozen.submitted,
        "robots": problem.robots,
        "targets": problem.targets,
        "pinned": plain(frozen.kept),
        "min_intact": details.min_intact,
        "kinds": details.kinds,
        "features": details.feature_names,
    }
    if details.idle_survival:
        header["idle_survival"] = details.idle_survival
    if frozen.notes.planned:
        header["planned"] = True
    if frozen.notes.rank_codes:
        header["rank_codes"] = frozen.notes.rank_codes
    text = json.dumps(header)
    matrices = problem.rewards, problem.survival, details.features, details.preference
    blobs = [np.asarray(matrix, LITTLE_ENDIAN).tobytes() for matrix in matrices]
    digest = hashlib.sha256(text.encode())
    for blob in blobs:
        digest.update(blob)
    return digest.hexdigest(), text, *blobs


def stored_round(text: str, *blobs: bytes) -> Round:
    """The round of the PROBLEM_COLUMNS."""
    header = json.loads(text)
    rewards, survival, features, preference = (np.frombuffer(b, LITTLE_ENDIAN) for b in blobs)
    kinds, feature_names = (tuple(header.get(key, ())) for key in ("kinds", "features"))
    min_intact, idle = header.get("min_intact", 0.0), header.get("idle_survival", {})
    details = Details(min_intact, kinds, feature_names, features, preference, idle)
    pinned = build(Assignments, header["pinned"])
    problem = flat_problem(header["robots"], header["targets"], rewards, survival, pinned, details)
    notes = RoundNotes(
        planned=header.get("planned", False), rank_codes=header.get("rank_codes", "")
    )
    return Round(header["round"], problem, header["strategy"], header["submitted"], notes=notes)
