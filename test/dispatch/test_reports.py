"""What the allocator answers and reports, word for word."""

import math
from dataclasses import replace

import pytest

from irmrta_ros.core import InputError, Problem
from irmrta_ros.dispatch import review
from irmrta_ros.dispatch.health import allocator_health, warnings
from irmrta_ros.domain.events import DispatchStatus, Event
from irmrta_ros.domain.health import Level
from irmrta_ros.domain.records import AllocatorState, Pick, Receipt, WaitingTarget
from support.mission import Mission, SlowWorker, fail_writes
from support.pairs import pairs
from support.table_mission import TableMission

TWO = {"a:x": (90, 0.95), "b:y": (80, 0.9)}


def test_every_command_has_its_receipt_and_its_event(tmp_path):
    mission = TableMission(tmp_path, TWO, math.inf)
    mission.observe()
    dispatcher, problem = mission.dispatcher, Problem([[5]], [[0.9]])
    for command, message, robot in (
        (lambda: dispatcher.hold_dispatch(True), "Dispatch is held.", ""),
        (lambda: dispatcher.hold_dispatch(False), "Dispatch is running.", ""),
        (lambda: dispatcher.allow("a", ""), "'a' is not called back from a target.", "a"),
        (lambda: dispatcher.set_service("b", True), "b is in service.", "b"),
    ):
        assert command() == Receipt(True, message)
        assert mission.sync().round == 1
        assert mission.events[-1] == Event("order", message, Level.OK, 1, robot)
    for seconds, word in ((5, "held"), (0, "free")):
        receipt = dispatcher.hold_review("me", 0, seconds, 0)
        assert receipt == Receipt(True, f"The countdown of round 1 is {word}.")
    for word in ("", "already "):
        assert dispatcher.approve(0, 0, 0) == Receipt(True, f"Round 1 is {word}dispatched.")
        mission.sync()
    for _ in range(2):
        assert dispatcher.submit(problem, "id", 0) == Receipt(True, "The problem is round 2.", 2)
    fail_writes(mission.store)
    assert dispatcher.hold_dispatch(True).message.startswith("Dispatch is held. This could not")


def test_a_round_is_told_from_proposal_to_end(tmp_path):
    mission = TableMission(tmp_path, TWO, review=1)
    mission.observe()
    mission.targets.remove("y")
    mission.wait(1.5)
    mission.model.set({"a:x": None})
    mission.wait(3)
    assert [replace(event, time=0.0) for event in mission.events] == [
        Event("proposed", "Round 1 proposes a:x b:y.", Level.OK, 1),
        Event(
            "withdrawn", "Round 1 is withdrawn: b:y cannot go, as the target has gone.", Level.OK, 1
        ),
        Event("proposed", "Round 2 proposes a:x.", Level.OK, 2),
        Event("dispatched", "Round 2 sends a:x.", Level.OK, 2),
        Event("ended", "a is called back from x: there is no way.", Level.WARN, 2, "a", "x"),
    ]


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (
            lambda mission: mission.robots.update(a="silent"),
            "a:x cannot go, as the robot is not ready",
        ),
        (
            lambda mission: mission.dispatcher.cancel("a", ""),
            "a:x cannot go, as it was called back",
        ),
        (
            lambda y: y.dispatcher.set_service("a", False),
            "a:x cannot go, as the robot is out of service",
        ),
        (
            lambda mission: mission.model.set({"a:x": (90, 0.85)}),
            "it has become riskier than was shown",
        ),
        (lambda mission: mission.configure(min_intact=0.1), "the floor has changed"),
        (lambda mission: mission.targets.append("z"), "the world has moved on"),
    ],
)
def test_a_withdrawal_gives_its_reason(tmp_path, change, reason):
    mission = TableMission(tmp_path, TWO, math.inf)
    mission.observe(after=100)
    change(mission)
    mission.wait(6)
    assert [event.message for event in mission.told("withdrawn")] == [
        f"Round 1 is withdrawn: {reason}."
    ]


