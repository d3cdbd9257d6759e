"""A submitted problem governs only the robots and targets that it names."""

import math

import numpy as np
import pytest

from irmrta_ros.core import InputError, Problem
from irmrta_ros.domain import limits
from irmrta_ros.domain.records import Basis, Phase
from support import reference
from support.mission import Mission
from support.pairs import BOLD, pairs
from support.table_mission import TableMission

TWO = {"a:x": (90, 0.95), "b:y": (80, 0.95)}


def one(robot, target, survival=0.9, reward=5, **details):
    return Problem([[reward]], [[survival]], robots=[robot], targets=[target], **details)


def test_earlier_pairs_carry_on_and_their_risk_counts(tmp_path):
    mission = Mission(tmp_path)
    mission.submit(one("a", "x"))
    details = {"features": {"d": [[7]]}, "kinds": ["leak"], "preference": [[1]]}
    plan = mission.submit(one("b", "y", **details))
    assert (plan.under_way, plan.picks[0].basis) == (pairs("a:x b:y"), Basis.KEPT)
    assert plan.assessment.true_intact == pytest.approx(0.81)
    problem = mission.supervision.rounds.find(0).problem
    assert (problem.features["d"][0, 0], problem.preference[0, 0]) == (7, 1)
    assert problem.kinds == ("leak", "")
    assert mission.submit(one("a", "z")).under_way == pairs("b:y a:z")
    assert mission.submit(one("c", "y")).under_way == pairs("a:z c:y")


def test_the_rest_of_the_world_is_served_beside_a_submission(tmp_path):
    mission = TableMission(tmp_path, TWO | {"c:z": (70, 0.95), "c:y": (500, 0.99)}, math.inf)
    mission.observe()
    mission.submit(
        Problem([[5, 0], [0, 0]], [[0.85] * 2] * 2, robots=["a", "c"], targets=["x", "z"])
    )
    assert mission.wait(20).round == 2
    mission.approve()
    plan = mission.wait(1)
    assert plan.assignments == pairs("a:x b:y") and "submitted" in plan.waiting[0].message
    assert plan.assessment.true_intact == pytest.approx(0.85 * 0.95)


def test_what_a_submission_left_idle_is_used_after_a_while(tmp_path):
    mission = TableMission(tmp_path, TWO, math.inf)
    mission.observe()
    mission.submit(
        Problem([[5, 0], [0, 0]], [[0.9] * 2] * 2, robots=["a", "b"], targets=["x", "y"])
    )
    mission.approve()
    assert mission.wait(29.5).state == Phase.DISPATCHED
    assert mission.wait(1).assignments == pairs("a:x b:y")


@pytest.mark.parametrize(("figures", "kept"), [((-5, 0.5), True), (None, False)])
def test_the_model_ends_a_submitted_pair_only_if_it_is_impossible(tmp_path, figures, kept):
    mission = TableMission(tmp_path, {"a:x": figures})
    mission.observe()
    assert mission.submit(one("a", "x")).under_way == pairs("a:x")
    assert bool(mission.wait(5).under_way) == kept
    assert mission.status.true_intact == (0.9 if kept else 1)


def test_a_submission_follows_the_world_but_keeps_names_that_it_never_had(tmp_path):
    mission = TableMission(tmp_path, TWO | {"c:z": None}, math.inf)
    mission.observe()
    names = {"robots": ["a", "b", "c", "new", "d"], "targets": ["x", "y", "z", "w", "unseen"]}
    assert len(mission.submit(Problem(np.eye(5), np.full((5, 5), 0.99), **names)).assignments) == 5
    assert mission.sync().round == 2
    mission.robots["a"] = "repair"
    mission.targets.remove("y")
    assert mission.observe().assignments == pairs("c:z new:w d:unseen")
    plan = mission.approve()
    assert (plan.round, plan.under_way, plan.dropped) == (3, pairs("c:z"), pairs("new:w d:unseen"))


def test_teaching_on_an_older_round_moves_nobody(tmp_path):
    mission = Mission(tmp_path)
    mission.submit(reference.appendix())
    sent = mission.submit(reference.appendix()).under_way
    assert "only teaches" in mission.suggest(BOLD, round=1).message
    plan = mission.sync()
    assert (plan.round, plan.under_way, plan.parameters.revision) == (2, sent, 2)
    assert mission.undo().round == 2


@pytest.mark.parametrize(
    "other",
    [
        one("a", "x", 0.8),
        one("a", "y"),
        one("a", "x", min_intact=0.1),
        one("a", "x", features={"d": [[1]]}),
    ],
)
def test_a_request_id_is_for_one_problem(tmp_path, other):
    mission = Mission(tmp_path)
    mission.submit(one("a", "x"), "id")
    mission.submit(other, "another id")
    mission.restart_allocator()
    assert mission.dispatcher.submit(one("a", "x"), "id", 0).round == 1
    with pytest.raises(InputError, match="'id' was used for another problem"):
        mission.submit(other, "id")
    with pytest.raises(InputError, match="control character"):
        mission.submit(other, "\n")


def test_limits_count_the_pairs_under_way_and_the_ids_kept(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_ROBOTS", 1)
    monkeypatch.setattr(limits, "MAX_KEPT_ROUNDS", 2)
    mission = Mission(tmp_path)
    for request_id in "abc":
        mission.submit(one("a", "x"), request_id)
    assert [item.request_id for item in mission.store.orders.submissions] == ["b", "c"]
    with pytest.raises(InputError, match="2 robots are more than the limit"):
        mission.submit(one("b", "y"))


@pytest.mark.parametrize("own_pin", [False, True])
def test_with_no_world_a_call_back_moves_nobody_else(tmp_path, own_pin):
    mission = Mission(tmp_path)
    names = {
        "robots": ["b", "a" if own_pin else "c"],
        "targets": ["y", "z", "x" if own_pin else "w"],
    }
    mission.submit(one("a", "x"))
    mission.submit(
        Problem([[9, 1, 0], [0, 0, 0]], np.full((2, 3), 0.99), pinned=[(1, 2)] * own_pin, **names)
    )
    mission.suggest(pairs("b:z"), once=True)
    mission.dispatcher.cancel("a", "")
    plan = mission.sync()
    assert (plan.round, plan.under_way) == (2 + own_pin, pairs("b:z"))


def test_a_robot_whose_new_pair_is_dropped_keeps_its_old_one(tmp_path):
    mission = TableMission(tmp_path, TWO)
    sent = mission.observe().under_way
    plan = mission.submit(one("a", "typo"))
    assert (plan.under_way, plan.dropped) == (sent, pairs("a:typo"))
    names = {"robots": ["a", "b"], "targets": ["typo", "x"]}
    assert mission.submit(Problem(np.eye(2), np.full((2, 2), 0.95), **names)).under_way == pairs(
        "b:x"
    )
