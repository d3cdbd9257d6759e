"""A site's allocator that looks ahead, with the real supervisor and simulator."""

from dataclasses import replace

import pytest

from irmrta_ros.core import InputError
from irmrta_ros.domain.health import Level
from irmrta_ros.domain.records import Assignment
from irmrta_ros.domain.tasks import Stage, Task, TaskState
from irmrta_ros.domain.timetable import Entry, Timetable
from irmrta_ros.maps.layers import Hazard
from irmrta_ros.sites import plan_layout, planner
from irmrta_ros.sites.description import Arrival, Simulated
from irmrta_ros.sites.priorities import least_gain
from irmrta_ros.sites.timetable_wording import edit_effect
from irmrta_ros.system import look_ahead
from support.small_sites import SiteMission, robot, site

HARMLESS = Simulated(danger=0.0)
BEE = robot("bee", (1.1, 8.1))
LEAK = Task("leak", (15, 5), 1000, duration=10, deadline=30)
CHORE = Task("chore", (3, 5), 100, duration=30)


@pytest.fixture
def start(tmp_path):
    def start(*tasks, robots=(), hazards=(), simulation=HARMLESS, **options):
        where = site(robots=robots, tasks=tasks, hazards=hazards, simulation=simulation)
        mission = SiteMission(tmp_path, where, **{"look_ahead": True, "plan_time": 0.0} | options)
        mission.step()
        return mission

    return start


def order(mission):
    return {
        name: [step.task or "home" for step in steps[:-1]]
        for name, steps in mission.timetable.by_robot.items()
    }


def alerts(mission):
    return " | ".join(alert.message for alert in mission.status.alerts)


def finish(mission):
    """Run until no task is open, and return the names of those done, in order."""
    mission.run(until=lambda: not any(state.state.open for state in mission.listed.tasks))
    return [s.task.name for s in reversed(mission.listed.tasks) if s.state == Stage.DONE]


# The order of work. None of these sites needs a hazard to have one.


def test_an_emergency_goes_first_even_if_chores_on_its_way_would_fit_in(start):
    chores = [Task(f"c{n}", (2 + n, 2 + n), 100, duration=10) for n in range(6)]
    assert order(start(*chores, replace(LEAK, deadline=150)))["ant"][0] == "leak"


def test_of_two_tasks_that_both_fit_both_are_done_and_when_it_was_said(start):
    mission = start(replace(CHORE, value=1000), replace(LEAK, value=20))
    said = {state.task.name: state.expected for state in mission.listed.tasks}
    assert mission.task("chore").reason == "it is planned for ant, after leak"
    assert finish(mission) == ["leak", "chore"]
    assert all(-3 < mission.task(name).closed - time <= 0 for name, time in said.items())


def test_greedy_is_as_it_was_unless_look_ahead_is_set(start):
    mission = start(replace(CHORE, value=1000), replace(LEAK, value=20), look_ahead=False)
    assert mission.is_out("ant", "chore") and not mission.timetable.entries
    mission.configure(look_ahead=True)
    mission.step()
    assert "leak will miss its deadline" in alerts(mission)
    mission.configure(look_ahead=False)
    mission.step()
    assert not (mission.timetable.entries or alerts(mission))


def test_a_robot_charges_for_a_large_task_that_small_ones_would_keep_it_from(start):
    small = Arrival("small", (3, 5), 10, duration=5, every=10)
    mission = start(
        Task("big", (19, 5), 1000, duration=30),
        robots=[robot(endurance=100, battery=0.4, charge_time=100)],
        simulation=replace(HARMLESS, arrivals=(small,)),
    )
    assert mission.task("big").reason == "it is planned for ant, after charging"
    mission.run(until=lambda: mission.task("big").state == Stage.DONE)
    assert mission.now < 110


def test_a_rare_robot_is_kept_for_the_work_that_needs_it(start):
    robots = robot("tracked", (9.1, 5.1), can=("camera", "valve")), robot(can=("camera",))
    photo = Task("photo", (8, 5), 100, needs=("camera",), duration=40)
    mission = start(photo, robots=robots)
    assert order(mission) == {"tracked": [], "ant": ["photo"]}


def test_a_task_waits_for_a_better_robot_that_will_soon_be_free(start):
    sealed, acid = robot("sealed", exposure={"acid": 0}), Hazard("acid", 0.01, (15, 5, 2))
    mission = start(replace(CHORE, duration=10), robots=[sealed, BEE], hazards=[acid])
    mission.add(Task("sample", (15, 5), 200, duration=15))
    mission.step()
    assert order(mission) == {"sealed": ["chore", "sample"], "bee": []}
    finish(mission)
    assert mission.task("sample").robot == "sealed"