def test_a_lifted_call_back_or_a_finished_pair_refreshes_a_waiting_proposal(tmp_path):
    mission = TableMission(tmp_path, TWO | {"c:x": (1, 0.95), "d:z": (1, 0.999)}, math.inf)
    mission.targets = ["z"]
    mission.observe(after=100)
    mission.approve()
    mission.targets = ["x", "y", "z"]
    mission.observe()
    mission.dispatcher.cancel("a", "")
    assert pairs("c:x")[0] in mission.sync().assignments
    mission.dispatcher.allow("a", "")
    assert (mission.wait(4.5).round, mission.wait(0.5).assignments) == (3, pairs("d:z a:x b:y"))
    mission.targets.remove("z")
    assert (mission.wait(4.5).round, mission.wait(0.5).assignments) == (4, pairs("a:x b:y"))


def test_a_late_approval_of_the_very_same_pairs_counts_within_a_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(review, "MAX_KEPT_ROUNDS", 2)
    mission = TableMission(tmp_path, TWO, math.inf)
    for floor in (0.1, 0.2, 0.3, 0.4):
        mission.configure(min_intact=floor)
        mission.observe()
    assert mission.dispatcher.round.withdrawn == (2, 3)
    with pytest.raises(InputError, match="round 1 is not the latest; that is round 4"):
        mission.dispatcher.approve(1, 0, 0)
    assert mission.dispatcher.approve(2, 0, 0).success and mission.sync().under_way == pairs(
        "a:x b:y"
    )


def test_the_status_and_the_diagnostics_have_the_figures(tmp_path):
    mission = TableMission(tmp_path, TWO, dispatch={"min_intact": 0.3})
    mission.set(beta=1.2)
    plan = mission.observe()
    assert mission.status == DispatchStatus(
        "dispatched", 1, 2, min_intact=0.3, warn_below=0.5, true_intact=0.855
    )
    health = allocator_health(plan, mission.status)
    assert (health.level, health.message) == (Level.OK, "running")
    assert health.values == {
        "round": 1,
        "revision": 2,
        "under_way": 2,
        "true_intact": 0.855,
        "perceived_intact": pytest.approx(0.855**1.2),
        "state": "dispatched",
    }
    troubled = AllocatorState(world_stale=True, held=True, proven=False)
    assert warnings(troubled, DispatchStatus(gap=0.004)) == [
        "waiting for risk parameters from the supervisor",
        "there is no fresh world, so nothing is dispatched",
        "dispatch is held",
        "the optimal allocation was not proven in time (within 0.40% of the best)",
    ]


def test_picks_and_waiting_targets_have_their_figures(tmp_path):
    rewards = [[90, 1, 1, 0, 1, 9], [80, 500, 1, 0, 0, 0], [0, 0, 0, 0, 0, 7]]
    survival = [[0.95] * 6, [0.95, 0.84, 0.99, 0.9, 0.9, 0.9], [1] * 6]
    mission = Mission(tmp_path)
    mission.set(alpha=2, beta=2, delta=0.8 ** (2 / 7))
    plan = mission.submit(Problem(rewards, survival))
    score = pytest.approx(90 / 2 / math.log(0.95) ** 2), pytest.approx(80 / 2 / math.log(0.95) ** 2)
    assert plan.picks == (
        Pick(
            "r3", "t6", "chosen", 7, 1, math.inf, "r1", pytest.approx(9 / 2 / math.log(0.95) ** 2)
        ),
        Pick("r1", "t1", "chosen", 90, 0.95, score[0], "r2", score[1]),
    )
    assert plan.waiting == (
        WaitingTarget("t2", "budget", "r2 would need 95% of the risk budget; 92% is left"),
        WaitingTarget("t3", "queued", "r2 would fit, but a better pair ahead of it does not"),
        WaitingTarget("t4", "unreachable", "no robot can take it for a positive reward"),
        WaitingTarget(
            "t5",
            "no_robot",
            "each robot that could take it has another target (r1:t1); "
            "r2 is free, but it cannot take this one",
        ),
    )
    (only,) = mission.submit(Problem([[1]], [[0.99]], robots=["r1"], targets=["t1"])).picks[1:]
    assert (only.runner_up, only.runner_up_score) == ("", 0)


