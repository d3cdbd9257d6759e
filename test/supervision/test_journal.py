import math
import os
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path

import pytest

import reference
from irmrta_ros.core import InputError, Problem, RiskParameters
from irmrta_ros.storage.database import StorageError
from irmrta_ros.supervision.journal import FILE_NAME, Journal
from shorthand import BOLD, CAUTIOUS, Mission


@pytest.fixture
def mission(tmp_path):
    mission = Mission(tmp_path, review=math.inf, memory=5)
    mission.submit(reference.appendix())
    return mission


def test_a_restart_brings_back_parameters_memory_replies_and_undo(mission):
    first = mission.suggest(BOLD, request_id="a")
    second = mission.suggest(CAUTIOUS)
    mission.restart_supervisor(RiskParameters(beta=2))
    supervision = mission.supervision
    assert supervision.restored and supervision.revision == second.parameters
    assert [lesson.assignments for lesson in supervision.lessons] == [CAUTIOUS]
    assert mission.suggest(BOLD, request_id="a") == first
    undone = [supervision.undo(key, 0).parameters for key in ("u", "u", "v")]
    assert [risk.revision for risk in undone] == [4, 4, 5]
    assert (undone[0].values, undone[2].values) == (first.parameters.values, RiskParameters())
    with pytest.raises(InputError, match="no change to undo"):
        supervision.undo("", 0)
    assert supervision.reset("", 0).parameters.beta == 2


def test_configured_values_rule_until_something_is_learned(mission):
    mission.restart_supervisor(RiskParameters(beta=2))
    assert not mission.supervision.restored and mission.supervision.revision.beta == 2


def test_a_full_disk_changes_nothing_and_passes(mission):
    mission.submit(Problem([[1] * 1000], [[0.9] * 1000]))
    connection, before = mission.journal._database._connection, mission.supervision.revision
    connection.execute("PRAGMA max_page_count=1")
    with pytest.raises(StorageError, match="disk is full"):
        mission.suggest((), request_id="a")
    assert (mission.supervision.revision, mission.journal.revision()[0]) == (before, before)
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