def test_a_cheap_task_is_not_starved_by_a_stream_of_better_ones(start):
    mission = start(replace(CHORE, duration=10))
    mission.add(Task("cheap", (19, 9), 20, duration=10))
    for number in range(100):
        mission.add(Task(f"t{number}", (2, 2 + number % 2), 100, duration=20, deadline=45))
        mission.run(19)
        if not mission.task("cheap").state.open:
            break
    assert 200 < mission.task("cheap").closed < 1500


def test_waiting_through_a_hold_does_not_put_a_chore_before_an_emergency(start):
    mission = start()
    mission.loop.call("hold_dispatch", data=True)
    mission.add(CHORE)
    mission.fleet.configure({"speed": 100.0})
    mission.run(until=lambda: mission.coordinator.queue.elapsed > 4000)
    mission.fleet.configure({"speed": 1.0})
    mission.add(LEAK)
    mission.step()
    assert order(mission) == {"ant": ["leak", "chore"]}


def test_a_rich_task_hides_no_cheap_one(start):
    beyond_all = Task("valve", (3, 5), 5000, needs=("valve",))
    mission = start(beyond_all, hazards=[Hazard("wear", 0.0005, (10, 5, 30))])
    mission.add(Task("photo", (15, 5), 20))
    mission.step()
    assert order(mission) == {"ant": ["photo"]}
    mission.add(Task("poor", (15, 4), 10, duration=30, deadline=60))
    mission.step()
    mission.add(Task("better", (15, 6), 100, duration=30, deadline=60))
    mission.step()
    assert order(mission) == {"ant": ["photo", "better"]}


@pytest.mark.parametrize(
    ("task", "battery", "review"),
    [
        ({"duration": 360, "deadline": 380}, {"endurance": 1000, "battery": 0.49}, 0.0),
        ({"duration": 10, "deadline": 29}, {}, "hold"),
        ({"duration": 1.5}, {"endurance": 22, "reserve": 0}, 0.0),
    ],
    ids=["spare charge", "time to approve", "latency"],
)
def test_no_margin_keeps_an_idle_robot_from_a_task_that_just_fits(start, task, battery, review):
    ant = robot(charge_time=3600, **battery)
    mission = start(Task("tight", (11.1, 5.1), 1000, **task), robots=[ant], review=review)
    assert mission.plan.assignments == (Assignment("ant", "tight"),)


def test_the_plan_counts_on_no_step_that_would_use_the_reserve(start):
    ant = robot(endurance=100, battery=0.5, reserve=0.3)
    mission = start(Task("far", (11, 5), 100, duration=10), robots=[ant])
    assert order(mission) == {"ant": ["home", "far"]}
    assert mission.timetable.by_robot["ant"][-1].battery == pytest.approx(
        0.3 + plan_layout.SPARE_CHARGE
    )


@pytest.mark.parametrize(("floor", "stranded"), [(0.93, False), (0.88, True)])
def test_nor_on_one_below_the_floor_with_the_robots_that_stand_in_a_hazard(start, floor, stranded):
    hazards = Hazard("acid", 0.01, (15, 5, 1)), Hazard("damp", 0.0003, (10, 8, 1.5))
    mission = start(robots=[robot(), BEE], hazards=hazards, min_intact=floor)
    if stranded:
        mission.add(Task("wet", (10, 8), 100, duration=50))
        mission.run(15)
        mission.loop.call("set_robot_service", robot=mission.task("wet").robot, in_service=False)
        mission.cancel("wet")
        mission.step()
    mission.add(Task("risky", (15, 5), 900, duration=7))  # 91% by itself
    mission.step()
    assert [entry.task for entry in mission.timetable.left_out] == ["risky"]


# What is published


def test_a_deadline_that_will_be_missed_is_an_alert_at_once_and_says_why(start):
    mission = start(LEAK, replace(LEAK, name="drip", at=(15, 9), value=50))
    why = "no robot has time for it, short of dropping better work"
    assert alerts(mission) == f"drip will miss its deadline: {why}"
    assert mission.task("drip").reason == why and mission.task("drip").expected is None
    mission.run(3)
    assert len(mission.told("drip will miss")) == 1
    mission.cancel("drip")
    assert not alerts(mission)


def test_each_task_that_is_left_out_has_its_reason(start):
    mission = start(
        Task("risky", (15, 5), 900, duration=30),
        Task("late", (15, 9), 100, deadline=5),
        Task("cheap", (19, 9), 1),
        Task("long", (3, 3), 100, duration=500),
        Task("uncharged", (3, 7), 100, duration=100, deadline=150),
        robots=[robot(endurance=200, battery=0.2)],
        hazards=[Hazard("acid", 0.01, (15, 5, 1))],
    )
    assert {entry.task: entry.reason for entry in mission.timetable.left_out} == {
        "risky": "it would pass the risk budget or the floor by itself",
        "late": "no robot can go: it would be too late",
        "cheap": "it would earn less than it costs and risks",
        "long": "no robot can go: even a full battery would not last",
        "uncharged": "no robot could charge for it in time",
    }


