"""Which goal to send a real robot, and when. Each new goal makes its navigator plan afresh."""

import math

import numpy as np

from irmrta_ros.capture.model import intercept_time
from irmrta_ros.domain.world import RobotState
from irmrta_ros.fleet.description import Robot
from irmrta_ros.fleet.tracking import Pose, TargetTrack, Tracker

SHORTEST_INTERVAL = 0.5  # seconds between two goals for one robot


class Steering:
    """Robots that it never sent anywhere get no goal at all."""

    def __init__(self, tracker: Tracker) -> None:
        self._tracker = tracker
        self._driving: dict[str, tuple[Pose, float]] = {}  # the last goal, and when it was sent

    def goal(self, robot: str, now: float) -> Pose | None:
        """The goal to send now, if any."""
        tracker, last = self._tracker, self._driving.get(robot)
        track, fleet = tracker.robots[robot], tracker.fleet
        if not track.pose or tracker.state(robot, now) == RobotState.SILENT:
            return None  # it is stopped, or sent on, once its place is known again
        if not (target := tracker.prey(robot, now)):
            # A goal topic has no way to cancel, but a goal where the robot stands replaces its own.
            return track.pose if self._driving.pop(robot, None) else None
        goal = _contact(track.spec, track.pose, target)
        if last:
            moved = math.dist(goal[:2], last[0][:2]) > fleet.goal_shift
            if now - last[1] < (SHORTEST_INTERVAL if moved else fleet.goal_repeat):
                return None
        self._driving[robot] = goal, now
        return goal


def _contact(robot: Robot, pose: Pose, target: TargetTrack) -> Pose:
    """Where the robot first touches the target, facing it. The centre may be an obstacle."""
    offset, velocity = np.subtract(target.position, pose[:2]), np.array(target.velocity)
    reach = robot.radius + target.kind.radius
    seconds = intercept_time(offset, velocity, np.array(robot.speed), np.array(reach))
    x, y = offset + velocity * np.nan_to_num(seconds, posinf=0.0)
    yaw, way = math.atan2(y, x), max(0.0, math.hypot(x, y) - reach)
    return Pose(pose.x + way * math.cos(yaw), pose.y + way * math.sin(yaw), yaw)
