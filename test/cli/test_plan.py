import json

import numpy as np
import pytest

from irmrta_ros.sites.model import _Sorties
from support.commands import irmrta
from support.reference import ROOT
from support.small_sites import write_site

# Greedy takes the first, and then it is too late for the second. The third is too far.
TASKS = """
hazards: [{name: wear, rate: 0.0001, polygon: [[0, 0], [20, 0], [20, 10], [0, 10]]}]
tasks:
  - {name: $rich$, at: [3, 5], value: 200, duration: 20}
  - {name: soon, at: [11, 5], value: 100, duration: 5, deadline: 25}
  - {name: late, at: [18, 9], value: 50, deadline: 10}
"""


def as_json(*arguments):
    result = irmrta(*arguments, "--json")
    assert result.code == 0, result.err
    return json.loads(result.out)


def test_it_prints_and_plots_the_order_the_times_and_what_is_left_out(tmp_path):
    result = irmrta("plan", write_site(tmp_path, TASKS), "--plot", tmp_path / "plan.svg")
    summary, _, first, second, home, left_out = result.out.splitlines()
    assert summary == "2 of 3 tasks planned, worth 300 of 350"
    assert first.split() == ["ant", "soon", "0:00", "0:10", "0:16", "0:25"]
    assert "$rich$" in second and "(goes home)" in home
    assert "late is left out" in left_out and "too late" in left_out
    assert "$rich$" in (tmp_path / "plan.svg").read_text().replace("\\$", "$")


def test_a_simulation_that_looks_ahead_does_what_was_planned(tmp_path):
    site = write_site(tmp_path, TASKS)
    plan, mission = as_json("plan", site), as_json("simulate", site, "--for", 90, "--look-ahead")
    assert (plan["planned"], plan["left_out"]) == (2, 1)
    assert plan["value"] == mission["value"] == 300
    planned = {e["task"]: e["finish"] for e in plan["entries"] if e["robot"] and e["task"]}
    done = {task["name"]: task["finished"] for task in mission["tasks"] if task["finished"]}
    assert done == pytest.approx(planned, abs=2)
    assert as_json("simulate", site, "--for", 90)["value"] == 200


def test_a_site_with_no_tasks(tmp_path):
    result = irmrta("plan", write_site(tmp_path), "--plot", tmp_path / "plan.png")
    assert result.out == "0 of 0 tasks planned, worth 0 of 0\n"
    assert (tmp_path / "plan.png").exists()


def test_one_flag_shows_the_difference_on_the_busy_sample():
    mission = "simulate", ROOT / "config/sites/busy_plant.yaml", "--for", 420
    assert as_json(*mission, "--look-ahead")["value"] > 1.25 * as_json(*mission)["value"]


def test_a_reason_that_is_added_to_the_model_holds_for_the_plan(tmp_path, monkeypatch):
    usual = _Sorties.forbidden

    def with_heights(sorties):
        high = [state.task.name == "high" for state in sorties.tasks]
        return {"it is too high": np.broadcast_to(high, sorties.length.shape), **usual(sorties)}

    monkeypatch.setattr(_Sorties, "forbidden", with_heights)
    tasks = "tasks: [{name: high, at: [3, 5], value: 99}, {name: low, at: [9, 5], value: 50}]"
    found = json.loads(
        irmrta("simulate", write_site(tmp_path, tasks), "--look-ahead", "--json").out
    )
    assert {task["name"]: task["state"] for task in found["tasks"]} == {
        "high": "waiting",
        "low": "done",
    }
    assert "it is too high" in irmrta("plan", write_site(tmp_path, tasks)).out