def test_the_plan_is_steady_while_nothing_unforeseen_happens(start):
    tasks = [Task(f"t{n}", (2 + 7 * n % 17, 1 + 3 * n % 8), 100, duration=5) for n in range(14)]
    mission = start(*tasks, robots=[robot(), BEE])
    first = order(mission)
    finish(mission)
    done = mission.listed.tasks[::-1]
    assert {name: [s.task.name for s in done if s.robot == name] for name in first} == first


@pytest.mark.parametrize("jump", [-5000, 5000])
def test_a_jump_of_the_clock_moves_the_timetable_with_it(start, jump):
    mission = start(CHORE, LEAK)
    before = mission.task("chore").expected
    mission.loop.clock_offset = jump
    mission.run(1)
    assert mission.task("chore").expected == pytest.approx(before + jump, abs=2)
    assert not alerts(mission) and mission.told("clock has jumped")[0].level == Level.WARN


# Operators


def test_orders_are_planned_around(start):
    mission = start(CHORE, robots=[robot(), BEE])
    mission.loop.call("cancel_pair", robot="ant")
    assert order(mission) == {"ant": [], "bee": ["chore"]} and mission.is_out("bee", "chore")
    mission.loop.call("set_robot_service", robot="bee", in_service=False)
    (entry,) = mission.timetable.left_out
    assert "ant was called back from it, bee is out of service" in entry.reason


def test_an_edit_says_what_it_loses_and_delays_and_the_plan_is_mended_around_it(start):
    mission = start(
        replace(CHORE, duration=60),
        replace(LEAK, deadline=45),
        Task("gauge", (16, 5), 200),
        review="hold",
    )
    before, edit = mission.timetable, (Assignment("ant", "chore"),)
    preview = mission.loop.call("preview_timetable", assignments=edit)
    assert preview.message.startswith("It loses leak (worth 1000). It delays gauge by ")
    assert mission.timetable == before
    assert mission.suggest(edit, once=True).followed
    mission.step()
    assert order(mission) == {"ant": ["chore", "gauge"]} and "leak will miss" in alerts(mission)
    with pytest.raises(InputError, match="unknown robot 'cat'"):
        mission.loop.call("preview_timetable", assignments=(Assignment("cat", "chore"),))


def test_risk_parameters_cannot_leave_the_plan_but_an_override_can(start):
    mission = start(CHORE, replace(LEAK, deadline=60), review="hold")
    assert "ant:chore is not the plan's next step" in mission.suggest([("ant", "chore")]).message
    assert mission.suggest([("ant", "chore")], override=True).followed
    assert mission.undo().assignments == (("ant", "leak"),)


def test_the_inverse_still_teaches_caution_on_a_planned_round(start):
    tasks, acid = (
        (replace(CHORE, deadline=50), replace(LEAK, deadline=45)),
        Hazard("acid", 0.002, (10, 5, 30)),
    )
    mission = start(*tasks, robots=[robot(), BEE], hazards=[acid], review="hold")
    first, _ = mission.plan.assignments
    reply = mission.suggest([first])
    assert reply.followed and "This is more cautious" in reply.message
    mission.run(2)
    assert mission.plan.assignments == (first,)


def test_a_proposal_that_waits_for_approval_gives_way_to_an_emergency(start):
    mission = start(CHORE, review="hold")
    mission.add(replace(LEAK, deadline=60))
    mission.run(until=lambda: mission.plan.assignments == (("ant", "leak"),))
    assert mission.now < 10


def serve(mission, rounds, choose):
    """Each round has one new task, which the plan gives to whichever robot it likes."""
    for number in range(rounds):
        mission.add(Task(f"t{number}", (2 + number % 3, 4 + number % 2), 100))
        mission.run(until=lambda: mission.dispatcher.machine.state == "review")
        choose(mission.plan.assignments)
        mission.learn()
        finish(mission)
        mission.run(8)


def test_approving_the_plan_teaches_no_habit(start):
    mission = start(robots=[robot(), BEE], review="hold", learning="habits")
    for number in range(8):  # greedy would take the rich task each time
        rich = Task(f"rich{number}", (3, 5), 500)
        mission.add(rich, Task(f"due{number}", (2, 5), 50, kind="due", deadline=40))
        mission.run(until=lambda: mission.dispatcher.machine.state == "review")
        mission.approve()
        mission.learn()
        for state in mission.listed.tasks:
            if state.state.open:
                mission.cancel(state.task.name)
    assert len(mission.supervision.lessons) == 8
    assert all(
        abs(item.weight) < 1e-9 for item in mission.supervision.revisions.guidance.taste.weights
    )


