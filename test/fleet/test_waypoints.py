"""A route, as the poses that a navigator is given."""

import math
from itertools import pairwise

import pytest

from irmrta_ros.fleet.locating import Pose
from irmrta_ros.fleet.waypoints import Waypoints
from irmrta_ros.sites.routes import Route


def test_a_route_goes_out_as_close_poses_over_the_next_metres():
    way = Waypoints(Route("ant", points=(0, 0, 3, 0, 3, 9)), Pose(0, 0), facing=(4, 9), speed=0.5)
    way.advance(Pose(1, 0.1))
    poses = way.poses()
    assert (*poses[0], *poses[-1]) == pytest.approx((1.5, 0, 0, 3, 3, math.pi / 2))
    assert max(math.dist(a[:2], b[:2]) for a, b in pairwise(poses)) < 0.26
    assert way.single_pose() == pytest.approx((3, 0, 0))
    way.advance(Pose(2.7, 8))  # the corner was cut
    assert way.poses()[-1] == way.end == (3, 9, 0) and way.metres_left == pytest.approx(1, abs=0.1)


def test_one_false_pose_skips_no_part_of_a_route():
    way = Waypoints(Route("ant", points=(0, 0, 12, 0)), Pose(0, 0), facing=(12, 0), speed=0.5)
    for x in (1, 10, 1.1):
        way.advance(Pose(x, 0))
    assert way.metres_left == pytest.approx(10.9)


def test_each_detour_rejoins_further_on_until_only_the_end_is_left():
    way = Waypoints(Route("ant", points=(0, 0, 12, 0)), Pose(0, 0), facing=(12, 0), speed=0.5)
    firsts = [way.poses()[0].x]
    while way.leave_out():
        firsts.append(way.poses()[0].x)
    assert firsts == sorted(set(firsts)) and firsts[-1] == 12
    assert way.detours == len(firsts) - 1 > 1 and way.on_detour
