"""The bridge's decisions, in simulated time. test/processes/test_nav2.py has the real actions."""

import math
from dataclasses import replace

import pytest

from irmrta_ros.core import InputError
from irmrta_ros.domain.robot_link import RobotLink
from irmrta_ros.domain.tasks import Task, TaskList, TaskState
from irmrta_ros.files.settings import convert, read_settings
from irmrta_ros.fleet.capture_fleet import CaptureFleet
from irmrta_ros.fleet.description import FleetDescription
from irmrta_ros.fleet.driver import Driver
from irmrta_ros.fleet.frames import Frames
from irmrta_ros.fleet.locating import Locator, Pose, Report
from irmrta_ros.fleet.ports import GoalReport, GoalState
from irmrta_ros.fleet.robot import Robot
from irmrta_ros.fleet.site_fleet import SiteFleet
from irmrta_ros.fleet.store import BridgeStore
from irmrta_ros.maps.layers import Hazard
from irmrta_ros.sites.routes import Route, Routes
from support import small_sites
from support.reference import ROOT

FLEET = read_settings(FleetDescription, ROOT / "config/fleet.yaml")
FLEET = replace(FLEET, robots=FLEET.robots[:1])
VALVE = TaskState(Task("valve", (5.0, 5.0), 100, duration=10), ticket=7)


class Scripted:
    """A navigator, or a task executor, that says what the test wants."""

    name, takes_routes, answers, confirmed = "puppet", True, True, True

    def __init__(self):
        self.goals, self.said, self.obeys, self.stops = [], GoalReport(GoalState.ACCEPTED), True, 0

    def ready(self):
        return True

    def go(self, goal, *_):
        self.goals.append(goal)

    start = go

    def resume(self, goal_id, now):
        self.resumed = goal_id

    def answer(self, now):
        return self.said

    def stop(self, *_):
        self.stops += 1
        return self.obeys

    cancel = stop

    def drives_for_us(self):
        return False


class BridgeMission:
    def __init__(self, folder, site=None, task_executor=None):
        self.folder, self.site, self.task_executor = folder, site, task_executor
        self.navigator, self.store, self.clock_offset = Scripted(), None, 0.0
        self.now, self.at, self.outcomes = 0.0, Pose(1.1, 5.1) if site else Pose(0, 0), []
        self.targets = {"crate7": Pose(4, 0)}
        self.orders = [("ant", "valve")] if site else [("robot1", "crate7")]
        self.restart()

    def restart(self):
        if self.store:
            self.store.close()
        self.store = BridgeStore(self.folder)
        link = self.site.description if self.site else FLEET
        driver = Driver(link, 0.5, [self.navigator])
        locator = Locator(link, Frames(), "base_link", ("odom", "amcl_pose"))
        self.robot = Robot(link.robots[0].name, link, locator, driver)
        self.robot.task_executor = self.task_executor
        if not self.site:
            self.fleet = CaptureFleet(FLEET, [self.robot], self.store, self.now)
        else:
            self.fleet = SiteFleet(self.site, [self.robot], self.store, self.now, lambda: self.now)
            self.fleet.site_orders.on_tasks(TaskList((VALVE,)))
            self.route("valve", 7, 1.1, 5.1, 5, 5)
        self.run(1 if self.site else 6)

    def route(self, task, ticket, *points):
        self.fleet.site_orders.on_routes(Routes((Route("ant", task, ticket, points),)))

    def run(self, seconds):
        for _ in range(round(10 * seconds)):
            self.now += 0.1
            self.fleet.follow(self.orders, 1)
            self.robot.locator.on_odometry(Report("map", self.at, self.now, self.now))
            for name, pose in {} if self.site else self.targets.items():
                self.fleet.sight(name, "map", pose, 0, 0, self.now)
            if report := self.fleet.tick(self.now, self.now + self.clock_offset):
                self.world, self.progress = report.world, report.progress
                self.outcomes += [(outcome.kind, outcome.target) for outcome in report.outcomes]

    def arrive(self):
        self.at, self.navigator.said = Pose(4.8, 5), GoalReport(GoalState.SUCCEEDED)
        self.run(0.5)


