"""Subscriptions to what robots report of their places and their batteries."""

import math
import time
from functools import partial
from typing import Any

from geometry_msgs.msg import PoseWithCovarianceStamped
from nav_msgs.msg import Odometry
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from sensor_msgs.msg import BatteryState

from irmrta_ros.domain.robot_link import FleetLink, RobotLink
from irmrta_ros.fleet.frames import Frames, Link
from irmrta_ros.fleet.locating import Locator, Pose, Report
from irmrta_ros.fleet.robot import Robot
from irmrta_ros.nodes.graph import ANY, LATCHED
from irmrta_ros.nodes.nav2.inbox import Inbox

try:
    from tf2_msgs.msg import TFMessage
except ImportError:
    TFMessage = None

TF_DEPTH = 8  # for each robot, as several nodes publish on one topic
STATIC_TF = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)


class Sensors:
    """Robots that name the same TF topic share one subscription."""

    def __init__(self, inbox: Inbox, link: FleetLink, robots: tuple[RobotLink, ...]) -> None:
        self._inbox, self._link = inbox, link
        self._tf_topics = [spec.topic(spec.tf_topic) for spec in robots]
        self._trees: dict[str, Frames] = {}

    def locator(self, spec: RobotLink) -> Locator:
        """A locator that is subscribed to all of a robot's reports of its pose."""
        odometry, fix = spec.topic(spec.odometry_topic), spec.topic(spec.pose_topic)
        frames = self._frames(spec.topic(spec.tf_topic)) if spec.tf_topic else Frames()
        locator = Locator(self._link, frames, spec.base_frame, (odometry, fix))
        subscribe = self._inbox.subscribe
        subscribe(Odometry, odometry, lambda m: locator.on_odometry(_report(m)), ANY)
        subscribe(
            PoseWithCovarianceStamped, fix, lambda m: locator.on_fix(_report(m)), ANY, LATCHED
        )
        return locator

    def watch_battery(self, spec: RobotLink, robot: Robot) -> None:
        """Keep a robot's battery up to date."""
        topic = spec.topic(spec.battery_topic)
        self._inbox.subscribe(BatteryState, topic, partial(_on_battery, robot), ANY)

    def _frames(self, topic: str) -> Frames:
        if topic not in self._trees:
            frames = self._trees[topic] = Frames()
            if TFMessage:
                depth = TF_DEPTH * self._tf_topics.count(topic)
                qos = QoSProfile(depth=depth, reliability=ReliabilityPolicy.BEST_EFFORT)
                self._inbox.subscribe(TFMessage, topic, partial(_on_tf, frames, False), qos)
                on_static = partial(_on_tf, frames, True)
                self._inbox.subscribe(TFMessage, f"{topic}_static", on_static, STATIC_TF)
        return self._trees[topic]


def planar(at: Any, q: Any) -> Pose:
    """A position and a quaternion, seen from above."""
    yaw = math.atan2(2 * (q.w * q.z + q.x * q.y), 1 - 2 * (q.y * q.y + q.z * q.z))
    return Pose(at.x, at.y, yaw)


def _seconds(header: Any) -> float:
    return header.stamp.sec + 1e-9 * header.stamp.nanosec


def _report(message: Any) -> Report:
    pose = planar(message.pose.pose.position, message.pose.pose.orientation)
    return Report(message.header.frame_id, pose, _seconds(message.header), time.monotonic())


def _on_tf(frames: Frames, static: bool, message: Any) -> None:
    heard_at = math.inf if static else time.monotonic()
    for stamped in message.transforms:
        at, turn, header = stamped.transform.translation, stamped.transform.rotation, stamped.header
        translation, rotation = (at.x, at.y, at.z), (turn.x, turn.y, turn.z, turn.w)
        link = Link(header.frame_id, translation, rotation, _seconds(header), heard_at)
        frames.take(stamped.child_frame_id, link)


def _on_battery(robot: Robot, message: Any) -> None:
    battery, status = robot.battery, message.power_supply_status
    battery.report(message.percentage, message.charge, message.capacity, message.present)
    battery.charging = status == BatteryState.POWER_SUPPLY_STATUS_CHARGING
