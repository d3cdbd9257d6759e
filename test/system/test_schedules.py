"""Tasks that wait, recur, change and are urgent."""

import json
import math
from dataclasses import replace

import pytest

from irmrta_ros.core import InputError
from irmrta_ros.domain.health import Level
from irmrta_ros.domain.records import Phase
from irmrta_ros.domain.tasks import Stage, Task
from irmrta_ros.storage.database import StorageError
from support.commands import irmrta
from support.mission import fail_writes
from support.small_sites import SiteMission, robot, site, write_site

BOTH = pytest.mark.parametrize("look_ahead", [False, True])
NEAR, FAR = Task("near", (4, 5), 100), Task("far", (18, 5), 100)
PATROL = Task("patrol", (4, 5), 100, every=60)


def start(folder, *tasks, review=0.0, look_ahead=False):
    mission = SiteMission(folder, site(tasks=tasks), review, look_ahead=look_ahead, plan_time=0.0)
    mission.step()
    return mission


def closed(mission, state=Stage.DONE):
    found = [s for s in mission.coordinator.queue.store.closed_tasks() if s.state == state]
    return sorted(found, key=lambda s: s.closed)


def edit(mission, name, request_id="", **values):
    return mission.loop.call("edit_task", name=name, values=values, request_id=request_id)


def restart_with(mission, *tasks):
    mission.site = site(tasks=tasks)
    mission.restart_allocator()
    mission.step()


