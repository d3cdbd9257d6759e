"""Rule 6: the floor holds."""

import math

import numpy as np
import pytest

from irmrta_ros.core import InputError, Problem, Status
from irmrta_ros.dispatch.health import warnings
from support.mission import Mission
from support.pairs import pairs
from support.table_mission import TableMission

THREE = {"a:x": (90, 0.9), "b:y": (80, 0.9), "c:z": (70, 0.9)}


def bold(folder, review=0.0, floor=0.8):
    mission = TableMission(folder, THREE, review, dispatch={"min_intact": floor})
    mission.set(delta=0.1)
    mission.observe()
    return mission


def one(robot, target, survival, **details):
    return Problem([[5]], [[survival]], robots=[robot], targets=[target], **details)


def test_neither_parameters_nor_any_suggestion_pass_it(tmp_path):
    mission = bold(tmp_path)
    plan = mission.sync()
    assert (plan.under_way, mission.status.true_intact) == (pairs("a:x b:y"), pytest.approx(0.81))
    assert plan.waiting[0].message.endswith("to 72.9%, below the floor of 80.0%")
    for options in ({}, {"override": True}, {"once": True}, {"once": True, "override": True}):
        assert mission.suggest(pairs("a:x b:y c:z"), **options).status == Status.BELOW_FLOOR


def test_it_counts_the_pairs_under_way_from_other_rounds(tmp_path):
    mission = Mission(tmp_path, dispatch={"min_intact": 0.8})
    mission.set(delta=0.1)
    mission.submit(one("a", "x", 0.85))
    assert mission.submit(one("b", "y", 0.9)).under_way == pairs("a:x")
    with pytest.raises(InputError, match=r"pinned pairs are below the floor.*76\.5%"):
        mission.submit(one("b", "y", 0.9, pinned=[(0, 0)]))
    assert mission.submit(one("a", "x", 0.7, pinned=[(0, 0)])).under_way == pairs("a:x")
    assert mission.status.true_intact == 0.7


def test_a_problems_own_floor_can_only_raise_it(tmp_path):
    mission = Mission(tmp_path, dispatch={"min_intact": 0.85})
    assert mission.submit(one("a", "x", 0.84, min_intact=0.1)).under_way == ()
    assert mission.submit(one("a", "x", 0.9, min_intact=0.95)).under_way == ()
    with pytest.raises(InputError, match="below the floor"):
        mission.submit(one("a", "x", 0.9, min_intact=0.95, pinned=[(0, 0)]))


@pytest.mark.parametrize(("floor", "sent"), [(0.85, "a:x"), (0.5, "a:x b:y c:z")])
def test_a_new_floor_replaces_the_proposal(tmp_path, floor, sent):
    mission = bold(tmp_path, math.inf)
    mission.configure(min_intact=floor)
    with pytest.raises(InputError, match="floor has changed"):
        mission.approve()
    assert (mission.sync().assignments, mission.status.min_intact) == (pairs(sent), floor)


def test_a_new_floor_unpins_a_submitted_pair(tmp_path):
    mission = Mission(tmp_path, math.inf)
    mission.submit(one("a", "x", 0.6, pinned=[(0, 0)]))
    mission.configure(min_intact=0.7)
    assert mission.sync().assignments == () and mission.sync().round == 2


def test_a_suggestion_solved_under_an_old_floor_does_not_pass_the_new_one(tmp_path):
    mission = Mission(tmp_path)
    mission.submit(one("a", "x", 0.6))
    mission.configure(min_intact=0.7)
    assert mission.suggest(pairs("a:x")).status == Status.STALE_ROUND
    assert mission.sync().under_way == ()


def test_it_is_checked_again_on_the_latest_estimate(tmp_path):
    mission = bold(tmp_path, review=5)
    mission.model.set({"b:y": (80, 0.88)})
    assert mission.wait(5.5).under_way == pairs("a:x c:z")
    assert mission.told("would take the fleet below the floor")


