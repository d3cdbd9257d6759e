"""Rules 3 and 4: rounds follow the world."""

import math
from dataclasses import replace

import numpy as np
import pytest

from irmrta_ros.core import InputError, RiskParameters, Status
from irmrta_ros.dispatch.health import allocator_health
from irmrta_ros.domain import Estimate
from irmrta_ros.domain.health import Level
from irmrta_ros.domain.records import Phase, Suggestion
from support.mission import Mission, SlowWorker
from support.pairs import pairs
from support.table_mission import TableMission

TWO = {"a:x": (90, 0.95), "b:y": (80, 0.95)}
NEVER_FITS = {"a:big": (2000, 0.6), "b:x": (100, 0.95), "c:y": (100, 0.96)}


def test_a_proposal_whose_targets_have_escaped_is_replaced_and_teaches_nothing(tmp_path):
    mission = Mission(tmp_path, review=math.inf, memory=5)
    first = mission.observe()
    for _ in range(100):
        for _ in range(20):
            mission.simulation.step()
        plan = mission.observe(after=1)
    assert plan.assignments and {*dict(plan.assignments).values()} <= {
        *mission.simulation.world().targets
    }
    for options in ({}, {"preview": True}, {"once": True}):
        reply = mission.suggest(first.assignments[:-1], round=1, **options)
        assert (reply.status, reply.round) == (Status.STALE_ROUND, 1)
        assert "round 1 was withdrawn" in reply.message
    assert (mission.supervision.revision.revision, mission.supervision.lessons) == (1, ())


def test_an_approval_that_comes_just_after_a_loss_is_refused(tmp_path):
    mission = TableMission(tmp_path, TWO, math.inf)
    mission.observe()
    mission.targets.remove("x")
    mission.dispatcher.observe(mission.world(), 0)
    with pytest.raises(InputError, match="a:x cannot go, as the target has gone"):
        mission.approve()
    assert mission.sync().assignments == pairs("b:y")
    assert mission.told("Round 1 is withdrawn: a:x cannot go") and mission.told(
        "Round 2 proposes b:y"
    )


def test_a_suggestion_that_loses_the_race_with_the_world_is_taken_back(tmp_path):
    mission = TableMission(tmp_path, TWO | {"c:z": (10, 0.85)}, math.inf, memory=5)
    mission.observe()
    mission.targets.remove("z")
    assert mission.observe().round == 1
    reply = mission.suggest(pairs("a:x b:y c:z"), request_id="late")
    assert (reply.status, reply.success, reply.round) == (Status.STALE_ROUND, False, 1)
    assert (reply.parameters.values, mission.supervision.lessons) == (RiskParameters(), ())
    assert mission.suggest(pairs("a:x b:y c:z"), request_id="late") == reply
    assert mission.sync().under_way == ()


def test_a_round_that_is_withdrawn_during_a_solve_teaches_nothing(tmp_path):
    mission = TableMission(tmp_path, TWO, math.inf)
    mission.observe()
    request = Suggestion(pairs("a:x"))
    job = mission.supervision.prepare(request, 0)
    mission.targets.remove("y")
    mission.observe()
    assert mission.supervision.commit(job, job.solve(), 0) is None
    assert mission.supervision.prepare(request, 0, number=1).status == Status.STALE_ROUND


@pytest.mark.parametrize(
    ("change", "replaced"),
    [(None, True), ((0, 0.95), True), ((90, 0), True), ((90, 0.89), True), ((9, 0.91), False)],
)
def test_a_proposal_is_replaced_when_its_figures_no_longer_hold(tmp_path, change, replaced):
    mission = TableMission(tmp_path, TWO, math.inf)
    mission.observe()
    mission.model.set({"a:x": change})
    assert mission.wait(1).round == 1 + replaced


def test_new_work_joins_a_proposal_that_waits_for_approval_but_not_at_once(tmp_path):
    mission = TableMission(tmp_path, TWO | {"c:z": None}, math.inf)
    mission.targets.remove("y")
    mission.observe()
    mission.targets.append("y")
    assert mission.wait(4.5).round == 1
    assert mission.wait(0.5).assignments == pairs("a:x b:y")
    assert mission.wait(20).round == 2
    mission.model.set({"c:z": (70, 0.95)})
    assert mission.wait(1).assignments == pairs("a:x b:y c:z")
    mission.targets.append("unreachable")
    assert [item.target for item in mission.wait(5).waiting] == ["unreachable"]


