"""A route as the few poses that a navigator needs, less those that the robot has passed.

Nav2 drops a passed pose only if the robot is within 0.7 m of it when it replans, every 3 s. A
quicker robot would turn back for it, so the bridge sends the remaining poses again.
"""

import math

import numpy as np

from irmrta_ros.fleet.locating import Pose
from irmrta_ros.maps.shapes import nearest_on
from irmrta_ros.sites.routes import Route

PASSED_WITHIN = 0.4  # metres; over Nav2's goal tolerance, so that no robot halts at a corner
BESIDE = 1.0  # how far from the next leg a robot may be, and count as on it


class Waypoints:
    """`facing` is what the robot is to look at in the end, if it does not stand on it."""

    def __init__(self, route: Route, here: Pose, facing: tuple[float, float]) -> None:
        self.route = route
        corners = np.array(route.corners)
        # The robot may have moved since the route was planned, or the bridge may have restarted.
        leg, _ = nearest_on(corners, here[:2])
        self._corners = corners[min(leg + 1, len(corners) - 1) :].tolist()
        befores = [here[:2], *self._corners[:-1]]
        yaws = [_heading(a, b) for a, b in zip(befores, self._corners, strict=True)]
        if math.dist(facing, self._corners[-1]) > PASSED_WITHIN:
            yaws[-1] = _heading(self._corners[-1], facing)
        self._poses = [Pose(x, y, yaw) for (x, y), yaw in zip(self._corners, yaws, strict=True)]

    def ahead(self, here: Pose) -> tuple[Pose, ...]:
        """The poses still to be reached; always the last."""
        while len(self._poses) > 1 and _passed(here, *self._poses[:2]):
            del self._poses[0]
        return tuple(self._poses)


def _heading(start: tuple[float, ...], end: tuple[float, ...]) -> float:
    return math.atan2(end[1] - start[1], end[0] - start[0])


def _passed(here: Pose, corner: Pose, following: Pose) -> bool:
    if math.dist(here[:2], corner[:2]) <= PASSED_WITHIN:
        return True
    beyond = Pose(*corner[:2], corner.yaw).inverse().then(here).x > 0
    _, nearest = nearest_on(np.array([corner[:2], following[:2]]), here[:2])
    return beyond and math.dist(here[:2], nearest) <= BESIDE
