"""Rule 2: hold, call back and out of service always work."""

import math

import pytest

from irmrta_ros.core import InputError, Problem, Status
from irmrta_ros.dispatch import orders
from irmrta_ros.dispatch.dispatcher import Dispatcher
from irmrta_ros.domain.health import Level
from irmrta_ros.storage.database import StorageError
from support import reference
from support.mission import Mission, fail_writes
from support.pairs import PAPER, pairs
from support.table_mission import TableMission

TABLE = {"a:x": (90, 0.95), "b:x": (50, 0.95), "a:y": (40, 0.95), "c:y": (80, 0.95)}


@pytest.fixture
def mission(tmp_path):
    mission = TableMission(tmp_path, TABLE)
    assert mission.observe().under_way == pairs("a:x c:y")
    return mission


def test_brakes_work_on_a_failed_disk_and_are_stored_once_it_mends(tmp_path):
    mission = TableMission(tmp_path, TABLE, review=5)
    mission.observe()
    fail_writes(mission.store)
    dispatcher = mission.dispatcher
    for receipt in (
        dispatcher.hold_dispatch(True),
        dispatcher.cancel("a", ""),
        dispatcher.set_service("c", False),
    ):
        assert receipt.success and "could not be stored" in receipt.message
    plan = mission.wait(20)
    assert (plan.held, plan.under_way, set(plan.assignments)) == (True, (), {*pairs("b:x a:y")})
    (alert,) = mission.status.alerts
    assert (alert.level, alert.kind) == (Level.ERROR, "fault") and "restart" in alert.message
    with pytest.raises(StorageError):
        mission.submit(reference.appendix())
    fail_writes(mission.store, False)
    mission.wait(1)
    assert not mission.status.alerts
    mission.restart_allocator()
    restored = mission.observe()
    assert restored.held and restored.assignments == plan.assignments
    assert restored.round > plan.round
    for way_out in ("irmrta resume", "irmrta service ROBOT in", "irmrta allow ROBOT"):
        assert mission.told(way_out)[0].level == Level.WARN


def test_an_allocator_that_cannot_store_anything_starts_held(tmp_path):
    mission = TableMission(tmp_path, TABLE)
    fail_writes(mission.store)
    assert Dispatcher(mission.store, mission.dispatcher.fleet.policy).advance(0).held


def test_a_call_back_outlasts_a_gap_but_not_its_target(mission):
    assert mission.dispatcher.cancel("a", "x").message == "a:x is cancelled."
    assert (
        mission.sync().under_way == pairs("c:y b:x") and mission.told("cancelled")[0].robot == "a"
    )
    mission.robots["b"] = "repair"
    for absence, sent in ((299, False), (299, False), (301, True)):
        mission.targets.remove("x")
        mission.observe()
        mission.observe(after=absence)
        mission.targets.append("x")
        assert (pairs("a:x")[0] in mission.observe().under_way) == sent


def test_a_call_back_outlasts_new_parameters_with_no_world(tmp_path):
    mission = Mission(tmp_path)
    mission.submit(reference.appendix())
    mission.dispatcher.cancel("r10", "")
    assert mission.sync().under_way == PAPER[1:]
    plan = mission.set(delta=0.7)
    assert plan.round == 2 and PAPER[0] not in plan.assignments
    assert PAPER[0] not in mission.submit(reference.appendix()).assignments


def test_a_call_back_can_be_repeated_and_lifted(mission):
    for _ in range(2):
        mission.dispatcher.cancel("c", "y")
    mission.dispatcher.cancel("a", "x")
    mission.robots["b"] = "repair"
    assert mission.observe().under_way == pairs("a:y")
    assert mission.status.called_back == pairs("c:y a:x")
    assert "not called back from 'x'" in mission.dispatcher.allow("c", "x").message
    assert mission.dispatcher.allow("c", "").message == "c:y may be proposed again."
    mission.sync()
    assert mission.status.called_back == pairs("a:x")


def test_the_oldest_call_backs_lapse_beyond_the_limit(mission, monkeypatch):
    monkeypatch.setattr(orders, "MOST_CALL_BACKS", 1)
    mission.dispatcher.cancel("a", "")
    mission.dispatcher.cancel("c", "")
    assert mission.store.orders.cancelled == pairs("c:y")


@pytest.mark.parametrize(
    ("robot", "target", "named"),
    [("b", "", "'b' is not sent to a target"), ("a", "y", "to 'y'"), ("a", "\n", "control")],
)
def test_only_a_robot_that_is_sent_can_be_called_back(mission, robot, target, named):
    with pytest.raises(InputError, match=named):
        mission.dispatcher.cancel(robot, target)


def test_a_robot_called_back_during_a_review_can_be_reassigned(tmp_path):
    mission = TableMission(tmp_path, TABLE, review=30, memory=5)
    mission.targets.remove("y")
    mission.observe()
    mission.approve()
    mission.targets.append("y")
    assert mission.observe().assignments == pairs("a:x c:y")
    mission.dispatcher.cancel("a", "x")
    assert mission.sync().round == 3
    assert mission.suggest(pairs("a:y"), round=2).status == Status.STALE_ROUND
    assert mission.suggest(pairs("a:y"), override=True).followed
    assert [lesson.assignments for lesson in mission.supervision.lessons][1:] == [pairs("a:y")]


def test_a_pinned_pair_that_is_called_back_frees_its_robot_with_no_world(tmp_path):
    mission = Mission(tmp_path)
    mission.submit(Problem([[5, 4]], [[0.9, 0.9]], pinned=[(0, 0)]))
    mission.dispatcher.cancel("r1", "")
    assert mission.sync().under_way == pairs("r1:t2")
    assert mission.sync().round == 2


def test_a_robot_out_of_service_is_replaced_and_comes_back(mission):
    assert mission.dispatcher.set_service("a", False).message == "a is out of service."
    plan = mission.sync()
    assert (plan.under_way, plan.out_of_service) == (pairs("c:y b:x"), ("a",))
    del mission.robots["a"]
    mission.observe()
    assert mission.dispatcher.set_service("a", True).message == "a is in service."
    with pytest.raises(InputError, match="unknown robot 'a'"):
        mission.dispatcher.set_service("a", False)


def test_a_submission_picks_another_robot_for_one_out_of_service(tmp_path):
    mission = Mission(tmp_path, review=math.inf)
    mission.submit(reference.appendix())
    mission.dispatcher.set_service("r10", False)
    for plan in (mission.sync(), mission.submit(reference.appendix())):
        assert len(plan.assignments) > 1 and "r10" not in dict(plan.assignments)
    assert mission.approve().dropped == ()
    mission.submit(reference.appendix())
    mission.dispatcher.set_service("r10", True)
    assert mission.sync(after=5).assignments == PAPER