def test_new_work_joins_during_a_hold_but_leaves_a_suggestion_alone(tmp_path):
    mission = TableMission(tmp_path, TWO | {"c:z": (70, 0.95)}, review=5)
    mission.dispatcher.hold_dispatch(True)
    mission.targets = ["far"]
    assert mission.observe().assignments == ()
    mission.targets = ["x", "y"]
    assert mission.wait(5).assignments == pairs("a:x b:y")
    mission.suggest((), once=True)
    mission.targets.append("z")
    assert mission.wait(10).assignments == ()


def test_new_work_does_not_disturb_a_running_countdown(tmp_path):
    mission = TableMission(tmp_path, TWO, review=10)
    mission.targets.remove("y")
    mission.observe()
    mission.targets.append("y")
    assert mission.wait(10).under_way == pairs("a:x") and mission.told("Round 1 sends a:x.")
    assert mission.sync().assignments == pairs("a:x b:y")


def test_a_world_that_keeps_changing_cannot_keep_the_fleet_idle(tmp_path):
    table = {f"a:x{n}": (90 - n, 0.95) for n in range(9)} | {"b:y": (80, 0.95)}
    mission = TableMission(tmp_path, table, review=5)
    mission.observe()
    for number in range(3):
        mission.wait(3)
        mission.targets.remove(f"x{number}")
        plan = mission.observe()
    assert (plan.round, plan.review_remaining) == (3, 2)
    plan = mission.wait(2)
    assert (plan.under_way, plan.dropped) == (pairs("b:y"), pairs("a:x2"))


@pytest.mark.parametrize("attention", ["edit", "hold", "call back", "all lost"])
def test_but_a_broken_proposal_is_always_replaced_before_an_operator(tmp_path, attention):
    table = {f"a:x{n}": (90 - n, 0.95) for n in range(9)} | {"b:y": (80, 0.95)}
    mission = TableMission(tmp_path, table, review=5)
    for number in range(3):
        mission.observe()
        mission.targets.remove(f"x{number}")
    assert mission.observe().round == 3
    {
        "edit": lambda: mission.dispatcher.hold_review("me", 0, 5, mission.now),
        "hold": lambda: mission.dispatcher.hold_dispatch(True),
        "call back": lambda: mission.dispatcher.cancel("a", ""),
        "all lost": lambda: mission.targets.remove("y"),
    }[attention]()
    assert mission.observe().round == 4


@pytest.mark.parametrize("strategy", ["greedy", "optimal"])
def test_a_target_that_was_out_of_reach_for_a_moment_is_served(tmp_path, strategy):
    mission = TableMission(tmp_path, {"a:x": None}, dispatch={"strategy": strategy})
    (waiting,) = mission.observe().waiting
    assert (waiting.reason, waiting.message) == ("unreachable", "no robot can go: there is no way")
    assert mission.wait(5).round == 1
    mission.model.set({"a:x": (90, 0.95)})
    assert mission.wait(0.5).under_way == pairs("a:x")


def test_the_optimal_strategy_serves_what_greedy_would_leave(tmp_path):
    table = {"a:x": (90, 0.9), "b:y": (80, 0.85), "c:z": None}
    mission = TableMission(tmp_path, table, dispatch={"strategy": "optimal"})
    assert mission.observe().under_way == pairs("a:x")
    mission.model.set({"c:z": (1, 0.95)})
    assert mission.wait(1).under_way == pairs("a:x c:z")


def test_a_target_that_outruns_its_robot_is_given_up_with_a_reason(tmp_path):
    mission = Mission(tmp_path)
    sent = mission.observe().under_way
    fleeing = {"target_velocities": np.tile([0, 9.0], (4, 1))}
    assert mission.observe(after=1, **fleeing).under_way == sent
    assert mission.observe(after=1).under_way == sent  # one bad frame ends nothing
    for _ in range(2):
        assert mission.observe(after=1, **fleeing).under_way == sent
    assert mission.observe(after=1, **fleeing).under_way == ()
    ended = [event for event in mission.events if event.kind == "ended"]
    assert [(event.robot, event.target) for event in ended] == list(sent)
    assert ended[0].level == Level.WARN and "would get away first" in ended[0].message


def test_robots_do_not_flip_to_a_better_target(tmp_path):
    mission = TableMission(tmp_path, {"a:x": (50, 0.95), "a:y": (40, 0.95)})
    mission.observe()
    mission.model.set({"a:y": (900, 0.99)})
    plan = mission.wait(20)
    assert (plan.round, plan.under_way) == (1, pairs("a:x"))


