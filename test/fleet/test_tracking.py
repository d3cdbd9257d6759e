import math

import pytest

from irmrta_ros.core import InputError
from irmrta_ros.domain.world import OutcomeKind, RobotState
from irmrta_ros.files.settings import read_settings
from irmrta_ros.fleet.description import Fleet
from irmrta_ros.fleet.steering import Steering
from irmrta_ros.fleet.tracking import Pose, Tracker
from reference import ROOT


@pytest.fixture
def tracker():
    tracker = Tracker(read_settings(Fleet, ROOT / "config/fleet.yaml"))
    tracker.locate("robot1", "amcl_pose", "map", Pose(0, 0), 0)
    tracker.sight("crate7", "map", Pose(4, 0, math.pi / 2), 0.3, 0, 0)
    tracker.follow([("robot1", "crate7")], 1)
    return tracker


def test_a_target_gets_its_kind_and_its_velocity_in_the_map(tracker):
    world = tracker.world(0)
    assert (world.target_values[0], world.robot_targets) == (120, ("crate7", ""))
    assert world.target_velocities[0] == pytest.approx([0, 0.3])


def test_the_goal_is_where_the_robot_meets_the_moving_target(tracker):
    goal = Steering(tracker).goal("robot1", 0)
    seconds = math.hypot(goal.x, goal.y) / 0.5
    assert math.dist(goal[:2], (4, 0.3 * seconds)) == pytest.approx(0.35 + 0.15)


def test_goals_are_sent_sparingly_and_a_stop_once_the_place_is_known(tracker):
    steering = Steering(tracker)
    assert steering.goal("robot1", 0) and not steering.goal("robot1", 1)
    tracker.sight("crate7", "map", Pose(-4, 0), 0, 0, 1)
    assert steering.goal("robot1", 1).x == pytest.approx(-3.5)
    tracker.follow([], 2)
    assert steering.goal("robot1", 9) is None
    tracker.locate("robot1", "amcl_pose", "map", Pose(-2, 0, 1), 9)
    assert [steering.goal("robot1", 9) for _ in range(2)] == [Pose(-2, 0, 1), None]


def test_odometry_in_its_own_frame_vouches_for_a_robot_that_stands_still(tracker):
    tracker.locate("robot1", "odom", "odom", Pose(7, 7), 60)
    assert tracker.state("robot1", 61) == RobotState.READY
    assert tracker.world(61).robot_positions[0].tolist() == [0, 0]
    tracker.locate("robot1", "amcl_pose", "map", Pose(math.nan, 0), 61)
    assert tracker.state("robot1", 61) == RobotState.SILENT


def test_a_target_ends_once_however_long_it_is_reported(tracker):
    tracker.sight("other", "map", Pose(9, 9), 0, 0, 0)
    outcomes = []
    for now in range(3):
        tracker.sight("crate7", "map", Pose(0.7, 0), 0, 0, now)
        tracker.sight("other", "map", Pose(11, 9), 0, 0, now)
        outcomes += tracker.advance(now)
    outcomes += tracker.advance(99)
    assert [outcome.kind for outcome in outcomes] == [OutcomeKind.CAPTURED, OutcomeKind.ESCAPED]


@pytest.mark.parametrize(("name", "frame", "cause"), [("a", "odom", "frame"), ("", "map", "name")])
def test_bad_sightings_are_refused(tracker, name, frame, cause):
    with pytest.raises(InputError, match=cause):
        tracker.sight(name, frame, Pose(0, 0), 0, 0, 0)
