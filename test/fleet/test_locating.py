import math

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from irmrta_ros.domain.robot_link import FleetLink
from irmrta_ros.fleet.frames import Frames, Link
from irmrta_ros.fleet.locating import Locator, Pose, Report


def matrix(x, y, yaw):
    cos, sin = math.cos(yaw), math.sin(yaw)
    return np.array([[cos, -sin, x], [sin, cos, y], [0, 0, 1]])


def flat(parent, pose, stamp, heard_at):
    turn = 0, 0, math.sin(pose.yaw / 2), math.cos(pose.yaw / 2)
    return Link(parent, (pose.x, pose.y, 0), turn, stamp, heard_at)


@pytest.fixture
def frames():
    return Frames()


@pytest.fixture
def locator(frames):
    return Locator(FleetLink(), frames, "base_link", ("odom", "amcl_pose"))


def test_a_late_fix_is_carried_on_by_the_odometry_since_its_stamp(locator):
    for stamp, (then, now, fix) in enumerate(np.random.default_rng(0).uniform(0, 1, (20, 3, 3))):
        locator.on_odometry(Report("odom", Pose(*then), stamp + 1.0, 0))
        locator.on_odometry(Report("odom", Pose(*now), stamp + 1.5, 0))
        locator.on_fix(Report("map", Pose(*fix), stamp + 1.01, 0))
        expected = matrix(*fix) @ np.linalg.inv(matrix(*then)) @ matrix(*now)
        assert matrix(*locator.estimate(0).pose) == pytest.approx(expected)


@pytest.mark.parametrize("lag", [0.01, 0.12, 0.4])
def test_a_fix_that_overtakes_its_odometry_leaves_no_lasting_error(locator, lag):
    """The robot drives at 2 m/s, and stops at the fix. AMCL then says no more."""
    fix = Report("map", Pose(7, 3), stamp=2, heard_at=2)
    stamps = [step / 20 for step in range(20, 50)]
    driven = [Report("odom", Pose(2 * min(at, 2), 0), at, at + lag) for at in stamps]
    for report in sorted([fix, *driven], key=lambda report: report.heard_at):
        (locator.on_fix if report is fix else locator.on_odometry)(report)
    assert locator.estimate(3) == (Pose(7, 3), "")


def test_an_old_fix_in_a_burst_of_late_messages_is_not_taken_for_a_fresh_one(locator):
    locator.on_odometry(Report("odom", Pose(0, 0), 10, 100))
    locator.on_fix(Report("map", Pose(2, 0), 12, 100))
    locator.on_odometry(Report("odom", Pose(10, 0), 20, 100.1))
    assert "no fix" in locator.estimate(100.1).doubt


def test_a_localiser_whose_clock_is_ahead_is_still_missed_when_it_dies(locator):
    locator.on_odometry(Report("odom", Pose(0, 0), 1, 1))
    locator.on_fix(Report("map", Pose(7, 3), 5, 1))
    for now in range(2, 7):
        locator.on_odometry(Report("odom", Pose(now - 1, 0), now, now))
    guess, doubt = locator.estimate(6)
    assert guess == Pose(12, 3) and "no fix" in doubt


def test_a_fix_ages_by_the_way_driven_and_odometry_by_time(locator):
    locator.on_fix(Report("map", Pose(5, 5), 1, 0))
    locator.on_odometry(Report("odom", Pose(0, 0), 600, 600))
    assert locator.estimate(601) == (Pose(5, 5), "")
    assert locator.estimate(603) == (None, "odom has stopped")
    locator.on_odometry(Report("odom", Pose(7.5, 0), 604, 604))
    guess, doubt = locator.estimate(604)
    assert guess == Pose(12.5, 5) and "no fix on amcl_pose" in doubt
    locator.on_fix(Report("map", Pose(math.nan, 0), 604, 604))
    assert "NaN" in locator.estimate(604).doubt


def test_tf_is_as_old_as_its_oldest_link_and_a_repeat_is_no_news(frames, locator):
    frames.take("base_link", flat("base_footprint", Pose(0.1, 0), 0, math.inf))
    for now in (0, 5):
        frames.take("/odom", flat("/map", Pose(1, 0, math.pi / 2), 7, now))
        frames.take("base_footprint", flat("odom", Pose(2, 0), now + 1, now))
        locator.on_odometry(Report("odom", Pose(2, 0), now + 1, now))
        pose, doubt = locator.estimate(now)
        assert pose == pytest.approx((1, 2.1, math.pi / 2))
        assert doubt == ("TF from map to base_link has stopped" if now else "")


def test_a_loop_of_frames_gives_no_pose(frames, locator):
    frames.take("base_link", flat("odom", Pose(0, 0), 1, 0))
    frames.take("odom", flat("base_link", Pose(0, 0), 1, 0))
    assert "or by TF to base_link" in locator.estimate(0).doubt


def test_the_way_since_a_fix_counts_even_in_circles(locator):
    locator.on_fix(Report("map", Pose(0, 0), 1, 1))
    for step in range(1, 20):
        locator.on_odometry(Report("odom", Pose(0.3 * (step % 2), 0), step, step))
    assert "no fix" in locator.estimate(19).doubt


def test_a_restarted_bridge_knows_how_far_a_latched_fix_is_behind(frames, locator):
    locator.on_odometry(Report("odom", Pose(7, 7, 1), 1, 1))
    locator.on_fix(Report("map", Pose(2, 0), 1, 1))
    locator.update_correction(driving=True)
    for driven, doubted in ((0.2, False), (4, True)):
        later = Locator(FleetLink(), frames, "base_link", ("odom", "amcl_pose"))
        later.correction = locator.correction
        later.on_fix(Report("map", Pose(2, 0), 1, 50))
        later.on_odometry(Report("odom", Pose(7, 7, 1).then(Pose(driven, 0)), 50, 50))
        pose, doubt = later.estimate(50)
        assert pose == pytest.approx((2 + driven, 0, 0)) and bool(doubt) == doubted


@pytest.mark.parametrize("seed", range(5))
def test_any_frame_of_a_tree_is_found_in_any_other_in_three_dimensions(frames, seed):
    rng = np.random.default_rng(seed)
    turns, places = Rotation.from_quat(rng.normal(size=(8, 4))), rng.uniform(-9, 9, (8, 3))

    def seen_from(parent, child):
        back = turns[parent].inv()
        return back.apply(places[child] - places[parent]), back * turns[child]

    for child in range(1, 8):
        place, turn = seen_from(parent := int(rng.integers(child)), child)
        frames.take(f"f{child}", Link(f"f{parent}", tuple(place), tuple(turn.as_quat()), 1, 0))
    for frame, child in rng.integers(8, size=(20, 2)).tolist():
        place, turn = seen_from(frame, child)
        ahead = turn.apply([1, 0, 0])
        expected = *place[:2], math.atan2(ahead[1], ahead[0])
        assert frames.look_up(f"f{frame}", f"f{child}")[0] == pytest.approx(expected, abs=1e-9)
