"""What a release has fixed. Add to released/; never change what is there."""

import importlib
import json
import sqlite3
from contextlib import closing

import pytest

from irmrta_ros.core import RiskParameters
from reference import ROOT
from shorthand import BOLD, SWAPPED, Mission

RELEASED = ROOT / "test/released"


def test_released_messages_keep_their_fields():
    for name, fields in json.loads((RELEASED / "interfaces.json").read_text()).items():
        folder, kind, *part = name.split(".")
        kind = getattr(importlib.import_module(f"irmrta_ros.{folder}"), kind)
        found = (getattr(kind, *part) if part else kind).get_fields_and_field_types()
        assert " ".join(f"{key}:{spelt}" for key, spelt in found.items()) == fields


def test_stored_state_of_format_1_opens(tmp_path):
    for name in ("journal", "allocator"):
        with closing(sqlite3.connect(tmp_path / f"{name}.sqlite3")) as connection:
            connection.executescript((RELEASED / f"{name}-1.sql").read_text())
    mission = Mission(tmp_path)
    assert mission.suggest(BOLD, request_id="bold").distance == pytest.approx(0.378299, abs=1e-6)
    (lesson,) = mission.supervision.lessons
    assert set(lesson.assignments) == set(SWAPPED) and lesson.round.problem.rewards[0, 0] == 67
    assert len(mission.journal.entries()) == 3
    assert [mission.supervision.undo("", 0) for _ in "12"][1].parameters.values == RiskParameters()
    assert (mission.store.orders.round, mission.sync().out_of_service) == (1, ("r1",))