@pytest.mark.parametrize("limit", [{}, {"min_intact": 0.7}])
def test_a_target_that_never_fits_does_not_keep_safe_ones_waiting(tmp_path, limit):
    mission = TableMission(tmp_path, NEVER_FITS, dispatch=limit)
    if limit:
        mission.set(delta=0.1)
    plan = mission.observe()
    assert plan.under_way == pairs("c:y b:x")
    assert plan.waiting[0].reason == ("floor" if limit else "budget")
    assert mission.set(alpha=0.9).assignments == pairs("c:y b:x")


def test_an_operator_can_still_send_a_robot_to_it(tmp_path):
    mission = TableMission(tmp_path, NEVER_FITS, math.inf)
    mission.observe()
    assert mission.suggest(pairs("a:big b:x c:y"), preview=True).status == Status.ACCEPTED
    assert mission.suggest(pairs("a:big"), once=True).followed


def test_a_round_is_left_plain_where_passing_over_would_change_nothing(tmp_path):
    mission = TableMission(tmp_path, NEVER_FITS | {"a:big": (1, 0.6)})
    assert (
        len(mission.observe().under_way) == 2
        and mission.dispatcher.round.problem.preference is None
    )


def test_what_an_operator_left_waiting_opens_no_round_for_a_while(tmp_path):
    mission = TableMission(tmp_path, TWO | {"c:z": None}, math.inf)
    mission.observe()
    mission.suggest(pairs("a:x"), once=True)
    assert mission.wait(29.5).round == 1
    assert mission.wait(0.5).assignments == pairs("a:x b:y")
    mission.suggest(pairs("a:x"), once=True)
    mission.model.set({"c:z": (70, 0.95)})
    assert mission.wait(0.5).assignments == pairs("a:x b:y c:z")


def test_what_is_stuck_is_an_alert_until_it_is_not(tmp_path):
    mission = TableMission(tmp_path, NEVER_FITS | {"a:far": None})
    mission.observe()
    assert allocator_health(mission.wait(60), mission.status).level == Level.OK
    health = allocator_health(mission.wait(0.5), mission.status)
    assert (health.level, mission.status.alerts[0].target) == (Level.WARN, "big")
    assert health.message == (
        "big has waited over 60 s, as has 1 other: "
        "a would need 229% of the risk budget; 59% is left"
    )
    mission.robots = dict.fromkeys(mission.robots, "silent")
    mission.targets = ["far"]
    mission.observe()
    assert mission.status.alerts[0].message.endswith("60 s: no robot can go: there is no way")
    assert mission.dispatcher.why_waiting("x") == "no robot is ready"
    mission.targets = []
    mission.observe()
    assert mission.status.alerts == ()


@pytest.mark.parametrize(("review", "alerts"), [(math.inf, ["proposed"]), (100, [])])
def test_a_proposal_that_nobody_approves_is_an_alert(tmp_path, review, alerts):
    mission = TableMission(tmp_path, TWO, review)
    mission.observe(after=100)
    mission.wait(60)
    assert mission.status.alerts == ()
    mission.wait(1)
    assert [alert.kind for alert in mission.status.alerts] == alerts


def test_the_reason_for_waiting_tells_a_missing_robot_from_a_missing_way(tmp_path):
    mission = TableMission(tmp_path, {"a:x": (90, 0.95), "a:y": (-1, 0.95), "b:z": None})
    mission.robots["a"] = "repair"
    assert [(item.reason, item.message[-12:]) for item in mission.observe().waiting] == [
        ("no_robot", "air or stuck"),
        ("unreachable", "er its costs"),
        ("unreachable", "re is no way"),
    ]


@pytest.mark.parametrize("at_first", [True, False])
def test_nothing_leaves_while_the_model_fails(tmp_path, at_first):
    mission = TableMission(tmp_path, TWO, review=2)
    if not at_first:
        mission.observe()
    mission.model.error = KeyError("battery")
    plan = mission.wait(10)
    health = allocator_health(plan, mission.status)
    assert plan.under_way == () and plan.parameters.revision == 1
    assert health.level == Level.ERROR and "KeyError: 'battery'" in health.message
    mission.model.error = None
    assert mission.wait(3).under_way == pairs("a:x b:y") and mission.status.alerts == ()