def test_growing_risk_under_way_keeps_new_pairs_back(tmp_path):
    mission = TableMission(tmp_path, THREE, math.inf, dispatch={"min_intact": 0.8})
    mission.targets = ["x"]
    mission.observe()
    mission.approve()
    mission.targets = ["x", "y"]
    assert mission.observe().assignments == pairs("a:x b:y")
    mission.model.set({"a:x": (90, 0.88)})
    assert mission.wait(0.5).under_way == mission.sync().assignments == pairs("a:x")


def test_the_riskiest_pair_that_has_worsened_is_called_back(tmp_path):
    mission = bold(tmp_path, floor=0.7)
    mission.model.set({"a:x": (90, 0.89), "b:y": (80, 0.8)})
    assert len(mission.wait(2).under_way) == 3
    assert mission.wait(0.5).under_way == pairs("a:x c:z")
    assert "below the floor" in mission.told("b is called back")[0].message


def test_a_pair_that_is_ending_anyway_takes_no_other_with_it(tmp_path):
    mission = bold(tmp_path, floor=0.7)
    mission.model.set({"a:x": None, "b:y": (80, 0.8)})
    assert mission.wait(5).under_way == pairs("b:y c:z") and len(mission.told("called back")) == 1


@pytest.mark.parametrize("restart", [False, True])
def test_a_higher_floor_calls_nobody_back(tmp_path, restart):
    mission = bold(tmp_path)
    mission.configure(min_intact=0.99)
    if restart:
        mission.restart_allocator()
    assert mission.wait(10).under_way == pairs("a:x b:y")
    assert mission.status.true_intact == pytest.approx(0.81)


def test_a_low_true_chance_is_a_warning_before_and_after_dispatch(tmp_path):
    mission = Mission(tmp_path, math.inf)
    plan = mission.submit(Problem(np.eye(2), np.full((2, 2), 0.7), pinned=[(0, 0), (1, 1)]))
    low = ["the true chance of no damage is 49%, below 50%"]
    assert warnings(plan, mission.status) == warnings(mission.approve(), mission.status) == low
    mission.dispatcher.cancel("r1", "")
    mission.configure(warn_below=0.7)
    assert warnings(mission.sync(), mission.status) == []


@pytest.mark.parametrize("raised", [False, True])
def test_a_pair_that_worsens_is_called_back_after_a_restart_or_a_raised_floor(tmp_path, raised):
    mission = bold(tmp_path)
    if raised:
        mission.configure(min_intact=0.95)
    else:
        mission.restart_allocator()
    mission.observe()
    mission.model.set({"a:x": (90, 0.8999)})
    assert mission.wait(5).under_way == pairs("a:x b:y")
    mission.model.set({"a:x": (90, 0.2)})
    assert pairs("a:x")[0] not in mission.wait(3).under_way


def test_a_pair_that_cannot_survive_counts_until_it_has_ended(tmp_path):
    mission = bold(tmp_path)
    mission.model.set({"a:x": (90, 0)})
    mission.targets.remove("y")
    assert mission.observe(after=0.5).under_way == pairs("a:x") and mission.status.true_intact == 0
    assert mission.submit(one("c", "z", 0.99)).under_way == pairs("a:x")


def test_a_countdown_that_no_longer_restarts_leaves_out_the_pair_that_worsened_most(tmp_path):
    safe = {"a:x": (90, 0.8), "b:y": (80, 0.99), "c:z": (70, 0.99), "d:w": (9, 0.99)}
    mission = TableMission(
        tmp_path, safe | {"d:u": (9, 0.99), "d:v": (9, 0.99)}, 20, dispatch={"min_intact": 0.7}
    )
    mission.set(delta=0.1)
    for targets in ("uxyz", "vxyz", "wxyz"):
        mission.targets = list(targets)
        mission.wait(2)
    mission.model.set({"a:x": (90, 0.79), "b:y": (80, 0.85)})
    mission.wait(20)
    assert set(mission.sync().under_way) == set(pairs("a:x c:z d:w"))
