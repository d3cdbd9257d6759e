import pytest

from irmrta_ros.fleet.locating import Pose
from irmrta_ros.fleet.pace import TRIPS_KEPT, Paces, Stopwatch, Timing
from irmrta_ros.fleet.waypoints import Waypoints
from irmrta_ros.sites.routes import Route


def test_one_bad_trip_leaves_the_typical_pace_and_old_ones_are_forgotten():
    paces = Paces({"ant": 0.5, "bee": 0.5}, ())
    guess = paces.by_robot["bee"]
    paces.learn("ant", Timing(0.01, 90))
    assert paces.by_robot["ant"].speed >= 0.4 and paces.by_robot["ant"].delay < 9
    for timing in [Timing(0.3, 5)] * 100 + [Timing(0.4, 2)] * (TRIPS_KEPT - 4):
        paces.learn("ant", timing)
    assert paces.by_robot == {"ant": pytest.approx((0.4, 2, 0.3, 5)), "bee": guess}


def test_another_speed_in_the_site_file_starts_the_learning_again():
    paces = Paces({"ant": 0.5}, ())
    for _ in range(4):
        paces.learn("ant", Timing(0.3, 5))
    assert Paces({"ant": 0.5}, paces.trips).by_robot["ant"] == (0.3, 5, 0.3, 5)
    assert Paces({"ant": 0.6}, paces.trips).by_robot == Paces({"ant": 0.6}, ()).by_robot


def test_a_trip_gives_its_speed_and_its_delay():
    way = Waypoints(Route("ant", points=(0, 0, 10, 0)), Pose(0, 0), facing=(10, 0), speed=1)
    stopwatch = Stopwatch(way, time=100)
    for metres in range(11):  # at half the stated speed, after 3 s of turning
        way.advance(Pose(metres, 0))
        stopwatch.advance(103 + 2 * metres)
    assert stopwatch.finish(124) == pytest.approx((0.5, 4))