@pytest.mark.parametrize(
    ("fault", "named"),
    [
        ({"rewards": [[1, 2]]}, "the shape of rewards is (1, 2), but the world's is (1, 1)"),
        ({"survival": [1]}, "the shape of survival is (1,)"),
        ({"groups": ["a", "b"]}, "groups must have a word for each robot"),
        ({"survival": [[1.01]]}, "survival must be from 0 to 1"),
        ({"survival": [[-0.01]]}, "survival must be from 0 to 1"),
        ({"rewards": [[math.nan]]}, "the reward of a:x"),
        ({"features": {"d": [[math.nan]]}}, "feature 'd' of a:x"),
        ({"features": {"d": [1]}}, "feature 'd'"),
        ({"features": {"\n": [[1]]}}, "control character"),
        ({"kinds": ["\n"]}, "control character"),
        ({"forbidden": {"wet": [True]}}, "mask 'wet'"),
    ],
)
def test_a_bad_estimate_is_named(tmp_path, fault, named):
    mission = TableMission(tmp_path, {"a:x": None})
    mission.model.estimate = lambda _: replace(Estimate([[1]], [[1]]), **fault)
    assert mission.observe().state == Phase.IDLE and named in mission.status.alerts[0].message


def test_a_model_need_not_give_figures_for_what_it_forbids(tmp_path):
    mission = TableMission(tmp_path, {"a:x": None, "a:y": None})
    nothing = [[math.nan, 0.9]]
    mission.model.estimate = lambda _: Estimate(
        nothing, nothing, {"d": nothing}, ["k", "l"], {"wet": [[1, 0]], "far": [[1, 0]]}
    )
    plan, problem = mission.observe(), mission.dispatcher.round.problem
    assert (plan.under_way, plan.waiting[0].message) == (pairs("a:y"), "no robot can go: wet")
    assert (problem.features["d"].tolist(), problem.kinds) == ([[0, 0.9]], ("k", "l"))


def test_nothing_leaves_while_the_model_hangs(tmp_path):
    mission = TableMission(tmp_path, TWO, review=5, worker=SlowWorker(prompt=True))
    mission.observe()
    mission.worker.prompt = False
    assert mission.wait(20).under_way == () and "slow" in mission.status.alerts[0].message
    assert len(mission.worker.jobs) == 1
    mission.worker.prompt = mission.worker.work()
    assert mission.wait(4).under_way != ()


def test_a_model_that_hangs_on_a_new_round_is_an_alert(tmp_path):
    mission = TableMission(tmp_path, TWO, worker=SlowWorker())
    mission.wait(3)
    assert mission.status.alerts == ()
    mission.wait(1)
    assert "slow" in mission.status.alerts[0].message


def test_a_round_that_went_stale_on_the_worker_sends_nothing_that_has_gone(tmp_path):
    mission = TableMission(tmp_path, TWO, worker=SlowWorker())
    mission.observe()
    mission.targets.remove("x")
    mission.observe()
    while mission.worker.work():
        plan = mission.sync()
    assert (plan.round, plan.under_way) == (2, pairs("b:y"))


def test_a_withdrawn_round_teaches_nothing_even_before_the_next_is_ready(tmp_path):
    mission = TableMission(tmp_path, TWO, math.inf)
    mission.observe()
    mission.model.error = KeyError("battery")
    mission.dispatcher.cancel("a", "x")
    assert "round 1 is withdrawn" in allocator_health(mission.sync(), mission.status).message
    assert mission.suggest(()).status == Status.STALE_ROUND


def test_an_optimal_proposal_stands_while_the_world_does(tmp_path):
    table = {"a:x": (100, 0.82), "a:y": (1, 0.99), "b:z": (1, 0.95)}
    mission = TableMission(tmp_path, table, math.inf, dispatch={"strategy": "optimal"})
    assert mission.wait(12).round == 1


def test_risks_that_keep_changing_cannot_keep_the_fleet_idle(tmp_path):
    mission = TableMission(
        tmp_path, {"a:x": (90, 0.97), "b:x": (90, 0.9), "c:y": (9, 0.999)}, review=5
    )
    mission.observe()
    for first, second in ((0.9, 0.97), (0.97, 0.9), (0.9, 0.97)):
        mission.wait(2.5)
        mission.model.set({"a:x": (90, first), "b:x": (90, second)})
    plan = mission.wait(3)
    assert (plan.round, plan.under_way, plan.dropped) == (3, pairs("c:y"), pairs("a:x"))


def test_news_from_before_a_suggestion_does_not_bring_back_what_it_left_out(tmp_path):
    mission = TableMission(tmp_path, TWO, review=5)
    mission.observe()
    mission.robots["c"] = "ready"
    mission.observe()
    mission.suggest(pairs("a:x"), once=True)
    mission.dispatcher.allow("a", "")
    assert mission.wait(20).assignments == pairs("a:x")
