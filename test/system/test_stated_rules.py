"""Stated rules, from the supervisor through dispatch to the simulated robots. See docs/rules.md."""

import math
from itertools import pairwise

import numpy as np
import pytest

from irmrta_ros.core import InputError, Problem, RiskParameters, Status
from irmrta_ros.domain.records import Cause, Phase
from irmrta_ros.domain.rules import Rule
from irmrta_ros.domain.tasks import Stage, Task
from irmrta_ros.storage.database import StorageError
from support.mission import Mission, fail_writes
from support.pairs import pairs
from support.ruled_site import ANT, BEE, BOILER, FAR, HEAT, NO_HEAT, listed, on_site, ways
from support.small_sites import robot
from support.table_mission import TableMission


def doers(mission, *tasks):
    """Add these, and say who did each, in the order in which they were done."""
    mission.add(*tasks)
    mission.run(until=lambda: not mission.coordinator.queue.open)
    return [(state.robot, state.task.name) for state in mission.coordinator.queue.closed]


@ways
def test_a_task_in_a_forbidden_hazard_goes_to_another_robot_or_names_the_rule(tmp_path, look_ahead):
    assert doers(on_site(None, look_ahead), BOILER) == [("ant", "boiler")]
    mission = on_site(tmp_path, look_ahead, rules=(NO_HEAT,))
    assert doers(mission, BOILER) == [("bee", "boiler")]
    mission.loop.call("set_robot_service", robot="bee", in_service=False)
    mission.add(BOILER)
    mission.run(8)
    assert "rule site-1 (never send scout into heat)" in mission.task("boiler").reason


@ways
def test_a_rule_that_leaves_a_task_with_no_robot_says_so_at_once(tmp_path, look_ahead):
    mission = on_site(tmp_path, look_ahead, review=math.inf)
    mission.add(BOILER)
    mission.run(until=lambda: mission.plan.assignments)
    reply = mission.add_rule(Rule("never", hazard="heat"))
    assert reply.success and reply.message.endswith("But it leaves boiler with no robot.")
    mission.run(1)
    assert not mission.plan.assignments and mission.told("withdrawn: the rules have changed")
    assert "rule 1 (never send a robot into heat) forbids it" in mission.task("boiler").reason
    assert any("leaves boiler with no robot" in alert.message for alert in mission.status.alerts)
    mission.undo()
    mission.run(until=lambda: mission.plan.assignments)
    assert not listed(mission) and not mission.status.alerts


@ways
def test_a_robot_charges_before_it_sets_off_and_then_finishes(tmp_path, look_ahead):
    tired = robot("ant", endurance=100.0, battery=0.3)
    mission = on_site(tmp_path, look_ahead, [tired], rules=(Rule("never", battery_below=0.6),))
    mission.add(*(Task(f"t{n}", (6.1, 2.1 + 2 * n), 100.0, duration=10) for n in range(4)))
    charges, sent = [], set()
    while mission.coordinator.queue.open and mission.now < 300:
        mission.step()
        if not sent.issuperset(mission.plan.under_way):
            charges.append(mission.loop.latest["progress"].battery_of("ant", 0))
            sent.update(mission.plan.under_way)
    assert mission.listed.done == len(charges) == 4 and min(charges) > 0.59
    assert not mission.told("called back")


def test_the_timetable_has_the_stops_that_a_rule_on_batteries_needs(tmp_path):
    tired = robot("ant", endurance=100.0, battery=0.3)
    rules = (Rule("never", battery_below=0.6),)
    mission = on_site(tmp_path, True, [tired], math.inf, rules=rules)
    mission.add(*(Task(f"t{n}", (6.1, 2.1 + 2 * n), 100.0, duration=10) for n in range(4)))
    mission.run(1)
    steps = mission.timetable.by_robot["ant"]
    before = [earlier.battery for earlier, step in pairwise(steps) if step.task]
    assert len(before) == 4 and min(before) >= 0.6 - 1e-9


@ways
@pytest.mark.parametrize("hazards", [(), (HEAT,)], ids=["no risk", "only the leak has risk"])
def test_what_comes_first_goes_ahead_of_better_work(tmp_path, look_ahead, hazards):
    chores = [Task(f"c{n}", (2.6, 2.1 + n), 900.0) for n in range(2)]
    leak = Task("leak", (8.1, 5.1), 20.0, "leak")
    plain = on_site(None, look_ahead, [ANT], hazards=hazards)
    assert doers(plain, *chores, leak)[-1] == ("ant", "leak")
    rules = (Rule("first", kinds=("leak",)),)
    mission = on_site(tmp_path, look_ahead, [ANT], hazards=hazards, rules=rules)
    mission.add(*chores, leak)
    mission.run(2)
    assert mission.is_out("ant", "leak")
    assert "rule site-1 (do leak tasks first)" in mission.task("c0").reason
    mission.run(until=lambda: mission.listed.done == 3)


