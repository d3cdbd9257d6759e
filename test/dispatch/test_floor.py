"""Rule 6: the floor holds."""

import math

import numpy as np
import pytest

from irmrta_ros.core import InputError, Problem, Status
from irmrta_ros.dispatch.health import warnings
from shorthand import Mission, pairs
from yard import Yard

THREE = {"a:x": (90, 0.9), "b:y": (80, 0.9), "c:z": (70, 0.9)}


def bold(folder, review=0.0, floor=0.8):
    yard = Yard(folder, THREE, review, dispatch={"min_intact": floor})
    yard.set(delta=0.1)
    yard.observe()
    return yard


def one(robot, target, survival, **details):
    return Problem([[5]], [[survival]], robots=[robot], targets=[target], **details)


def test_neither_parameters_nor_any_suggestion_pass_it(tmp_path):
    yard = bold(tmp_path)
    plan = yard.sync()
    assert (plan.under_way, yard.status.true_intact) == (pairs("a:x b:y"), pytest.approx(0.81))
    assert plan.waiting[0].message.endswith("to 72.9%, below the floor of 80.0%")
    for options in ({}, {"override": True}, {"once": True}, {"once": True, "override": True}):
        assert yard.suggest(pairs("a:x b:y c:z"), **options).status == Status.BELOW_FLOOR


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
    yard = bold(tmp_path, math.inf)
    yard.configure(min_intact=floor)
    with pytest.raises(InputError, match="floor has changed"):
        yard.approve()
    assert (yard.sync().assignments, yard.status.min_intact) == (pairs(sent), floor)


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
    yard = bold(tmp_path, review=5)
    yard.model.set({"b:y": (80, 0.88)})
    assert yard.wait(5.5).under_way == pairs("a:x c:z")
    assert yard.told("would take the fleet below the floor")


def test_growing_risk_under_way_keeps_new_pairs_back(tmp_path):
    yard = Yard(tmp_path, THREE, math.inf, dispatch={"min_intact": 0.8})
    yard.targets = ["x"]
    yard.observe()
    yard.approve()
    yard.targets = ["x", "y"]
    assert yard.observe().assignments == pairs("a:x b:y")
    yard.model.set({"a:x": (90, 0.88)})
    assert yard.wait(0.5).under_way == yard.sync().assignments == pairs("a:x")


def test_the_riskiest_pair_that_has_worsened_is_called_back(tmp_path):
    yard = bold(tmp_path, floor=0.7)
    yard.model.set({"a:x": (90, 0.89), "b:y": (80, 0.8)})
    assert len(yard.wait(2).under_way) == 3
    assert yard.wait(0.5).under_way == pairs("a:x c:z")
    assert "below the floor" in yard.told("b is called back")[0].message


def test_a_pair_that_is_ending_anyway_takes_no_other_with_it(tmp_path):
    yard = bold(tmp_path, floor=0.7)
    yard.model.set({"a:x": None, "b:y": (80, 0.8)})
    assert yard.wait(5).under_way == pairs("b:y c:z") and len(yard.told("called back")) == 1


@pytest.mark.parametrize("restart", [False, True])
def test_a_higher_floor_calls_nobody_back(tmp_path, restart):
    yard = bold(tmp_path)
    yard.configure(min_intact=0.99)
    if restart:
        yard.restart_allocator()
    assert yard.wait(10).under_way == pairs("a:x b:y")
    assert yard.status.true_intact == pytest.approx(0.81)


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
    yard = bold(tmp_path)
    if raised:
        yard.configure(min_intact=0.95)
    else:
        yard.restart_allocator()
    yard.observe()
    yard.model.set({"a:x": (90, 0.8999)})
    assert yard.wait(5).under_way == pairs("a:x b:y")
    yard.model.set({"a:x": (90, 0.2)})
    assert pairs("a:x")[0] not in yard.wait(3).under_way


def test_a_pair_that_cannot_survive_counts_until_it_has_ended(tmp_path):
    yard = bold(tmp_path)
    yard.model.set({"a:x": (90, 0)})
    yard.targets.remove("y")
    assert yard.observe(after=0.5).under_way == pairs("a:x") and yard.status.true_intact == 0
    assert yard.submit(one("c", "z", 0.99)).under_way == pairs("a:x")


def test_a_countdown_that_no_longer_restarts_leaves_out_the_pair_that_worsened_most(tmp_path):
    safe = {"a:x": (90, 0.8), "b:y": (80, 0.99), "c:z": (70, 0.99), "d:w": (9, 0.99)}
    yard = Yard(
        tmp_path, safe | {"d:u": (9, 0.99), "d:v": (9, 0.99)}, 20, dispatch={"min_intact": 0.7}
    )
    yard.set(delta=0.1)
    for targets in ("uxyz", "vxyz", "wxyz"):
        yard.targets = list(targets)
        yard.wait(2)
    yard.model.set({"a:x": (90, 0.79), "b:y": (80, 0.85)})
    yard.wait(20)
    assert set(yard.sync().under_way) == set(pairs("a:x c:z d:w"))