@pytest.fixture
def bridge(tmp_path):
    return BridgeMission(tmp_path)


@pytest.fixture
def working(tmp_path):
    bridge = BridgeMission(tmp_path, small_sites.site(), Scripted())
    bridge.arrive()
    return bridge


def test_the_goal_is_where_the_robot_meets_a_moving_target(bridge):
    bridge.fleet.sight("crate7", "map", Pose(4, 0, math.pi / 2), 0.3, 0, bridge.now)
    world = bridge.fleet.tick(bridge.now + 0.6, 0).world
    assert world.target_values[0] == 120 and world.target_velocities[0] == pytest.approx([0, 0.3])
    ((goal,),) = bridge.navigator.goals[1:]
    seconds = math.hypot(goal.x, goal.y) / 0.5
    assert math.dist(goal[:2], (4, 0.3 * seconds)) == pytest.approx(0.35 + 0.15)


def test_a_captured_target_stays_closed_over_a_restart_until_its_reports_cease(bridge):
    bridge.at = Pose(3.25, 0)
    bridge.run(1)
    bridge.restart()
    assert bridge.outcomes == [("captured", "crate7")] and not bridge.world.targets
    bridge.targets, bridge.orders = {}, []
    bridge.run(3)
    bridge.targets = {"crate7": Pose(9, 9)}
    bridge.run(0.1)
    assert bridge.world.targets == ("crate7",)


def test_a_target_over_the_edge_escapes_only_if_it_stays_and_may_come_back(bridge):
    for x, seconds, targets in ((10.01, 0.3, 1), (9, 2, 1), (10.01, 5, 0), (9, 0.1, 1)):
        bridge.targets["crate7"] = Pose(x, 0)
        bridge.run(seconds)
        assert len(bridge.world.targets) == targets
    assert bridge.outcomes == [("escaped", "crate7")]


def test_a_pause_is_no_escape_and_no_stall_and_a_call_back_in_it_is_obeyed_at_once(bridge):
    bridge.now += 100
    assert bridge.fleet.tick(bridge.now, 0) is None
    bridge.run(1)
    assert not bridge.outcomes and bridge.world.robot_targets == ("crate7",)
    bridge.fleet.follow([], 2)
    assert bridge.fleet.tick(bridge.now + 100, 0) is None and bridge.navigator.stops == 1


def test_a_stalled_robot_is_stopped_and_rests_twice_as_long_each_time(bridge):
    for rest in (30, 60):
        bridge.run(17)
        assert bridge.world.robot_states == ("ready",)
        bridge.run(4)
        assert bridge.world.robot_states == ("repair",) and bridge.progress.activities == ("stuck",)
        assert "no progress for 20 s" in bridge.progress.alerts[0].message
        bridge.run(rest - 3)
        assert bridge.world.robot_states == ("repair",)
        bridge.run(2.5)
    assert bridge.navigator.stops == 2


def test_a_robot_that_drives_in_circles_is_given_up(bridge):
    for second in range(100):
        bridge.at = Pose(math.cos(second), math.sin(second))
        bridge.run(1)
    assert any("overdue" in event.message for event in bridge.fleet.take_events())


def test_a_robot_gets_no_new_goal_until_its_stop_is_confirmed(bridge):
    bridge.navigator.obeys, bridge.targets["b"] = False, Pose(-4, 0)
    bridge.orders = [("robot1", "b")]
    bridge.run(6)
    assert len(bridge.navigator.goals) == 1 and bridge.world.robot_states == ("repair",)
    assert "may still be driving" in bridge.progress.alerts[0].message
    bridge.navigator.obeys = True
    bridge.run(0.2)
    assert bridge.navigator.goals[1][0].x < 0


