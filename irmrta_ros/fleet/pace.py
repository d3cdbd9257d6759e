"""Learns each robot's real pace from its trips."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from statistics import median

from irmrta_ros.domain.progress import Pace
from irmrta_ros.fleet.waypoints import Waypoints

TRIPS_KEPT = 15  # for each robot
FEWEST_TRIPS = 3  # that a pace rests on, made up by the guess, so that one bad trip changes nothing
GUESSED_DELAY = 4.0  # seconds, about what Nav2 takes with its sample parameters
ENDS = 0.75  # metres at each end of a trip, in which a robot turns, speeds up or slows down
SHORTEST_CRUISE = 1.0  # metres between those, from which a speed can be told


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

    def pace(self, time: float) -> Pace | None:
        """That of a trip which ends now; None if it was too short to tell, or had a detour."""
        if not self._first or self._way.detours:
            return None
        seconds, metres = self._last[0] - self._first[0], self._first[1] - self._last[1]
        if metres < SHORTEST_CRUISE or seconds <= 0:
            return None
        speed = metres / seconds
        return Pace(speed, max(time - self._began - self._metres / speed, 0.0))


class Paces:
    """The medians over each robot's latest trips, which one long wait does not move."""

    def __init__(self, stated_speeds: Mapping[str, float], stored: Iterable[Trip]) -> None:
        self._stated = stated_speeds
        self.trips = tuple(t for t in stored if stated_speeds.get(t.robot) == t.stated_speed)
        self.by_robot = {robot: self._median(robot) for robot in stated_speeds}

    def learn(self, robot: str, pace: Pace) -> None:
        """Take in a trip."""
        own = [trip for trip in self.trips if trip.robot == robot]
        others = [trip for trip in self.trips if trip.robot != robot]
        self.trips = *others, *own[1 - TRIPS_KEPT :], Trip(robot, self._stated[robot], *pace)
        self.by_robot[robot] = self._median(robot)

    def _median(self, robot: str) -> Pace:
        paces = [Pace(trip.speed, trip.delay) for trip in self.trips if trip.robot == robot]
        paces += [Pace(self._stated[robot], GUESSED_DELAY)] * (FEWEST_TRIPS - len(paces))
        return Pace(median(pace.speed for pace in paces), median(pace.delay for pace in paces))