def test_a_plan_sends_no_free_robot_past_work_that_comes_first(tmp_path):
    """The quick robot would reach both leaks before the slow one reaches either."""
    slow = robot("bee", (1.1, 8.1), speed=0.1)
    mission = on_site(tmp_path, True, [ANT, slow], rules=(Rule("first", kinds=("leak",)),))
    leaks = (Task(f"leak{n}", (15.1, 1.1 + n), 100.0, "leak") for n in range(2))
    mission.add(*leaks, Task("chore", (2.1, 8.1), 100.0))
    mission.run(2)
    assert {task for _, task in mission.plan.under_way} == {"leak0", "leak1"}


@ways
@pytest.mark.parametrize("rule", [Rule("avoid", ("ant",)), Rule("prefer", ("bee",))], ids=str)
def test_avoid_and_prefer_choose_the_robot_but_lose_no_task(tmp_path, look_ahead, rule):
    mission = on_site(tmp_path, look_ahead, rules=(rule,))
    assert doers(mission, BOILER) == [("bee", "boiler")]
    mission.run(30)
    urgent = Task("urgent", (15.1, 5.1), 100.0, deadline=20)  # too far for the slow bee
    assert doers(mission, urgent)[-1] == ("ant", "urgent")
    assert mission.task("urgent").state == Stage.DONE


@ways
def test_a_new_rule_calls_back_a_robot_that_breaks_it(tmp_path, look_ahead):
    mission = on_site(tmp_path, look_ahead)
    mission.add(BOILER)
    mission.run(until=lambda: mission.is_out("ant", "boiler"))
    mission.add_rule(NO_HEAT)
    assert not mission.is_out("ant", "boiler")
    assert mission.told("ant is called back from boiler: rule 1 (never send scout into heat)")


@ways
def test_an_operator_passes_a_rule_only_by_confirming_and_only_that_rule(tmp_path, look_ahead):
    mission = on_site(tmp_path, look_ahead, review=math.inf, rules=(NO_HEAT,), learning="habits")
    mission.add(Task("boiler", BOILER.at, 100.0, duration=30))
    mission.run(until=lambda: mission.plan.assignments)
    for once in (False, True):
        reply = mission.suggest(pairs("ant:boiler"), once, override=True)
        assert reply.status == Status.FORBIDDEN_PAIR and "rule site-1" in reply.message
    reply = mission.suggest(pairs("ant:boiler"), past_rules=True)
    assert reply.followed and mission.plan.picks[0].reward == reply.after.reward > 0
    assert "ant:boiler goes though rule site-1" in mission.journal.entries(1)[0].message
    mission.add_rule(Rule("avoid", ("bee",)))
    mission.run(10)
    assert mission.is_out("ant", "boiler") and not mission.supervision.lessons
    mission.add_rule(Rule("never", ("ant",), ("boiler",)))
    assert not mission.is_out("ant", "boiler")


def test_confirming_passes_nothing_but_rules(tmp_path):
    mission = on_site(tmp_path, review=math.inf, rules=(Rule("never", ("ant",)),))
    mission.add(Task("late", (15.1, 5.1), 100.0, deadline=5), BOILER)
    mission.run(until=lambda: mission.plan.assignments)
    assert "too late" in mission.suggest(pairs("ant:late"), past_rules=True).message


def test_a_rule_stops_a_suggestion_on_an_earlier_view_of_the_round(tmp_path):
    mission = TableMission(tmp_path, {"a:x": (90, 0.99), "b:x": (80, 0.99)})
    assert mission.wait(1).under_way == pairs("a:x")
    number = mission.plan.round
    mission.add_rule(Rule("never", ("b",)))
    reply = mission.suggest(pairs("b:x"), once=True, round=number)
    assert reply.dropped == pairs("b:x") and not mission.told("sends b:x")


def test_rules_are_journalled_and_outlast_restarts_and_a_reset(tmp_path):
    mission = on_site(tmp_path, rules=(Rule("avoid", ("bee",)),))
    first, again = (mission.add_rule(NO_HEAT, request_id="id") for _ in "12")
    assert first.message == again.message and mission.journal.entries(1)[0].cause == Cause.RULE
    with pytest.raises(InputError, match="used for another request"):
        mission.add_rule(Rule("never", ("bee",)), request_id="id")
    mission.restart_supervisor(delta=0.9)
    assert mission.supervision.revision.values == RiskParameters(delta=0.9)
    mission.loop.call("reset_parameters")
    mission.restart_allocator()
    assert doers(mission, BOILER) == [("bee", "boiler")] and [*listed(mission)] == ["site-1", "1"]
    assert mission.loop.call("remove_rule", name="1").message.startswith("Removed rule 1")
    assert [*listed(mission)] == ["site-1"]
    assert (
        "rule 1 (never send scout into heat) is back"
        in mission.loop.call("undo_parameters").message
    )
    fail_writes(mission.journal)
    with pytest.raises(StorageError):
        mission.add_rule(Rule("never", ("bee",)))
    assert [*listed(mission)] == ["site-1", "1"]