def test_a_full_disk_stops_no_brake(bridge):
    bridge.store._database._connection.execute("PRAGMA query_only=1")
    bridge.orders = []
    bridge.run(0.2)
    assert bridge.navigator.stops == 1 and "may repeat work" in bridge.progress.alerts[0].message


@pytest.mark.parametrize(("name", "frame", "cause"), [("a", "odom", "frame"), ("", "map", "name")])
def test_bad_sightings_are_refused(bridge, name, frame, cause):
    with pytest.raises(InputError, match=cause):
        bridge.fleet.sight(name, frame, Pose(0, 0), 0, 0, 0)


def test_with_no_action_for_it_work_takes_its_duration_across_a_restart(tmp_path):
    bridge = BridgeMission(tmp_path, small_sites.site())
    bridge.arrive()
    bridge.run(5)
    bridge.restart()
    assert bridge.progress.activities == ("working",) and not bridge.progress.attempts
    bridge.run(4)
    bridge.restart()
    assert [attempt.success for attempt in bridge.progress.attempts] == [True]
    assert bridge.outcomes == [("captured", "valve")] and not bridge.world.targets


def test_a_success_far_from_the_task_is_not_believed(tmp_path):
    bridge = BridgeMission(tmp_path, small_sites.site())
    bridge.navigator.said = GoalReport(GoalState.SUCCEEDED)
    bridge.run(21)
    assert "not near enough" in bridge.progress.attempts[0].message


def test_work_that_ends_in_spite_of_a_cancel_counts_and_no_other_robot_is_sent(working):
    working.orders = []
    working.run(1)
    assert working.task_executor.stops and not working.world.targets
    working.task_executor.said = GoalReport(GoalState.SUCCEEDED)
    working.run(0.1)
    assert working.progress.attempts[0].success


def test_work_that_its_server_has_forgotten_is_not_asked_for_again_in_silence(working):
    working.task_executor.said = GoalReport(GoalState.UNKNOWN)
    working.restart()
    assert len(working.task_executor.goals) == 1
    assert "may have been done" in working.progress.attempts[0].message


def test_only_a_robot_that_was_sent_out_is_sent_home(tmp_path):
    bridge = BridgeMission(tmp_path, small_sites.site())
    bridge.orders, bridge.at = [], Pose(3, 5)
    bridge.route("", 0, 3, 5, 1.1, 5.1)
    bridge.run(1)
    assert bridge.progress.activities == ("returning",)
    bridge.at, bridge.navigator.said = Pose(1.2, 5.1), GoalReport(GoalState.SUCCEEDED)
    bridge.run(1)
    bridge.at, goals = Pose(3, 5), len(bridge.navigator.goals)
    bridge.run(5)
    assert len(bridge.navigator.goals) == goals


def test_a_goal_that_is_dropped_is_sent_again_but_not_for_ever_in_one_place(bridge):
    bridge.navigator.said = GoalReport(GoalState.DROPPED)
    for step in range(1, 5):
        bridge.at = Pose(0.6 * step, 0)
        bridge.run(0.6)
    assert bridge.world.robot_states == ("ready",)
    bridge.run(2)
    assert bridge.world.robot_states == ("repair",)


def test_recoveries_are_waited_for_but_not_for_ever(bridge):
    for recoveries in range(1, 40):
        bridge.navigator.said = GoalReport(GoalState.ACCEPTED, recoveries=recoveries)
        bridge.run(10)
        if bridge.world.robot_states == ("repair",):
            break
    assert 20 < recoveries < 25


def test_work_on_a_clock_that_stands_still_is_an_alert(working):
    for _ in range(60):
        working.clock_offset = -working.now - 0.1
        working.run(0.1)
    assert "/clock" in working.progress.alerts[0].message


