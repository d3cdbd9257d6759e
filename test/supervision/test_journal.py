import math
import os
import shutil
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path

import pytest

from irmrta_ros.core import InputError, Problem, RiskParameters, Status
from irmrta_ros.domain.round import digest
from irmrta_ros.storage.database import StorageError
from irmrta_ros.supervision.journal import FILE_NAME, MEGABYTE, Journal
from support import reference
from support.mission import Mission
from support.pairs import BOLD, CAUTIOUS


@pytest.fixture
def mission(tmp_path):
    mission = Mission(tmp_path, review=math.inf, memory=5)
    mission.submit(reference.appendix())
    return mission


def test_a_restart_brings_back_parameters_memory_replies_and_undo(mission):
    first = mission.suggest(BOLD, request_id="a")
    second = mission.suggest(CAUTIOUS)
    mission.restart_supervisor(beta=2.0)
    supervision = mission.supervision
    assert supervision.revisions.restored and supervision.revision == second.parameters
    assert [lesson.assignments for lesson in supervision.lessons] == [CAUTIOUS]
    assert mission.suggest(BOLD, request_id="a") == first
    undone = [supervision.undo(key, 0).parameters for key in ("u", "u", "v")]
    assert [risk.revision for risk in undone] == [4, 4, 5]
    assert (undone[0].values, undone[2].values) == (first.parameters.values, RiskParameters())
    with pytest.raises(InputError, match="no change to undo"):
        supervision.undo("", 0)
    assert supervision.reset("", 0).parameters.beta == 2


def test_configured_values_rule_until_something_is_learned(mission):
    mission.restart_supervisor(beta=2.0)
    assert not mission.supervision.revisions.restored and mission.supervision.revision.beta == 2


def test_a_full_disk_changes_nothing_and_passes(mission):
    mission.submit(Problem([[1] * 1000], [[0.9] * 1000]))
    connection, before = mission.journal._database._connection, mission.supervision.revision
    connection.execute("PRAGMA max_page_count=1")
    reply = mission.suggest((), request_id="a")
    assert reply.status == Status.STORAGE_ERROR and "disk is full" in reply.message
    assert (mission.supervision.revision, mission.journal.version().guidance.parameters) == (
        before,
        before,
    )
    connection.execute("PRAGMA max_page_count=100000")
    assert mission.suggest((), request_id="a").followed


def execute(path, statement):
    with closing(sqlite3.connect(path)) as connection, connection:
        connection.execute(statement)


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda path: path.write_bytes(path.read_bytes()[:9000]), "damaged"),
        (lambda path: path.write_text("my notes" * 99), "damaged"),
        (lambda path: execute(path, "UPDATE revisions SET parameters = '{'"), "damaged"),
        (lambda path: execute(path, "DROP TABLE lessons"), "damaged"),
        (lambda path: execute(path, "PRAGMA user_version=99"), "newer"),
        (lambda path: execute(path, "PRAGMA application_id=1"), "another program"),
    ],
)
def test_a_file_that_cannot_be_used_is_named_and_left_as_it_is(mission, spoil, cause):
    mission.suggest(BOLD)
    mission.journal.close()
    spoil(path := mission.folder / FILE_NAME)
    content = path.read_bytes()
    with pytest.raises(StorageError, match=f"{FILE_NAME}.*{cause}"):
        mission.restart_supervisor()
    mission.journal.close()
    assert path.read_bytes() == content


def test_a_second_writer_is_refused_and_a_reader_is_not(mission):
    with pytest.raises(StorageError, match="in use by another node"):
        Journal(mission.folder)
    assert mission.suggest(BOLD).success
    assert len(Journal(mission.folder, read_only=True).entries()) == 2


def test_a_read_only_folder_is_refused_but_can_be_listed():
    with tempfile.TemporaryDirectory() as name:
        Mission(folder := Path(name)).journal.close()
        folder.chmod(0o555)
        user = os.getuid()
        os.setresuid(user or 65534, user or 65534, user)  # root could write anyway
        try:
            with pytest.raises(StorageError, match="read-only"):
                Journal(folder)
            assert len(Journal(folder, read_only=True).entries()) == 1
        finally:
            os.setresuid(user, user, user)


def test_the_journal_warns_spares_problems_and_stops_at_its_limit(mission):
    journal = mission.journal
    problems = lambda: journal._database.query("SELECT count(*) FROM problems")[0][0]  # noqa: E731
    journal.limit = journal._database.size / MEGABYTE / 0.79
    assert journal.warnings() == []
    mission.suggest(BOLD, once=True)
    journal.limit = journal._database.size / MEGABYTE / 0.8001
    assert "over 80% of journal_limit" in journal.warnings()[0]
    mission.submit(reference.appendix())
    assert mission.suggest(CAUTIOUS, once=True).followed and problems() == 1
    assert mission.suggest(BOLD).followed and problems() == 2
    journal.limit = journal._database.size / MEGABYTE
    assert "has reached journal_limit" in mission.suggest(CAUTIOUS).message
    with pytest.raises(StorageError, match="has reached journal_limit"):
        journal.remember(())
    assert mission.supervision.undo("", 0).success and len(journal.entries()) == 5


def test_a_disk_that_is_nearly_full_is_a_warning(mission, monkeypatch):
    free = shutil.disk_usage(mission.folder).free / MEGABYTE
    monkeypatch.setattr("irmrta_ros.supervision.journal.LOW_DISK", 2 * free)
    assert "disk has under" in mission.journal.warnings()[0]


def test_a_problems_details_reach_the_journal(mission):
    details = {"min_intact": 0.3, "kinds": ["leak", "survey"], "preference": [[0.5, 0]]}
    problem = Problem([[5, 4]], [[0.9, 0.8]], features={"a": [[1, 2]], "b": [[3, 4]]}, **details)
    mission.configure(strategy="optimal")
    mission.submit(problem.replace(pinned=[(0, 1)]))
    mission.approve()
    mission.restart_supervisor()
    stored, sent = mission.supervision.lessons[0].round, mission.dispatcher.round
    assert digest(stored.problem) == digest(sent.problem)
    assert (stored.number, stored.strategy, stored.submitted) == (2, "optimal", True)
    assert stored.problem.features["b"].tolist() == [[3, 4]]