@pytest.mark.parametrize(
    ("service", "fields", "named"),
    [
        ("add_rule", {"rule": Rule("never", ("scuot",))}, "group 'scuot' .did you mean 'scout'"),
        ("add_rule", {"rule": Rule("never", hazard="acid")}, "unknown hazard 'acid'; valid: heat"),
        ("add_rule", {"rule": NO_HEAT}, "that is rule site-1 .* already"),
        ("add_rule", {"rule": Rule("never", ("bee",), name="site-1")}, "is a rule site-1 already"),
        ("remove_rule", {"name": "7"}, "unknown rule '7'; valid: site-1"),
        ("remove_rule", {"name": "site-1"}, "is in the site file"),
    ],
)
def test_a_bad_request_is_named_and_changes_nothing(tmp_path, service, fields, named):
    mission = on_site(tmp_path, rules=(NO_HEAT,))
    with pytest.raises(InputError, match=named):
        mission.reply_to(mission.loop.call(service, **fields))
    assert mission.supervision.revision.revision == 1


def test_a_task_that_has_yet_to_come_is_a_warning_and_a_lost_robot_an_alert(tmp_path):
    mission = on_site(tmp_path, tasks=(BOILER,))
    reply = mission.add_rule(Rule("never", ("bee",), ("boilre",)))
    assert reply.success and "no task 'boilre' so far (did you mean 'boiler'?)" in reply.message
    assert not mission.status.alerts
    mission.loop.close()
    renamed = on_site(tmp_path, robots=(ANT, robot("wasp", BEE.at)))
    renamed.run(1)
    assert "unknown robot or group 'bee'" in renamed.status.alerts[0].message


@pytest.mark.parametrize("strategy", ["greedy", "optimal"])
def test_rules_hold_in_the_capture_study(tmp_path, strategy):
    mission = Mission(tmp_path, math.inf, dispatch={"strategy": strategy})
    assert "r10" in dict(mission.observe().assignments)
    mission.add_rule(Rule("never", ("r10",)))
    mission.add_rule(Rule("prefer", ("r7",), ("t2",)))
    plan = mission.observe()
    assert "r10" not in dict(plan.assignments) and ("r7", "t2") in plan.assignments
    assert "no effect" in mission.add_rule(Rule("never", battery_below=0.5)).message


def test_rules_hold_for_a_submitted_problem_and_its_pins(tmp_path):
    mission = Mission(tmp_path)
    problem = Problem([[9, 8], [7, 1]], np.full((2, 2), 0.99), pinned=[(0, 1)])
    assert set(mission.submit(problem).under_way) == set(pairs("r1:t2 r2:t1"))
    reply = mission.add_rule(Rule("never", tasks=("t2",)))
    assert "leaves t2 with no robot" in reply.message
    assert "t2" not in {target for _, target in mission.plan.under_way}
    plan = mission.submit(problem)
    assert plan.under_way == pairs("r1:t1") and "rule 1" in plan.waiting[0].message
    assert mission.suggest(pairs("r1:t1 r2:t2"), past_rules=True).followed


def test_a_problem_submitted_on_a_site_keeps_out_of_the_hazard_too(tmp_path):
    mission = on_site(tmp_path, review=math.inf, rules=(NO_HEAT,), tasks=(BOILER,))
    mission.run(1)
    problem = Problem([[9], [7]], [[0.99], [0.99]], robots=["ant", "bee"], targets=["boiler"])
    plan = mission.submit(problem)
    assert plan.assignments == pairs("bee:boiler") and plan.assessment.reward == 7
    assert mission.suggest(pairs("ant:boiler"), once=True).status == Status.FORBIDDEN_PAIR
    assert mission.suggest(pairs("ant:boiler"), once=True, past_rules=True).followed


@ways
@pytest.mark.parametrize("once", [False, True])
def test_a_removed_pair_stays_out_for_that_attempt(tmp_path, look_ahead, once):
    mission = on_site(tmp_path, look_ahead, [ANT], 5.0, learning="habits")
    mission.add(BOILER)
    mission.run(until=lambda: mission.plan.assignments)
    assert mission.suggest((), once).success
    assert "better pair" not in mission.plan.waiting[0].message
    mission.learn()
    mission.restart_allocator()
    mission.add(FAR)
    mission.run(90)
    assert mission.task("far").state == Stage.DONE and mission.task("boiler").state == Stage.WAITING
    assert mission.supervision.revision.values == RiskParameters()
    mission.replace(BOILER)
    mission.run(until=lambda: mission.is_out("ant", "boiler"))


