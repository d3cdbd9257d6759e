"""The fleet bridge: the simulator's part, played by real robots."""

import time
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from nav_msgs.msg import Odometry
from rclpy.exceptions import NameValidationException
from rclpy.qos import QoSProfile, ReliabilityPolicy
from std_msgs.msg import Bool

import irmrta_ros.msg as msg
from irmrta_ros.core import InputError
from irmrta_ros.domain.events import Event
from irmrta_ros.domain.health import Health, Level, verdict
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
from irmrta_ros.nodes.convert import to_message
from irmrta_ros.nodes.fleet_side import FleetSide
from irmrta_ros.nodes.graph import LATCHED, RELIABLE
from irmrta_ros.nodes.nav2 import navigators, sensors
from irmrta_ros.nodes.nav2.inbox import Inbox
from irmrta_ros.nodes.nav2.task_executor import ActionTaskExecutor
from irmrta_ros.sites.description import SiteDescription, SiteRobot
from irmrta_ros.storage.folders import state_directory
from irmrta_ros.system.settings import FLEET_BRIDGE

SIGHTINGS = QoSProfile(depth=MAX_TARGETS, reliability=ReliabilityPolicy.BEST_EFFORT)


class FleetBridge(FleetSide):
    """A shell around a `Fleet`."""

    def __init__(self) -> None:
        super().__init__("fleet_bridge", FLEET_BRIDGE)
        fleet_file, site_file = self.settings["fleet_file"], self.settings["site_file"]
        if bool(fleet_file) == bool(site_file):
            raise InputError(
                "set the parameter fleet_file, or else site_file; config/fleet.yaml is an example"
            )
        self._store = BridgeStore(state_directory(self.settings["state_dir"], self.get_namespace()))
        self.cleanup.callback(self._store.close)
        self._inbox = Inbox(self)
        self._fleet = self._serve(site_file) if site_file else self._capture(fleet_file)
        self._events = self.publisher("events")
        self._alerts: tuple[Event, ...] | None = None
        if not navigators.NavigateToPose:
            self.log(Level.OK, "nav2_msgs is not installed, so goals go by topic")
        self._timer = self.every(1 / self.settings["rate"], self._tick)

    def health(self) -> Health:
        if self._alerts is None:
            return Health(Level.OK, "listening")
        robots = self._fleet.robots.values()
        silent = sum(not robot.pose for robot in robots)
        warnings = [alert.message for alert in self._alerts]
        health = verdict(warnings, robots=len(robots), silent=silent)
        return replace(health, level=max([Level.OK, *(alert.level for alert in self._alerts)]))

    def part(self) -> bool:
        self._timer.cancel()
        return self._fleet.halt(time.monotonic())

    def _capture(self, path: str) -> Fleet:
        description = read_settings(FleetDescription, Path(path).expanduser())
        fleet = CaptureFleet(description, self._robots(description), self._store, time.monotonic())
        self._inbox.subscribe(Odometry, "targets", partial(_on_target, fleet), SIGHTINGS)
        self.on_orders(fleet.follow)
        return fleet

    def _serve(self, path: str) -> Fleet:
        site = read_site(Path(path).expanduser())
        fleet = SiteFleet(site, self._robots(site.description), self._store, time.monotonic())
        self.on_orders(fleet.follow)
        self.on_site_orders(fleet.fleet_orders)
        return fleet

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
        in_use = {driving.robot: driving.navigator for driving in self._store.memory.driving}
        driver = Driver(description, spec.speed, ways, in_use.get(spec.name, ""))
        robot = Robot(spec.name, description, locator, driver)
        if on_site and spec.work_action:
            robot.task_executor = ActionTaskExecutor(self, spec.topic(spec.work_action))
        sensed.watch_battery(spec, robot)
        on_damage = partial(self._on_damage, spec.name)
        self._inbox.subscribe(Bool, spec.topic(spec.damage_topic), on_damage, RELIABLE, LATCHED)
        return robot

    def _on_damage(self, name: str, message: Any) -> None:
        self._fleet.report_damage(name, message.data)

    def _tick(self) -> None:
        self._inbox.read()
        clock = self.get_clock().now()
        if news := self._fleet.tick(time.monotonic(), clock.nanoseconds * 1e-9):
            self._alerts = news.progress.alerts
            self.tell(news.world, news.outcomes, clock.to_msg(), news.progress)
        for event in self._fleet.take_events():
            self._events.publish(to_message(msg.Event, replace(event, time=time.time())))
            self.log(event.level, event.message)


def _on_target(fleet: CaptureFleet, message: Any) -> None:
    pose = sensors.planar(message.pose.pose.position, message.pose.pose.orientation)
    name, frame, speed = message.child_frame_id, message.header.frame_id, message.twist.twist.linear
    fleet.sight(name, frame, pose, speed.x, speed.y, time.monotonic())