@BOTH
def test_a_task_is_due_when_it_is_added_and_then_once_in_each_period(tmp_path, look_ahead):
    mission = start(tmp_path, PATROL, look_ahead=look_ahead)
    for _ in range(5):
        mission.run(47)
        mission.restart_allocator()
    assert [state.closed // 60 for state in closed(mission)] == [0, 1, 2, 3]
    assert all(state.closed % 60 < 10 for state in closed(mission))


@BOTH
def test_nobody_leaves_before_its_time_and_its_wait_is_no_alert(tmp_path, look_ahead):
    mission = start(tmp_path, replace(FAR, not_before=100, deadline=130), look_ahead=look_ahead)
    mission.run(99)
    assert not (mission.told("sends") or mission.status.alerts) and mission.task("far").coming
    with pytest.raises(InputError):
        mission.loop.call("approve_round", round=0, revision=0)
    mission.run(until=lambda: mission.listed.done)
    assert 115 < closed(mission)[0].closed < 120


def test_an_outage_leaves_one_occurrence_and_the_schedule_keeps_its_times(tmp_path):
    mission = start(tmp_path, PATROL)
    mission.run(20)
    mission.loop.remove(mission.allocator)
    mission.run(610)
    mission.restart_allocator()
    mission.run(45)
    assert [(round(s.starts), s.skipped) for s in closed(mission)] == [(0, 0), (600, 9), (660, 0)]


def test_work_that_is_late_serves_for_the_occurrences_that_it_overruns(tmp_path):
    mission = start(tmp_path, PATROL, review=math.inf)
    mission.run(200)
    mission.approve()
    mission.run(30)
    assert mission.listed.done == 1 and round(mission.task("patrol").starts) == 240
    assert mission.task("patrol").skipped == 3


def test_an_occurrence_that_expires_as_the_next_begins_costs_only_itself(tmp_path):
    mission = start(tmp_path, replace(PATROL, deadline=60), review=math.inf)
    mission.run(190)
    assert [round(state.starts) for state in closed(mission, Stage.EXPIRED)] == [0, 60, 120]
    assert not mission.task("patrol").coming


@pytest.mark.parametrize("offset", [-3600.0, 1.8e9])
def test_a_jump_of_the_clock_starts_nothing_and_delays_nothing(tmp_path, offset):
    mission = start(tmp_path, PATROL)
    mission.run(20)
    mission.loop.clock_offset = offset
    mission.run(35)
    assert mission.listed.done == 1
    mission.run(15)
    assert mission.listed.done == 2 and not closed(mission)[1].skipped


def test_a_failed_write_neither_ends_a_schedule_nor_doubles_it(tmp_path):
    mission = start(tmp_path, PATROL)
    fail_writes(mission.coordinator.queue.store)
    mission.run(20)
    with pytest.raises(StorageError):
        edit(mission, "patrol", value="5")
    fail_writes(mission.coordinator.queue.store, False)
    mission.run(50)
    assert [state.task.value for state in closed(mission)] == [100, 100]


def test_cancelling_ends_a_schedule_for_good(tmp_path):
    mission = start(tmp_path, PATROL)
    mission.run(20)
    assert "not come again" in mission.cancel("patrol").message
    mission.restart_allocator()
    mission.run(100)
    assert mission.listed.done == 1 and not mission.coordinator.queue.open


def test_the_planner_keeps_a_robot_free_for_what_is_coming(tmp_path):
    chore = replace(FAR, duration=100)
    leak = Task("leak", (4, 5), 1000, not_before=30, deadline=50)
    for look_ahead, done in ((False, ["far"]), (True, ["leak", "far"])):
        mission = start(tmp_path / str(look_ahead), chore, leak, look_ahead=look_ahead)
        if look_ahead:
            entry = mission.timetable.by_robot["ant"][0]
            assert entry.task == "leak" and entry.leave >= 30
        mission.run(180)
        assert [state.task.name for state in closed(mission)] == done


def test_no_robot_waits_for_a_coming_task_beside_a_chore_that_fits(tmp_path):
    mission = start(tmp_path, replace(NEAR, value=1000, not_before=200), look_ahead=True)
    mission.run(2)
    mission.add(Task("chore", (3, 5), 5))
    mission.run(20)
    assert mission.task("chore").state == Stage.DONE


@BOTH
def test_an_urgent_task_goes_before_one_that_is_worth_more(tmp_path, look_ahead):
    mission = start(tmp_path, replace(NEAR, value=900), FAR, review=math.inf, look_ahead=look_ahead)
    assert mission.plan.assignments == (("ant", "near"),)
    edit(mission, "far", urgent="yes")
    mission.run(6)
    assert mission.plan.assignments == (("ant", "far"),)


def test_a_change_takes_back_consent_but_stops_no_robot(tmp_path):
    mission = start(tmp_path, FAR, review=math.inf)
    seen = mission.plan
    edit(mission, "far", value="70")
    mission.run(1)
    with pytest.raises(InputError, match="look at it first"):
        mission.loop.call("approve_round", round=seen.round, revision=0)
    assert mission.plan.state == Phase.PROPOSED and mission.plan.picks[0].reward < 70
    mission.approve()
    mission.run(3)
    edit(mission, "far", value="300", deadline="1 min")
    assert mission.task("far").due == pytest.approx(mission.now + 60, abs=0.5)
    mission.run(until=lambda: not mission.plan.under_way)
    mission.step()
    assert mission.listed.value == 300


def test_a_robot_that_has_only_just_been_sent_carries_on_through_a_change(tmp_path):
    mission = start(tmp_path, FAR, review=math.inf)
    mission.approve()
    edit(mission, "far", value="300")
    assert mission.is_out("ant", "far")


def test_a_new_deadline_is_in_the_plan_at_once(tmp_path):
    mission = start(tmp_path, FAR, look_ahead=True)
    mission.run(2)
    edit(mission, "far", deadline="90")
    assert mission.timetable.entries[0].due == mission.task("far").due < math.inf


def test_a_result_still_counts_if_its_task_changes_just_after_a_call_back(tmp_path):
    mission = start(tmp_path, FAR)
    mission.run(3)
    mission.loop.late_topics = {"allocation", "routes", "tasks"}
    mission.loop.call("cancel_pair", robot="ant")
    edit(mission, "far", value="70")
    mission.run(20)
    assert closed(mission)


def test_a_repeated_change_acts_once_and_a_bad_one_not_at_all(tmp_path):
    mission = start(tmp_path, FAR, review=math.inf)
    edit(mission, "far", "1", deadline="100")
    due = mission.task("far").due
    mission.run(5)
    assert edit(mission, "far", "1", deadline="100").success
    for values, cause in (({"value": "0"}, "value"), ({"at": "1"}, "unknown key"), ({}, "one of")):
        with pytest.raises(InputError, match=cause):
            edit(mission, "far", **values)
    assert (mission.task("far").due, mission.task("far").task.value) == (due, 100)


def test_a_new_period_counts_from_the_last_occurrence(tmp_path):
    mission = start(tmp_path, replace(PATROL, every=86400))
    mission.run(20)
    edit(mission, "patrol", every="1 min")
    assert round(mission.task("patrol").starts) == 60


def test_the_queue_follows_the_site_file_and_keeps_what_operators_changed(tmp_path):
    mission = start(tmp_path, PATROL, FAR, review=math.inf)
    edit(mission, "far", value="7")
    restart_with(mission, replace(PATROL, at=(6, 5)), FAR)
    assert mission.task("patrol").task.at == (6, 5) and mission.task("far").task.value == 7
    mission.loop.remove(mission.allocator)
    mission.run(200)
    restart_with(mission, replace(FAR, deadline=100))
    assert list(mission.coordinator.queue.open) == ["far"]
    assert mission.task("far").due == pytest.approx(mission.now + 100)
    mission.cancel("far")
    restart_with(mission, PATROL, replace(FAR, value=1))
    assert list(mission.coordinator.queue.open) == ["patrol"]


@pytest.mark.parametrize("change", [{"duration": 2}, {"deadline": 250}, {"at": (6, 5)}])
@pytest.mark.parametrize("when", [101, 150], ids=["under way", "done"])
def test_a_change_of_the_file_neither_doubles_nor_shifts_a_schedule(tmp_path, change, when):
    daily = replace(PATROL, every=300, not_before=100, deadline=200)
    mission = start(tmp_path, daily)
    mission.run(when)
    restart_with(mission, replace(daily, **change))
    mission.run(450 - when)
    assert [round(state.starts) for state in closed(mission)] == [100, 400]


def test_the_file_changes_only_its_own_keys_of_its_own_tasks(tmp_path):
    mission = start(tmp_path, NEAR, FAR, PATROL, review=math.inf)
    mission.replace(mine := replace(NEAR, value=900))
    edit(mission, "far", every="2 h")
    edit(mission, "patrol", urgent="yes")
    restart_with(mission, replace(NEAR, value=101), replace(PATROL, value=5))
    tasks = {name: state.task for name, state in mission.coordinator.queue.open.items()}
    assert tasks["near"] == mine and tasks["far"].every == 7200
    assert tasks["patrol"] == replace(PATROL, value=5, urgent=True)


def test_no_change_lets_a_robot_go_early(tmp_path):
    mission = start(tmp_path, replace(NEAR, not_before=200))
    mission.run(120)
    with pytest.raises(InputError, match="before it starts"):
        edit(mission, "near", deadline="50")
    edit(mission, "near", deadline="500")
    edit(mission, "near", every="1 h")
    state = mission.task("near")
    assert (round(state.starts), round(state.due - mission.now)) == (200, 500)


def test_a_deadline_of_a_schedule_counts_from_now_and_then_from_each_start(tmp_path):
    mission = start(tmp_path, replace(PATROL, every=1000, not_before=200), review=math.inf)
    mission.run(210)
    edit(mission, "patrol", deadline="100")
    mission.run(110)
    later = mission.task("patrol")
    assert mission.listed.expired == 1 and (round(later.starts), round(later.due)) == (1200, 1300)
    edit(mission, "patrol", every="100")
    mission.step()
    assert not (mission.task("patrol").coming or mission.task("patrol").skipped)


def test_a_change_that_ends_a_call_back_says_so(tmp_path):
    mission = start(tmp_path, FAR)
    mission.loop.call("cancel_pair", robot="ant")
    mission.run(2)
    assert "ant may be proposed for it again" in edit(mission, "far", value="9").message


def test_an_urgent_task_that_is_coming_holds_no_robot_from_a_chore(tmp_path):
    mission = start(tmp_path, replace(FAR, not_before=200, urgent=True), NEAR, look_ahead=True)
    mission.run(20)
    assert mission.task("near").state == Stage.DONE


def test_simulate_lists_each_occurrence(tmp_path):
    task = "{name: patrol, at: [4, 5], value: 10, every: 5 min, not_before: 1 min}"
    path = write_site(tmp_path, f"tasks: [{task}]")
    result = json.loads(irmrta("simulate", path, "--for", 800, "--json").out)
    assert [task["finished"] // 60 for task in result["tasks"]] == [1, 6, 11]


def test_a_coming_occurrence_s_deadline_counts_from_its_start_and_can_be_removed(tmp_path):
    mission = start(tmp_path, replace(PATROL, not_before=100))
    starts = mission.task("patrol").starts
    edit(mission, "patrol", deadline="30")
    state = mission.task("patrol")
    assert (state.due, state.task.deadline, state.skipped) == (starts + 30, 130, 0)
    edit(mission, "patrol", deadline="0")
    assert (mission.task("patrol").due, mission.task("patrol").task.deadline) == (math.inf, 0)


def test_a_task_that_comes_once_has_skipped_nothing(tmp_path):
    mission = start(tmp_path, replace(NEAR, not_before=5))
    mission.run(until=lambda: mission.listed.done)
    assert mission.task("near").skipped == 0 and mission.told("ant has done near.")
    assert {event.level for event in mission.events if event.target == "near"} == {Level.OK}


def test_a_jump_with_no_task_open_moves_no_later_task(tmp_path):
    mission = start(tmp_path)
    mission.loop.clock_offset = 5000
    mission.run(2)
    mission.add(replace(FAR, deadline=100))
    added_at = mission.loop.latest["progress"].time
    mission.run(2)
    assert mission.task("far").due == added_at + 100


def test_a_wait_is_filled_with_the_chore_that_fits_it(tmp_path):
    robots = robot("bee", (1.1, 8.1)), robot(can=("valve",))
    coming = replace(NEAR, value=1000, not_before=100, deadline=120, needs=("valve",))
    mission = SiteMission(
        tmp_path, site(robots=robots, tasks=(coming,)), look_ahead=True, plan_time=0.0
    )
    for name, value, duration in (("long", 900, 300), ("short", 5, 0)):
        mission.run(2)
        mission.add(Task(name, (3, 5), value, duration=duration, needs=("valve",)))
    mission.run(130)
    assert [state.task.name for state in closed(mission)] == ["short", "near"]
    assert mission.loop.latest["rules"].groups == ("", "")