def test_a_removal_ends_with_its_undo_and_not_by_a_rule(tmp_path):
    tired = robot("ant", endurance=200.0, battery=0.3)
    mission = on_site(tmp_path, False, [tired], math.inf, learning="habits")
    mission.add(BOILER)
    mission.run(until=lambda: mission.plan.assignments)
    mission.suggest(())
    mission.learn()
    offers, low = mission.loop.latest["habits"].offers, Rule("never", battery_below=0.5)
    assert {Rule("never", ("ant",), ("boiler",)), low} <= set(offers)
    mission.add_rule(low)
    mission.restart_allocator()
    mission.undo()
    mission.run(2)
    assert mission.status.called_back == pairs("ant:boiler")
    mission.undo()
    mission.run(until=lambda: mission.plan.state == Phase.PROPOSED and mission.plan.assignments)
    assert not mission.status.called_back and not mission.loop.latest["habits"].offers


def test_a_restart_does_not_learn_again_what_a_rule_on_a_group_explains(tmp_path):
    mission = on_site(tmp_path, review=math.inf, learning="habits")
    for task in (BOILER, Task("near", (3.1, 5.1), 100.0)):
        mission.add(task)
        mission.run(until=lambda: mission.plan.state == Phase.PROPOSED)
        other = "bee" if mission.plan.assignments[0].robot == "ant" else "ant"
        assert mission.suggest([(other, task.name)]).followed
        mission.learn()
        mission.cancel(task.name)
    mission.add_rule(NO_HEAT)
    mission.learn()
    before = mission.supervision.revision
    mission.loop.remove(mission.allocator)
    mission.restart_supervisor()
    mission.supervisor.advance()
    mission.restart_allocator()
    assert not mission.learner.jobs and mission.learn().parameters == before


def test_a_plan_charges_for_the_one_task_that_a_rule_on_batteries_is_about(tmp_path):
    tired, rule = (
        robot("ant", endurance=300.0, battery=0.5),
        Rule("never", kinds=("leak",), battery_below=0.9),
    )
    mission = on_site(tmp_path, True, [tired], rules=(rule,))
    chores = (Task(f"c{n}", (15.1, 1.1 + n), 20.0, duration=15) for n in range(6))
    mission.add(Task("leak", (5.1, 1.1), 500.0, "leak", deadline=100), *chores)
    mission.run(until=lambda: not mission.task("leak").state.open)
    assert mission.task("leak").state == Stage.DONE


def test_a_robot_that_only_has_to_charge_counts_as_one_that_can_go(tmp_path):
    flat = robot("bee", BEE.at, endurance=1000.0, battery=0.0)
    mission = on_site(tmp_path, robots=[ANT, flat], review=math.inf, tasks=(BOILER,))
    assert "no robot" not in mission.add_rule(NO_HEAT).message
    assert "leaves boiler with no robot" in mission.add_rule(Rule("never", ("bee",))).message
    mission = on_site(None, robots=[ANT, flat], review=math.inf, tasks=(Task("dust", ANT.at, 1.0),))
    assert "leaves dust with no robot" in mission.add_rule(Rule("never", ("ant",))).message


def test_a_task_that_waits_for_the_favoured_robot_says_so_and_scores_stay_plain(tmp_path):
    rules, near = (Rule("avoid", ("ant",)),), Task("near", (3.1, 5.1), 100.0)
    mission = on_site(tmp_path, True, rules=rules, tasks=(BOILER, near))
    mission.run(2)
    assert "rule site-1 (avoid sending ant) favours another" in mission.task("boiler").reason
    mission = on_site(
        None, review=math.inf, rules=(Rule("first", tasks=("boiler",)),), tasks=(BOILER,)
    )
    (pick,) = mission.plan.picks
    assert 0.1 < pick.runner_up_score / pick.score < 1


def test_undone_rules_leave_the_configured_parameters_in_charge(tmp_path):
    mission = Mission(tmp_path)
    mission.add_rule(Rule("never", ("b", "a")))
    with pytest.raises(InputError, match="already"):
        mission.add_rule(Rule("never", ("a", "b", "a")))
    mission.add_rule(Rule("never", ("c",)))
    mission.undo()
    mission.undo()
    mission.restart_supervisor(delta=0.9)
    assert mission.supervision.revision.delta == 0.9


def test_a_robot_under_way_is_not_taken_for_work_that_comes_first(tmp_path):
    mission = on_site(tmp_path, True, [ANT], rules=(Rule("first", kinds=("leak",)),))
    mission.add(FAR)
    mission.run(until=lambda: mission.is_out("ant", "far"))
    mission.add(Task("leak", (2.1, 5.1), 100.0, "leak"))
    mission.run(2)
    assert [entry.task for entry in mission.timetable.entries if entry.task] == ["far", "leak"]
