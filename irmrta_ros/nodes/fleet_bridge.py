"""The fleet bridge: the simulator's part, played by real robots with standard messages."""

import math
import time
from functools import partial
from pathlib import Path
from typing import Any

from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped
from nav_msgs.msg import Odometry
from rclpy.exceptions import InvalidTopicNameException
from rclpy.qos import QoSProfile, ReliabilityPolicy
from std_msgs.msg import Bool

from irmrta_ros.core import InputError
from irmrta_ros.domain.health import Health
from irmrta_ros.domain.limits import MAX_TARGETS
from irmrta_ros.files.settings import read_settings
from irmrta_ros.fleet.description import Fleet, Robot
from irmrta_ros.fleet.health import bridge_health
from irmrta_ros.fleet.steering import Steering
from irmrta_ros.fleet.tracking import Pose, Tracker
from irmrta_ros.nodes.fleet_side import FleetSide
from irmrta_ros.nodes.graph import ANY, LATCHED, RELIABLE
from irmrta_ros.nodes.settings import FLEET_BRIDGE

DISCOVERY = 5.0  # seconds; Fast DDS repeats a missed announcement after 3
SIGHTINGS = QoSProfile(depth=MAX_TARGETS, reliability=ReliabilityPolicy.BEST_EFFORT)


class FleetBridge(FleetSide):
    """A shell around `Tracker` and `Steering`."""

    def __init__(self) -> None:
        super().__init__("fleet_bridge", FLEET_BRIDGE)
        if not self.settings["fleet_file"]:
            raise InputError("set the parameter fleet_file; config/fleet.yaml is an example")
        fleet = read_settings(Fleet, Path(self.settings["fleet_file"]))
        self._tracker = Tracker(fleet)
        self._steering = Steering(self._tracker)
        self._goals = {robot.name: self._connect(robot) for robot in fleet.robots}
        self.subscribe(Odometry, "targets", self._on_target, SIGHTINGS)
        self.on_orders(self._tracker.follow)
        # A world published before the reports are in would end every pair under way.
        self._listening_until = time.monotonic() + max(DISCOVERY, fleet.timeout)
        self.every(1 / self.settings["rate"], self._tick)

    def health(self) -> Health:
        deaf = [robot for robot, goals in self._goals.items() if not goals.get_subscription_count()]
        return bridge_health(self._tracker, deaf, time.monotonic())

    def _connect(self, robot: Robot) -> Any:
        """Subscribe to a robot's reports, and return the publisher of its goals."""
        odometry, pose = robot.topic(robot.odometry_topic), robot.topic(robot.pose_topic)
        on_odometry, on_pose = (partial(self._on_pose, robot.name, t) for t in (odometry, pose))
        try:
            self.subscribe(Odometry, odometry, on_odometry, ANY)
            self.subscribe(PoseWithCovarianceStamped, pose, on_pose, ANY, LATCHED)
            on_damage = partial(self._on_damage, robot.name)
            self.subscribe(Bool, robot.topic(robot.damage_topic), on_damage, RELIABLE, LATCHED)
            return self.create_publisher(PoseStamped, robot.topic(robot.goal_topic), 1)
        except (InputError, InvalidTopicNameException) as error:
            raise InputError(
                f"{robot.name} needs a valid namespace in the fleet file. {error}"
            ) from None

    def _on_pose(self, robot: str, topic: str, message: Any) -> None:
        self._tracker.locate(
            robot, topic, message.header.frame_id, _pose(message), time.monotonic()
        )

    def _on_damage(self, robot: str, message: Any) -> None:
        self._tracker.report_damage(robot, message.data)

    def _on_target(self, message: Any) -> None:
        name, frame = message.child_frame_id, message.header.frame_id
        speed = message.twist.twist.linear
        self._tracker.sight(name, frame, _pose(message), speed.x, speed.y, time.monotonic())

    def _tick(self) -> None:
        if (now := time.monotonic()) < self._listening_until:
            return
        outcomes, stamp = self._tracker.advance(now), self.get_clock().now().to_msg()
        self.tell(self._tracker.world(now), outcomes, stamp)
        for robot, goals in self._goals.items():
            if goals.get_subscription_count() and (goal := self._steering.goal(robot, now)):
                goals.publish(_goal_message(goal, self._tracker.fleet.frame, stamp))


def _pose(message: Any) -> Pose:
    at, q = message.pose.pose.position, message.pose.pose.orientation
    yaw = math.atan2(2 * (q.w * q.z + q.x * q.y), 1 - 2 * (q.y * q.y + q.z * q.z))
    return Pose(at.x, at.y, yaw)


def _goal_message(goal: Pose, frame: str, stamp: Any) -> Any:
    message = PoseStamped()
    message.header.frame_id, message.header.stamp = frame, stamp
    message.pose.position.x, message.pose.position.y = float(goal.x), float(goal.y)
    message.pose.orientation.z = math.sin(goal.yaw / 2)
    message.pose.orientation.w = math.cos(goal.yaw / 2)
    return message