@pytest.mark.parametrize("restart", [False, True])
def test_work_that_overruns_in_a_hazard_is_called_off(tmp_path, restart):
    site = small_sites.site(hazards=(Hazard("heat", 0.005, circle=(5, 5, 1)),))
    bridge = BridgeMission(tmp_path, site, Scripted())
    bridge.arrive()
    bridge.restart() if restart else bridge.run(1)
    bridge.run(VALVE.task.duration + 4)
    assert not bridge.task_executor.stops
    bridge.run(25)
    assert bridge.task_executor.stops and not bridge.progress.attempts
    bridge.task_executor.said = GoalReport(GoalState.FAILED)
    bridge.run(0.1)
    assert "its risk in heat has outgrown" in bridge.progress.attempts[0].message


def test_a_battery_in_percent_is_known_as_that_after_a_restart(bridge):
    bridge.robot.battery.report(40, math.nan, math.nan, present=True)
    bridge.run(0.1)
    bridge.restart()
    bridge.robot.battery.report(1, math.nan, math.nan, present=True)
    assert bridge.robot.battery.level == 0.01


def test_a_name_that_is_given_counts_even_if_it_is_the_default():
    chosen = {"tf_topic": "tf", "goal_action": "navigate_to_pose"}
    link = convert(RobotLink, {"name": "a", "odometry_topic": "o", "goal_topic": "g"} | chosen)
    assert (link.tf_topic, link.goal_action, link.route_action) == (*chosen.values(), "")


def test_a_robot_stays_put_while_work_that_was_called_off_goes_on(working):
    working.orders = []
    working.route("", 0, 5, 5, 1.1, 5.1)
    working.run(100)
    assert len(working.navigator.goals) == 1 and not working.world.targets
    assert "still at work" in working.progress.alerts[0].message
    working.task_executor.said = GoalReport(GoalState.UNKNOWN)
    working.run(0.1)
    assert "may have been done" in working.progress.attempts[0].message


def test_a_robot_that_is_moved_away_has_not_waited_out_its_work(tmp_path):
    bridge = BridgeMission(tmp_path, small_sites.site())
    bridge.arrive()
    bridge.at = Pose(9, 5)
    bridge.run(11)
    assert not bridge.progress.attempts[0].success


def test_a_robot_that_keeps_losing_its_pose_rests(bridge):
    for _ in range(3):
        bridge.at = Pose(math.nan, 0)
        bridge.run(2.5)
        bridge.at = Pose(0, 0)
        bridge.run(5)
    assert "keeps losing its pose" in bridge.progress.alerts[0].message


def test_an_ending_bridge_stops_its_robots(bridge):
    assert not bridge.fleet.halt(bridge.now) and bridge.navigator.stops == 1


def test_a_bridge_that_ends_as_it_starts_knows_where_to_stop_a_robot_and_names_it(bridge):
    places = []
    bridge.navigator.stop = lambda here, now: places.append(here)  # and never confirms
    bridge.run = lambda seconds: None
    bridge.restart()
    bridge.robot.locator.on_odometry(Report("map", Pose(2, 0), bridge.now, bridge.now))
    assert bridge.fleet.halt(bridge.now) == ["robot1"] and places == [Pose(2, 0)]


def test_topics_that_were_chosen_are_not_bypassed_and_two_robots_are_never_one():
    plain = FLEET.robots[0]
    gated = replace(plain, name="b", namespace="robot1", goal_topic="gate", pose_topic="gps")
    assert (gated.goal_action, gated.route_action, gated.tf_topic) == ("", "", "")
    replace(FLEET, robots=(plain, gated))
    with pytest.raises(InputError, match="goal action"):
        replace(
            FLEET,
            robots=(
                plain,
                replace(plain, name="b", goal_action="/x"),
                replace(plain, name="c", goal_action="/x"),
            ),
        )


