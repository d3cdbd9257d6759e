"""A route in the form that Nav2 follows: close poses over the next metres, sent again and again.

Nav2 plans each leg between two poses by its own costs, so a long leg may take another aisle. It
plans only every 3 s, and turns back for any pose that is then over 0.7 m behind the robot.
"""

import math

import numpy as np

from irmrta_ros.core.risk import Floats
from irmrta_ros.fleet.locating import Pose
from irmrta_ros.sites.routes import Route

STEP = 0.05  # metres between the points on which progress is measured
SPACING = 0.25  # metres between two poses
# Stretches of the route ahead of the robot: so many metres, and so many seconds at its speed.
FIRST_POSE = 0.25, 0.5
LAST_POSE = 3.0, 4.0  # so that the robot does not slow down for it before Nav2 plans again
SINGLE_POSE = 1.0, 2.0
DETOUR = 4.5, 4.0  # beyond the last pose, with room for an obstacle that lies on it
CUT = 0.2  # metres by which the straight way to a single pose may miss the route
SHORTEST_LEAD = 0.75  # metres, or Nav2 would take a single pose as reached
LEAP = 0.05  # metres of doubt for each one skipped, so that a hairpin's legs are not confused
MISPLACED = 0.75  # metres nearer to another point, as after a false pose, for progress to go back
FACING_FROM = 0.4  # metres; a robot that ends nearer than this stands on its task


class Waypoints:
    """`facing` is what the robot is to look at in the end, if it does not stand on it.

    Attributes:
        points: The route, at every STEP.
        passed: The point that the robot has come to.
        aside: How far the robot is from that point.
    """

    def __init__(self, route: Route, here: Pose, facing: tuple[float, float], speed: float) -> None:
        self.route, self._speed, self._facing = route, speed, facing
        self.points = _resampled(np.reshape(route.points, (-1, 2)))
        self._last = len(self.points) - 1
        # The robot may have moved since the route was planned, or the bridge may have restarted.
        self.passed = int(np.hypot(*(self.points - here[:2]).T).argmin())
        self._start, self._rejoin, self.detours, self.aside = here, 0, 0, 0.0
        self.end = self._pose(self._last)

    @property
    def metres_left(self) -> float:
        """Along the route."""
        return STEP * (self._last - self.passed)

    @property
    def on_detour(self) -> bool:
        """Whether the navigator is finding its own way round an obstacle."""
        return self.passed < self._rejoin - round(SHORTEST_LEAD / STEP)

    def advance(self, here: Pose) -> None:
        """Take in where the robot is."""
        gaps = np.hypot(*(self.points - here[:2]).T)
        ahead = gaps[self.passed :]
        self.passed += int(np.argmin(ahead + LEAP * STEP * np.arange(ahead.size)))
        if gaps[self.passed] > gaps.min() + MISPLACED:
            self.passed = int(gaps.argmin())
        self.aside = float(gaps[self.passed])

    def poses(self) -> tuple[Pose, ...]:
        """For a navigator that drives through several."""
        first = max(self._ahead(FIRST_POSE), self._rejoin)
        last = max(self._ahead(LAST_POSE), first)
        return tuple(map(self._pose, (*range(first, last, round(SPACING / STEP)), last)))

    def single_pose(self) -> Pose:
        """For one that takes only one: as far ahead as the route is nearly straight."""
        nearest, stride = self.passed + round(SHORTEST_LEAD / STEP), round(SPACING / STEP)
        lead = self._ahead(SINGLE_POSE)
        while lead > nearest and _bend(self.points[self.passed : lead + 1]) > CUT:
            lead -= stride
        return self._pose(max(lead, self._rejoin))

    def leave_out(self) -> bool:
        """Drop the next poses, as something may lie on one. False if only the end is left."""
        if self._rejoin == self._last:
            return False
        self._rejoin = self._ahead(DETOUR, max(self.passed, self._rejoin))
        self.detours += 1
        return True

    def _ahead(self, stretch: tuple[float, float], start: int | None = None) -> int:
        metres, seconds = stretch
        steps = round((metres + seconds * self._speed) / STEP)
        return min((self.passed if start is None else start) + steps, self._last)

    def _pose(self, index: int) -> Pose:
        """It faces the way that the robot comes, measured over more than a step of the grid."""
        x, y = self.points[index].tolist()
        back = index - round(2 * SPACING / STEP)
        from_x, from_y = self.points[back] if back >= 0 else self._start[:2]
        if index == self._last and math.dist(self._facing, (x, y)) > FACING_FROM:
            return Pose(x, y, math.atan2(self._facing[1] - y, self._facing[0] - x))
        return Pose(x, y, math.atan2(y - from_y, x - from_x))


def _resampled(corners: Floats) -> Floats:
    along = np.append(0.0, np.cumsum(np.hypot(*np.diff(corners, axis=0).T)))
    places = np.linspace(0.0, along[-1], round(along[-1] / STEP) + 1)
    return np.column_stack([np.interp(places, along, axis) for axis in corners.T])


def _bend(points: Floats) -> float:
    """How far some points are, at most, from as many on the straight line between their ends."""
    straight = np.linspace(points[0], points[-1], len(points))
    return float(np.hypot(*(points - straight).T).max())
