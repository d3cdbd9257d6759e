"""The fleet bridge: the simulator's part, played by real robots."""

import time
from functools import partial
from pathlib import Path
from typing import Any

from nav_msgs.msg import Odometry
from rclpy.exceptions import NameValidationException
from rclpy.qos import QoSProfile, ReliabilityPolicy
from std_msgs.msg import Bool

from irmrta_ros.core import InputError
from irmrta_ros.domain.health import Level
from irmrta_ros.domain.limits import MAX_TARGETS
from irmrta_ros.files.settings import read_settings
from irmrta_ros.files.site_file import read_site
from irmrta_ros.fleet.capture_fleet import CaptureFleet
from irmrta_ros.fleet.description import FleetDescription, RobotDescription
from irmrta_ros.fleet.driver import Driver
from irmrta_ros.fleet.fleet import Fleet
from irmrta_ros.fleet.robot import Robot
from irmrta_ros.fleet.site_fleet import SiteFleet
from irmrta_ros.fleet.store import BridgeStore
from irmrta_ros.nodes.fleet_node import FleetNode
from irmrta_ros.nodes.graph import LATCHED, RELIABLE
from irmrta_ros.nodes.layers import listen_to_layers
from irmrta_ros.nodes.nav2 import navigators, sensors
from irmrta_ros.nodes.nav2.inbox import Inbox
from irmrta_ros.nodes.nav2.task_executor import ActionTaskExecutor
from irmrta_ros.sites.description import SiteDescription, SiteRobot
from irmrta_ros.system.fleet import BridgeSide
from irmrta_ros.system.settings import FLEET_BRIDGE

SIGHTINGS = QoSProfile(depth=MAX_TARGETS, reliability=ReliabilityPolicy.BEST_EFFORT)
NO_NAV2_MSGS = (
    "nav2_msgs is not installed, so goals go by topic: robots keep less well to their routes, "
    "and their failures are noticed late"
)


class FleetBridge(FleetNode):
    """Connects a `Fleet` to its robots' topics and actions, and hosts its side."""

    def __init__(self) -> None:
        super().__init__("fleet_bridge", FLEET_BRIDGE)
        fleet_file, site_file = self.settings["fleet_file"], self.settings["site_file"]
        if bool(fleet_file) == bool(site_file):
            raise InputError(
                "set the parameter fleet_file, or else site_file; config/fleet.yaml is an example"
            )
        self._store = BridgeStore(self.state_directory())
        self.cleanup.callback(self._store.close)
        self._inbox = Inbox(self)
        self._fleet = self._site_fleet(site_file) if site_file else self._capture_fleet(fleet_file)
        self.host(side := BridgeSide(self, self.settings, self._fleet, self._fleet_time))
        if isinstance(self._fleet, SiteFleet):
            listen_to_layers(self, self._fleet.site.description, side.change_layer)
        self._halting = False
        if not navigators.NavigateToPose:
            self.log(Level.WARN, NO_NAV2_MSGS)

    def tick(self) -> None:
        if not self._halting:
            self._inbox.read()
            super().tick()

    def wind_down(self) -> str:
        self._halting = True
        # The other bridge takes the robots over. In every other case, this one must stop them.
        if self.election.lost_to == "fleet_bridge":
            return ""
        self._inbox.read()
        names = ", ".join(self._fleet.halt(self.now()))
        return f"no stop was confirmed by {names}, which may still be driving" if names else ""

    def _fleet_time(self) -> float:
        return self.get_clock().now().nanoseconds * 1e-9

    def _capture_fleet(self, path: str) -> Fleet:
        description = read_settings(FleetDescription, Path(path).expanduser())
        fleet = CaptureFleet(description, self._robots(description), self._store, self.now())
        self._inbox.subscribe(Odometry, "targets", partial(_on_target, fleet), SIGHTINGS)
        return fleet

    def _site_fleet(self, path: str) -> Fleet:
        site = read_site(Path(path).expanduser())
        robots = self._robots(site.description)
        return SiteFleet(site, robots, self._store, self.now(), self.wall_time)

    def _robots(self, description: FleetDescription | SiteDescription) -> list[Robot]:
        sensed, robots = sensors.Sensors(self._inbox, description, description.robots), []
        for spec in description.robots:
            try:
                robots.append(self._connect(description, spec, sensed))
            except (InputError, NameValidationException) as error:
                raise InputError(
                    f"{spec.name} needs a valid namespace in the fleet file. {error}"
                ) from None
        return robots

    def _connect(
        self,
        description: FleetDescription | SiteDescription,
        spec: RobotDescription | SiteRobot,
        sensed: sensors.Sensors,
    ) -> Robot:
        locator, on_site = sensed.locator(spec), isinstance(description, SiteDescription)
        ways = navigators.navigators(self, spec, description.frame, routes=on_site)
        driver = Driver(description, spec.speed, ways)
        robot = Robot(spec.name, description, locator, driver)
        if on_site and spec.work_action:
            robot.task_executor = ActionTaskExecutor(self, spec.topic(spec.work_action))
        sensed.watch_battery(spec, robot)
        on_damage = partial(self._on_damage, spec.name)
        self._inbox.subscribe(Bool, spec.topic(spec.damage_topic), on_damage, RELIABLE, LATCHED)
        return robot

    def _on_damage(self, name: str, message: Any) -> None:
        self._fleet.report_damage(name, message.data)


def _on_target(fleet: CaptureFleet, message: Any) -> None:
    pose = sensors.planar(message.pose.pose.position, message.pose.pose.orientation)
    name, frame, speed = message.child_frame_id, message.header.frame_id, message.twist.twist.linear
    fleet.sight(name, frame, pose, speed.x, speed.y, time.monotonic())