@pytest.mark.parametrize("jump", [-3600, 3600, 1.8e9])
@pytest.mark.parametrize("restart", [False, True])
def test_a_jump_of_the_clock_neither_ends_work_nor_prolongs_it(tmp_path, jump, restart):
    bridge = BridgeMission(tmp_path, small_sites.site())
    bridge.arrive()
    bridge.run(4)
    bridge.clock_offset = jump
    bridge.restart() if restart else bridge.run(1)
    bridge.run(3)
    assert bridge.progress.activities == ("working",)
    bridge.run(2.5)
    assert [attempt.success for attempt in bridge.progress.attempts] == [True]


def test_a_damaged_robot_stops_its_work_and_gets_no_goal(working):
    working.fleet.report_damage("ant", True)
    working.run(0.2)
    assert working.task_executor.stops and working.outcomes == [("damaged", "valve")]
    working.task_executor.said = GoalReport(GoalState.FAILED)
    working.route("", 0, 5, 5, 1.1, 5.1)
    working.run(5)
    assert working.progress.attempts[0].message == "damaged" and len(working.navigator.goals) == 1


def test_a_goal_and_work_are_stored_before_they_go_out(tmp_path):
    bridge, stored = BridgeMission(tmp_path, small_sites.site(), Scripted()), []
    bridge.task_executor.start = lambda *_: stored.append(len(bridge.store.memory.shifts))
    bridge.navigator.go = lambda *_: stored.append(len(bridge.store.memory.driving))
    bridge.arrive()
    bridge.task_executor.said = GoalReport(GoalState.SUCCEEDED)
    bridge.run(1)
    bridge.orders = []
    bridge.route("", 0, 5, 5, 1.1, 5.1)
    bridge.run(0.1)
    assert stored == [1, 1]


def test_an_order_for_a_task_that_has_been_replaced_moves_no_robot(tmp_path):
    bridge = BridgeMission(tmp_path, small_sites.site())
    bridge.fleet.site_orders.on_tasks(TaskList((replace(VALVE, ticket=8),)))
    bridge.run(1)
    assert (len(bridge.navigator.goals), bridge.navigator.stops) == (1, 1)
    assert bridge.world.robot_targets == ("",)


def test_a_robot_that_rolls_out_of_its_home_as_it_stops_is_brought_back(tmp_path):
    bridge = BridgeMission(tmp_path, small_sites.site())
    bridge.orders, bridge.navigator.obeys = [], False
    bridge.fleet.site_orders.on_routes(Routes())
    bridge.run(1)
    bridge.at, bridge.navigator.obeys = Pose(3, 5), True
    bridge.route("", 0, 3, 5, 1.1, 5.1)
    bridge.run(1)
    assert bridge.progress.activities == ("returning",)


def test_work_that_never_ends_is_cancelled_and_fails(working):
    working.run(595)
    assert not working.task_executor.stops
    working.run(10)
    assert working.task_executor.stops
    working.task_executor.said = GoalReport(GoalState.FAILED)
    working.run(0.2)
    assert working.progress.attempts[0].message == "its work took too long"


def test_a_robot_is_said_to_have_stopped_only_once_it_has(bridge):
    bridge.orders, bridge.navigator.obeys = [], False
    bridge.run(1)
    assert not any("short of" in event.message for event in bridge.fleet.take_events())
    bridge.navigator.obeys = True
    bridge.run(1)
    (event,) = (event for event in bridge.fleet.take_events() if "short of" in event.message)
    assert (event.message, event.target) == ("robot1 has stopped, short of crate7.", "crate7")


def test_a_robot_whose_odometry_ceases_has_no_pose_and_says_why(bridge):
    estimate = bridge.robot.locator.estimate(bridge.now + 60)
    assert estimate == (None, "odom has stopped")


def test_a_target_of_no_kind_is_named():
    with pytest.raises(InputError, match=r"no prefix .* matches 'barrel'"):
        replace(FLEET, targets=(replace(FLEET.targets[0], prefix="crate"),)).kind_of("barrel")
