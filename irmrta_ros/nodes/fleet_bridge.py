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
from irmrta_ros.fleet.capturing import CaptureCrew
from irmrta_ros.fleet.crew import Crew
from irmrta_ros.fleet.description import Fleet, Robot
from irmrta_ros.fleet.driver import Driver
from irmrta_ros.fleet.member import Member
from irmrta_ros.fleet.serving import SiteCrew
from irmrta_ros.fleet.store import BridgeStore
from irmrta_ros.nodes.bridge import navigators, senses
from irmrta_ros.nodes.bridge.inbox import Inbox
from irmrta_ros.nodes.bridge.workshop import ActionWorkshop
from irmrta_ros.nodes.convert import to_message
from irmrta_ros.nodes.fleet_side import FleetSide
from irmrta_ros.nodes.graph import LATCHED, RELIABLE
from irmrta_ros.nodes.settings import FLEET_BRIDGE
from irmrta_ros.sites.description import SiteDescription, SiteRobot
from irmrta_ros.storage.folders import state_directory

SIGHTINGS = QoSProfile(depth=MAX_TARGETS, reliability=ReliabilityPolicy.BEST_EFFORT)


class FleetBridge(FleetSide):
    """A shell around a `Crew`."""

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
        self._crew = self._serve(site_file) if site_file else self._capture(fleet_file)
        self._events = self.publisher("events")
        self._alerts: tuple[Event, ...] | None = None
        if not navigators.NavigateToPose:
            self.log(Level.OK, "nav2_msgs is not installed, so goals go by topic")
        self._timer = self.every(1 / self.settings["rate"], self._tick)

    def health(self) -> Health:
        if self._alerts is None:
            return Health(Level.OK, "listening")
        members = self._crew.members.values()
        silent = sum(not member.pose for member in members)
        warnings = [alert.message for alert in self._alerts]
        health = verdict(warnings, robots=len(members), silent=silent)
        return replace(health, level=max([Level.OK, *(alert.level for alert in self._alerts)]))

    def part(self) -> bool:
        self._timer.cancel()
        return self._crew.halt(time.monotonic())

    def _capture(self, path: str) -> Crew:
        fleet = read_settings(Fleet, Path(path).expanduser())
        crew = CaptureCrew(fleet, self._members(fleet), self._store, time.monotonic())
        self._inbox.subscribe(Odometry, "targets", partial(_on_target, crew), SIGHTINGS)
        self.on_orders(crew.follow)
        return crew

    def _serve(self, path: str) -> Crew:
        site = read_site(Path(path).expanduser())
        crew = SiteCrew(site, self._members(site.description), self._store, time.monotonic())
        self.on_orders(crew.follow)
        self.on_errands(crew.errands)
        return crew

    def _members(self, fleet: Fleet | SiteDescription) -> list[Member]:
        sensed, members = senses.Senses(self._inbox, fleet, fleet.robots), []
        for robot in fleet.robots:
            try:
                members.append(self._connect(fleet, robot, sensed))
            except (InputError, NameValidationException) as error:
                raise InputError(
                    f"{robot.name} needs a valid namespace in the fleet file. {error}"
                ) from None
        return members

    def _connect(
        self, fleet: Fleet | SiteDescription, robot: Robot | SiteRobot, sensed: senses.Senses
    ) -> Member:
        locator, on_site = sensed.locator(robot), isinstance(fleet, SiteDescription)
        ways = navigators.navigators(self, robot, fleet.frame, routes=on_site)
        in_use = {driving.robot: driving.navigator for driving in self._store.memory.driving}
        driver = Driver(fleet, robot.speed, ways, in_use.get(robot.name, ""))
        member = Member(robot.name, fleet, locator, driver)
        if on_site and robot.work_action:
            member.workshop = ActionWorkshop(self, robot.topic(robot.work_action))
        sensed.watch_battery(robot, member)
        on_damage = partial(self._on_damage, robot.name)
        self._inbox.subscribe(Bool, robot.topic(robot.damage_topic), on_damage, RELIABLE, LATCHED)
        return member

    def _on_damage(self, robot: str, message: Any) -> None:
        self._crew.report_damage(robot, message.data)

    def _tick(self) -> None:
        self._inbox.read()
        clock = self.get_clock().now()
        if news := self._crew.tick(time.monotonic(), clock.nanoseconds * 1e-9):
            self._alerts = news.progress.alerts
            self.tell(news.world, news.outcomes, clock.to_msg(), news.progress)
        for event in self._crew.take_events():
            self._events.publish(to_message(msg.Event, replace(event, time=time.time())))
            self.log(event.level, event.message)


def _on_target(crew: CaptureCrew, message: Any) -> None:
    pose = senses.planar(message.pose.pose.position, message.pose.pose.orientation)
    name, frame, speed = message.child_frame_id, message.header.frame_id, message.twist.twist.linear
    crew.sight(name, frame, pose, speed.x, speed.y, time.monotonic())
