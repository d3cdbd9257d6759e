"""Learns each robot's real pace from its trips."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from irmrta_ros.domain.progress import Pace
from irmrta_ros.fleet.waypoints import Waypoints

TRIPS_KEPT = 15  # for each robot
# Until a robot has made enough trips, these stand in for them: a share of its stated speed, and
# seconds of delay. They span what Nav2's controllers do with its sample parameters.
GUESSES = (1.0, 2.0), (1.0, 3.0), (0.9, 4.0), (0.7, 9.0)
SLOW = 0.1  # the share of trips that may be slower than the slow pace
ENDS = 0.75  # metres at each end of a trip, in which a robot turns, speeds up or slows down
SHORTEST_CRUISE = 1.0  # metres between those, from which a speed can be told


class Timing(NamedTuple):
    """Of one trip; see `Pace`."""

    speed: float
    delay: float


@dataclass(frozen=True)
class Trip:
    """What one trip showed. It counts for as long as the site file has that `stated_speed`."""

    robot: str
    stated_speed: float
    speed: float
    delay: float


class Stopwatch:
    """Times one way from its start, on the fleet's clock."""

    def __init__(self, way: Waypoints, time: float) -> None:
        self._way, self._began, self._metres = way, time, way.metres_left
        self._first: tuple[float, float] | None = None  # the time and the metres left
        self._last = time, self._metres

    def advance(self, time: float) -> None:
        """Note how far the robot has come."""
        left = self._way.metres_left
        if self._metres - left >= ENDS and self._last[1] > ENDS:
            self._last = time, left
            self._first = self._first or self._last

    def finish(self, time: float) -> Timing | None:
        """That of a trip which ends now; None if it was too short to tell, or had a detour."""
        if not self._first or self._way.detours:
            return None
        seconds, metres = self._last[0] - self._first[0], self._first[1] - self._last[1]
        if metres < SHORTEST_CRUISE or seconds <= 0:
            return None
        speed = metres / seconds
        return Timing(speed, max(time - self._began - self._metres / speed, 0.0))


class Paces:
    """Quantiles of each robot's latest trips, so one long wait hardly moves the typical pace."""

    def __init__(self, stated_speeds: Mapping[str, float], stored: Iterable[Trip]) -> None:
        self._stated = stated_speeds
        self.trips = tuple(t for t in stored if stated_speeds.get(t.robot) == t.stated_speed)
        self.by_robot = {robot: self._pace(robot) for robot in stated_speeds}

    def learn(self, robot: str, timing: Timing) -> None:
        """Take in a trip."""
        own = [trip for trip in self.trips if trip.robot == robot]
        others = [trip for trip in self.trips if trip.robot != robot]
        self.trips = *others, *own[1 - TRIPS_KEPT :], Trip(robot, self._stated[robot], *timing)
        self.by_robot[robot] = self._pace(robot)

    def _pace(self, robot: str) -> Pace:
        timings = [(trip.speed, trip.delay) for trip in self.trips if trip.robot == robot]
        guesses = [(share * self._stated[robot], delay) for share, delay in GUESSES]
        speeds, delays = np.transpose(timings + guesses[len(timings) :])
        speed, slow_speed = np.quantile(speeds, (0.5, SLOW)).tolist()
        delay, long_delay = np.quantile(delays, (0.5, 1 - SLOW)).tolist()
        return Pace(speed, delay, slow_speed, long_delay)
