import json

import numpy as np
import pytest

from irmrta_ros.capture.scenario import Scenario
from irmrta_ros.core import InputError
from irmrta_ros.domain.records import Assignment
from irmrta_ros.files.problem_file import parse_assignment, read_problem_file, write_assignment
from irmrta_ros.files.settings import read_settings
from irmrta_ros.fleet.description import FleetDescription

BOMB = "a0: &a0 [1, 1]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(60))


@pytest.fixture
def saved(tmp_path):
    def save(text, name="file.yaml"):
        (tmp_path / name).write_text(text, "utf-16")
        return tmp_path / name

    return save


def test_yaml_scalars_are_read_by_their_use(saved):
    text = """{" Robots ": [007, no], TARGETS: [1e3, 010], pinned: ["no:010"],
    Rewards: [[1e-3, 010], [-.inf, 2]], survival: [[95%, 1], [~, 0.5]]}"""
    problem = read_problem_file(saved(text))
    assert (problem.robots, problem.targets) == (("007", "no"), ("1e3", "010"))
    assert problem.rewards.tolist() == [[0.001, 10], [-np.inf, 2]]
    assert (problem.survival.tolist(), problem.pinned) == ([[0.95, 1], [0, 0.5]], ((1, 1),))


def test_a_file_that_was_copied_with_its_code_fence(saved):
    assert read_problem_file(saved("```yaml\nrewards: [[1]]\nsurvival: [[1]]\n```\n")).shape == (
        1,
        1,
    )


def test_json_with_nan_and_null(saved, caplog):
    text = json.dumps({"rewards": [[np.nan, None, 3]], "survival": [[1, 1, 0.5]]})
    assert read_problem_file(saved(text, "p.json")).rewards.tolist() == [[-np.inf, -np.inf, 3]]
    assert "2 pairs marked as forbidden" in caplog.text


@pytest.mark.parametrize(
    ("text", "name", "message"),
    [
        ("rewards: [[1]]\nsurvivle: [[1]]", "p.yaml", "did you mean 'survival'"),
        ("rewards: [[1]]", "p.yaml", "'survival' is missing"),
        ("rewards: [[1]]\nsurvival: [[90]]", "p.yaml", "survival, row 1, column 1.*90%"),
        ("rewards: [[1], [1, 2]]\nsurvival: []", "p.yaml", "row 2 has 2 values"),
        ("rewards: [[1]]\nRewards: [[2]]", "p.yaml", "twice"),
        ("rewards: [[1]", "p.yaml", "line 2"),
        (BOMB, "p.yaml", "aliases expanded"),
        ("[" * 100_000, "p.yaml", "nest"),
        ("[" * 100_000, "p.json", "nested"),
    ],
    ids=range(9),
)
def test_bad_problems_name_the_file_and_the_cause(saved, text, name, message):
    with pytest.raises(InputError, match=f"{name}: .*{message}"):
        read_problem_file(saved(text, name))


def test_settings_get_the_same_care(saved):
    scenario = read_settings(Scenario, saved('Robots: {Repair Time: "2,5", count: 1e1}'))
    assert (scenario.robots.repair_time, scenario.robots.count) == (2.5, 10)
    fleet = "arena: [0, 0, 1, 1]\ntargets: [{radius: 1, value: 1}]\nrobots: [{name: 007, %s}]"
    assert (
        read_settings(FleetDescription, saved(fleet % "radius: 1, speed: 1")).robots[0].name
        == "007"
    )
    for keys, message in (("radius: 1, sped: 1", "'speed'"), ("radius: 0, speed: 1", "radius")):
        with pytest.raises(InputError, match=f"robots: item 1.*: .*{message}"):
            read_settings(FleetDescription, saved(fleet % keys))
    with pytest.raises(InputError, match="larger than the limit"):
        read_settings(Scenario, saved("#" * 1_000_000))


def test_a_colon_in_a_name():
    pair = Assignment("a:b", "c")
    assert parse_assignment(write_assignment(pair)) == pair


def test_a_problem_file_has_a_floor_kinds_and_features(tmp_path):
    path = tmp_path / "p.yaml"
    text = "rewards: [[5, 0]]\nsurvival: [[0.9, 0.9]]\nmin_intact: 70%\nkinds: [leak, 007]\n"
    path.write_text(text + "features: {Distance (m): [[2.5, null]]}")
    problem = read_problem_file(path)
    assert (problem.min_intact, problem.kinds) == (0.7, ("leak", "007"))
    assert problem.features["Distance (m)"].tolist() == [[2.5, 0]]
    for features, named in (("[1]", "a name and a matrix"), ("{d: [[~, 1]]}", "feature 'd' of r1")):
        path.write_text(f"{text}features: {features}")
        with pytest.raises(InputError, match=named):
            read_problem_file(path)
