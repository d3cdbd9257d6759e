import json
import math
import statistics
import subprocess
import sys

import pytest

from support.commands import irmrta
from support.reference import ROOT
from support.small_sites import write_site

HEAT = "hazards: [{name: heat, rate: 0.01, polygon: [[8, 0], [12, 0], [12, 10], [8, 10]]}]"
TASKS = """
tasks:
  - {name: far, at: [18, 5], value: 100, duration: 5}
  - {name: late, at: [18, 9], value: 50, deadline: 10}
"""
PLANT = ROOT / "config/sites/plant.yaml"


def simulate(*arguments):
    result = irmrta("simulate", *arguments, "--json")
    assert result.code == 0, result.err
    return json.loads(result.out)


@pytest.fixture
def small(tmp_path):
    return write_site(tmp_path, f"{HEAT}\nsimulation: {{danger: 0}}{TASKS}")


def test_times_value_and_damage_have_their_closed_forms(small):
    found = simulate(small, "--for", 60)
    assert (found["value"], found["done"], found["expired"]) == (100, 1, 1)
    assert found["expected_damage"] == pytest.approx(2 * 4 * 0.01, abs=0.01)
    far, late = (
        [task[key] for key in ("name", "state", "robot", "finished")] for task in found["tasks"]
    )
    assert far == ["far", "done", "ant", pytest.approx(17 + 5, abs=1.5)]
    assert late == ["late", "expired", "", None]


def test_flags_come_before_the_users_file_and_that_before_the_sample(small, tmp_path):
    (path := tmp_path / "p.yaml").write_text("/**: {ros__parameters: {delta: 0.95}}")
    assert simulate(small, "--for", 60, "--params-file", path)["done"] == 0
    assert simulate(small, "--for", 60, "--params-file", path, "--delta", 0.9)["done"] == 1
    assert "far still waits: " in irmrta("simulate", small, "--for", 9, "--repair-weight", 1000).out
    small.write_text(small.read_text().replace("0.01", "0.05"))
    assert "floor of 70.0%" in irmrta("simulate", small, "--for", 9, "--delta", 0.1).out


def test_seeds_repeat_differ_and_are_averaged(tmp_path):
    arrivals = "simulation: {arrivals: [{name: t, at: [14, 5], value: 90, every: 25}], danger: 3}"
    path = write_site(tmp_path, f"{HEAT}\n{arrivals}")
    together = simulate(path, "--for", 200, "--seeds", 3)
    alone = [simulate(path, "--for", 200, "--seed", seed) for seed in range(3)]
    damages = [each["expected_damage"] for each in alone]
    assert together["tasks"] == alone[0]["tasks"] != alone[1]["tasks"]
    assert together["expected_damage"] == pytest.approx(statistics.mean(damages))
    error = statistics.stdev(damages) / math.sqrt(3)
    assert together["standard_errors"]["expected_damage"] == pytest.approx(error)
    assert "(2 missions, as mean" in irmrta("simulate", path, "--for", 5, "--seeds", 2).out


def test_it_needs_no_ros_stores_nothing_and_repeats_in_another_process(tmp_path):
    script = "import sys; sys.modules['rclpy'] = None; from irmrta_ros.cli.main import main; main()"
    command = [sys.executable, "-c", script, "simulate", PLANT, "--for", "100", "--json"]
    other = subprocess.run(command, capture_output=True, text=True, check=True)
    assert json.loads(other.stdout) == simulate(PLANT, "--for", 100, "--plot", tmp_path / "m.png")
    assert [path.name for path in tmp_path.iterdir()] == ["m.png"]


@pytest.mark.parametrize(
    ("text", "words"),
    [("min_intact: 2", "p.yaml: min_intact must be"), ("delta: 0.999", "delta")],
)
def test_a_bad_parameter_is_named(small, tmp_path, text, words):
    (path := tmp_path / "p.yaml").write_text(f"/**: {{ros__parameters: {{{text}}}}}")
    result = irmrta("simulate", small, "--params-file", path)
    assert result.code == 2 and words in result.err


def test_a_parameter_that_has_no_effect_is_named(small, tmp_path, caplog):
    (path := tmp_path / "p.yaml").write_text(
        "/supervisor: {ros__parameters: {min_intact: 0.1}}\n"
        "/plant/allocator: {ros__parameters: {min_intact: 0.99}}"
    )
    assert simulate(small, "--for", 30, "--params-file", path)["done"] == 1
    assert caplog.text.count("makes no use of min_intact") == 2
    assert simulate(small, "--for", 30, "--params-file", path, "--namespace", "plant")["done"] == 0


def test_a_task_that_came_too_late_for_any_plan_says_so(tmp_path):
    arrivals = "arrivals: [{name: t, at: [18, 5], value: 90, deadline: 10, every: 20}]"
    path = write_site(tmp_path, f"simulation: {{{arrivals}}}")
    tasks = simulate(path, "--for", 150, "--look-ahead")["tasks"]
    reasons = {task["reason"] for task in tasks if task["state"] == "expired"}
    assert reasons == {"no robot can go: it would be too late"}


def test_it_says_why_a_task_expired_and_which_alerts_came(tmp_path):
    task = "tasks: [{name: far, at: [18, 5], value: 100, deadline: 40}]"
    path = write_site(tmp_path, f"{HEAT}\n{task}")
    assert "far expired: ant would need" in irmrta("simulate", path, "--delta", 0.95).out
    arrivals = "arrivals: [{name: t, at: [14, 5], value: 90, every: 20}]"
    path = write_site(tmp_path, f"{HEAT}\nsimulation: {{danger: 500, repair_time: 1, {arrivals}}}")
    text = irmrta("simulate", path, "--for", 150).out
    assert "t failed: ant: damaged" in text and "alert: the hazards' rates seem too low" in text
