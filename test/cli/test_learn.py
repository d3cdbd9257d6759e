import json

import pytest

from support.commands import irmrta
from support.reference import ROOT

PAST = ROOT / "examples/past_rounds.yaml"
TODAY = {"robots": ["ant", "bee"], "rewards": [[99], [90]], "survival": [[0.95], [0.95]]}


def test_learn_then_allocate(tmp_path):
    saved, today = tmp_path / "habits.npz", tmp_path / "today.json"
    today.write_text(json.dumps(TODAY | {"features": {"distance": [[30], [4]]}}))
    assert "prefers nearer robots" in irmrta("learn", PAST, "--save", saved).out
    assert "ant:t1" in irmrta("allocate", today).out
    assert "bee:t1 is by habit" in irmrta("allocate", today, "--habits", saved).out
    (more := tmp_path / "more.yaml").write_text("- {problem: today.json, chosen: [bee:t1]}")
    result = json.loads(irmrta("learn", more, "--habits", saved, "--json").out)
    assert result["corrected"] == [False] and result["habits"][0]["name"] == "feature:distance"


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ({"chosen": ["wasp:t1"]}, "round 1: unknown robot 'wasp'"),
        ({"rewards": [[0], [1]]}, "round 1: ant:t1 is forbidden"),
        ({"features": {"d": [[1, 2]]}}, "feature 'd' is 1x2, not 2x1"),
        ({"problem": "other.yaml"}, "unknown key"),
    ],
)
def test_a_bad_round_is_named_and_nothing_is_saved(tmp_path, change, named):
    (path := tmp_path / "past.json").write_text(
        json.dumps([TODAY | {"chosen": ["ant:t1"]} | change])
    )
    result = irmrta("learn", path, "--save", tmp_path / "habits.npz")
    assert result.code == 2 and named in result.err and not (tmp_path / "habits.npz").exists()