def test_a_near_miss_of_the_budget_has_another_digit(tmp_path):
    (waiting,) = Mission(tmp_path).submit(Problem([[1]], [[0.799]])).waiting
    assert waiting.message == "r1 would need 100.6% of the risk budget; 100.0% is left"


def test_a_target_that_no_round_has_seen_is_stuck_too(tmp_path):
    mission = TableMission(tmp_path, TWO, worker=SlowWorker())
    mission.targets = ["x"]
    mission.observe()
    mission.observe(after=61)
    assert mission.status.alerts == (
        Event("fault", "the next round is slow to be made", Level.ERROR),
        Event("waiting", "x has waited over 60 s: it is in no round yet", Level.WARN, target="x"),
    )


def test_a_lower_floor_or_an_order_opens_a_round_and_other_settings_do_not(tmp_path):
    mission = TableMission(tmp_path, TWO | {"c:z": None})
    mission.observe()
    mission.configure(warn_below=0.1)
    assert mission.sync().round == 1
    mission.configure(min_intact=0.1)
    mission.configure(warn_below=0.2)
    assert mission.sync().round == 2
    mission.dispatcher.set_service("c", False)
    assert mission.sync().round == 3


def test_orders_need_something_to_be_about(tmp_path):
    mission = TableMission(tmp_path, TWO)
    with pytest.raises(InputError, match="unknown robot 'a'"):
        mission.dispatcher.set_service("a", False)
    mission.observe()
    mission.targets = []
    mission.observe()
    with pytest.raises(InputError, match="is not sent"):
        mission.dispatcher.cancel("a", "x")


@pytest.mark.parametrize("brake", ["cancel", "set_service"])
def test_a_submitted_pin_gives_way_to_a_brake(tmp_path, brake):
    mission = Mission(tmp_path, dispatch={"min_intact": 0.5})
    mission.submit(Problem([[5]], [[0.9]]))
    getattr(mission.dispatcher, brake)("r1", "")
    plan = mission.submit(Problem([[5], [4]], [[0.4], [0.9]], pinned=[(0, 0)]))
    assert plan.assignments == pairs("r2:t1") and mission.dispatcher.round.problem.min_intact == 0.5


def test_round_numbers_pass_all_that_others_have_heard_of(tmp_path):
    mission = TableMission(tmp_path, TWO)
    mission.heard_round = 41
    assert mission.observe().round == 42
    mission.suggest((), once=True)
    mission.store.commit(round=0)
    mission.restart_allocator()
    assert mission.submit(Problem([[5]], [[0.9]])).round == 43


def test_a_restart_takes_each_target_from_the_fleet_once(tmp_path):
    mission = TableMission(tmp_path, TWO | {"c:z": None, "d:w": None}, math.inf)
    mission.submit(Problem([[5]], [[0.9]], robots=["c"], targets=["z"]))
    mission.approve()
    mission.following = {"a": "x", "b": "x", "c": "y", "d": "z"}
    assert mission.observe().under_way == pairs("c:z a:x")


def test_a_proposal_that_waits_says_what_for(tmp_path):
    mission = TableMission(tmp_path, TWO, math.inf)
    mission.observe()
    mission.observe(after=61)
    (alert,) = mission.dispatcher.status(mission.now).alerts
    assert alert == Event("proposed", "a proposal has waited over 60 s for an approval", Level.WARN)


def test_an_allocation_that_is_not_proven_says_how_good_it_is(tmp_path):
    mission = TableMission(tmp_path, TWO, math.inf, dispatch={"strategy": "optimal", "deadline": 0})
    plan = mission.observe()
    assert not plan.proven
    assert "(within 0.00% of the best)" in warnings(plan, mission.dispatcher.status(mission.now))[0]


def test_a_failed_write_is_named_and_tried_again_only_once_a_second(tmp_path):
    mission = TableMission(tmp_path, TWO, math.inf)
    mission.observe()
    fail_writes(mission.store)
    mission.dispatcher.hold_dispatch(True)
    mission.observe(after=0.1)
    assert "allocator.sqlite3" in mission.store.fault
    fail_writes(mission.store, False)
    mission.observe(after=0.1)
    assert mission.store.fault
    mission.observe(after=1)
    assert not mission.store.fault
