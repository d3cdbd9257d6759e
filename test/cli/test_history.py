import csv
import json

import pytest
import yaml

from irmrta_ros.core import Problem
from support.commands import irmrta
from support.mission import Mission


@pytest.fixture
def learned(tmp_path):
    mission = Mission(tmp_path)
    mission.submit(Problem([[5], [1]], [[0.7], [0.6]], robots=["=1+1", "@é"]))
    mission.suggest([("@é", "t1")])
    return mission.suggest([("=1+1", "t1")]).parameters


def test_exports(learned, tmp_path):
    table, parameters = tmp_path / "h.csv", tmp_path / "p.yaml"
    result = irmrta(
        "history", "--state-dir", tmp_path, "--csv", table, "--params", parameters, "--json"
    )
    assert json.loads(result.out)["entries"][2]["assignments"] == [
        {"robot": "=1+1", "target": "t1"}
    ]
    rows = list(csv.DictReader(table.read_text("utf-8-sig").splitlines()))
    assert [row["assignments"] for row in rows] == ["", "'@é:t1", "'=1+1:t1"]
    assert (
        rows[1]["message"].startswith("'=1+1:t1 outranks")
        and float(rows[2]["beta"]) == learned.beta
    )
    assert yaml.safe_load(parameters.read_text())["/**"]["ros__parameters"] == vars(learned.values)
    assert "round 1: =1+1:t1 (accepted)" in irmrta("history", "--state-dir", tmp_path).out


def test_mistakes_destroy_nothing(learned, tmp_path):
    assert irmrta("history", "--state-dir", tmp_path / "none").code == 3
    assert not (tmp_path / "none").exists()
    for path in ("journal.sqlite3", "none/h.csv"):
        assert irmrta("history", "--state-dir", tmp_path, "--csv", tmp_path / path).code == 2