@pytest.mark.parametrize("exposure", [None, 0.3, 3.0], ids=["no risk", "safer", "riskier"])
def test_corrections_teach_a_habit_that_later_plans_follow(start, exposure):
    hazards = (Hazard("heat", 0.001, (10, 5, 8)),) if exposure else ()
    bee = replace(BEE, exposure={"heat": exposure}) if exposure else BEE
    mission = start(robots=[robot(), bee], hazards=hazards, review="hold", learning="habits")
    agreed = []

    def always_bee(proposed):
        ((name, task),) = proposed
        agreed.append(name == "bee")
        mission.suggest([("bee", task)])

    serve(mission, 8, always_bee)
    assert not agreed[0] and all(agreed[4:])
    mission.restart_supervisor()
    assert all(lesson.round.notes.planned for lesson in mission.supervision.lessons)


def test_an_undo_takes_the_plan_back_too(start):
    mission = start(CHORE, replace(CHORE, name="twin", at=(3, 5.2)), review="hold")
    (proposed,), before = mission.plan.assignments, order(mission)
    mission.suggest([("ant", before["ant"][1])], override=True, once=True)
    mission.step()
    assert order(mission)["ant"] == before["ant"][::-1]
    mission.undo()
    for _ in range(20):
        mission.step()
        assert mission.plan.assignments == (proposed,) and order(mission) == before


# A planner that is slow or broken


@pytest.mark.parametrize("refreshing", [False, True])
def test_a_withdrawn_round_is_replaced_by_the_new_plan_not_the_old(start, refreshing):
    leak = replace(LEAK, at=(15, 8), deadline=50)
    mission = start(replace(CHORE, duration=60), leak, robots=[robot(), BEE], review=8.0)
    assert set(mission.plan.assignments) == {("ant", "chore"), ("bee", "leak")}
    mission.planner.prompt = False
    mission.run(6 if refreshing else 1)
    mission.loop.call("set_robot_service", robot="bee", in_service=False)
    for _ in range(3):
        mission.step()
        mission.planner.work()
    assert mission.plan.assignments == (Assignment("ant", "leak"),)


def test_a_round_waits_for_a_plan_but_not_for_long_and_hold_answers_meanwhile(start):
    mission = start()
    mission.planner.prompt = False
    mission.add(replace(CHORE, value=1000), replace(LEAK, value=20, deadline=50))
    for held in (True, False):
        assert mission.loop.call("hold_dispatch", data=held).success and mission.plan.held == held
    mission.run(look_ahead.LATE_AFTER - 1)
    assert not mission.plan.under_way
    mission.run(2)
    assert mission.is_out("ant", "chore") and not mission.timetable.entries
    assert alerts(mission) == "the planner is late, so rounds go by plain greedy"
    mission.planner.prompt = True
    mission.planner.work()
    mission.run(1)
    assert order(mission) == {"ant": ["chore"]} and "planner" not in alerts(mission)


def test_a_planner_that_fails_leaves_the_round_to_greedy_and_is_tried_again(start, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(planner, "schedule", lambda *_, **__: 1 / 0)
        mission = start(CHORE)
        assert mission.is_out("ant", "chore")
        assert "the planner has failed (ZeroDivisionError" in alerts(mission)
    mission.run(look_ahead.REFRESH + 1)
    assert order(mission) == {"ant": ["chore"]} and not alerts(mission)


def test_only_a_noticeable_delay_is_told():
    def effect(delay):
        before, after = (
            Timetable(0, (Entry("ant", "chore", 1, finish=t),)) for t in (9, 9 + delay)
        )
        return edit_effect(before, after, {"chore": TaskState(CHORE)})

    assert effect(14) == "It delays no task, and loses none."
    assert effect(15) == "It delays chore by 15 s."


def test_a_route_can_be_previewed(start):
    mission = start(CHORE, review="hold")
    route = mission.reply_to(mission.loop.call("plan_route", robot="ant", task="chore")).route
    assert (route.robot, route.task) == ("ant", "chore")
    assert route.points[-2:] == pytest.approx(CHORE.at, abs=0.2)
    with pytest.raises(InputError, match="unknown open task 'leak'"):
        mission.reply_to(mission.loop.call("plan_route", robot="ant", task="leak"))


def test_a_change_of_plan_must_gain_a_share_of_the_median_or_half_of_the_least():
    assert least_gain([90, 100, 900]) == pytest.approx(3) and least_gain([1, 100, 900]) == 0.5


def test_with_no_news_it_plans_again_only_now_and_then(start):
    mission, times = start(replace(CHORE, duration=100)), set()
    mission.run(10)
    for _ in range(40):
        mission.step()
        times.add(mission.timetable.time)
    assert 20 / look_ahead.REFRESH <= len(times) <= 1 + 20 / look_ahead.REFRESH
