"""Real robots in the capture study: they chase the targets that a tracker reports."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from irmrta_ros.capture.model import intercept_time, survival
from irmrta_ros.core import InputError
from irmrta_ros.core.problem import check_names
from irmrta_ros.domain import limits
from irmrta_ros.domain.world import Outcome, OutcomeKind, RobotState, World
from irmrta_ros.fleet.description import FleetDescription, RobotDescription, TargetKind
from irmrta_ros.fleet.driver import Goal
from irmrta_ros.fleet.fleet import DISCOVERY, Fleet
from irmrta_ros.fleet.locating import Pose, unusable
from irmrta_ros.fleet.robot import Robot
from irmrta_ros.fleet.store import BridgeMemory, BridgeStore

OUTSIDE_FOR = 1.0  # seconds, as a tracker's noise may put a target over the edge


@dataclass
class Sighting:
    """The latest report of a target."""

    kind: TargetKind
    position: tuple[float, float]
    velocity: tuple[float, float]
    heard_at: float
    outside_since: float


class CaptureFleet(Fleet):
    """A captured target stays closed until its reports cease. One that escaped may come back."""

    def __init__(
        self, description: FleetDescription, robots: Iterable[Robot], store: BridgeStore, now: float
    ) -> None:
        super().__init__(description, robots, store, now)
        self._description, self._discovered_at = description, now + DISCOVERY
        self._open: dict[str, Sighting] = {}
        self._captured = dict.fromkeys(store.memory.captured, self._discovered_at)  # last heard

    def sight(
        self, name: str, frame: str, pose: Pose, ahead: float, left: float, now: float
    ) -> None:
        """Take a target's report, whose velocity is in the target's own frame."""
        limits.check_texts([name])
        check_names("target", [name])
        if fault := unusable(frame, (*pose, ahead, left), self._description.frame):
            raise InputError(f"{name} is refused: {fault}")
        known, inside = self._open.get(name), self._inside(pose)
        if name in self._captured:
            self._captured[name] = now
        elif known or inside:
            limits.check_size(0, len(self._open) + (not known))
            velocity = Pose(0.0, 0.0, pose.yaw).then(Pose(ahead, left))[:2]
            outside_since = min(now, known.outside_since) if known and not inside else math.inf
            kind = self._description.kind_of(name)
            self._open[name] = Sighting(kind, pose[:2], velocity, now, outside_since)

    def caught_up(self, now: float) -> bool:
        heard = [*(target.heard_at for target in self._open.values()), *self._captured.values()]
        fresh = now - min(heard, default=now) <= self._description.timeout / 2
        return now >= self._discovered_at and fresh and super().caught_up(now)

    def advance(self, now: float, time: float) -> None:
        timeout = self._description.timeout
        self._captured = {name: at for name, at in self._captured.items() if now - at <= timeout}
        for name, target in list(self._open.items()):
            if now - target.heard_at > timeout or now - target.outside_since > OUTSIDE_FOR:
                del self._open[name]
                self.note(Outcome(OutcomeKind.ESCAPED, target=name))
        for spec in self._description.robots:
            robot = self.robots[spec.name]
            robot.follow(self._chase(spec, robot, now), now)

    def remember(self, memory: BridgeMemory) -> BridgeMemory:
        return replace(memory, captured=tuple(self._captured))

    def world(self, now: float) -> World:
        """A robot that has never been located stands in the arena's corner."""
        description, targets = self._description, self._open.values()
        return World(
            frame=description.frame,
            arena=np.array(description.arena),
            damage_steepness=description.damage_steepness,
            round=self.round,
            robots=tuple(self.robots),
            robot_states=tuple(robot.state(now) for robot in self.robots.values()),
            robot_targets=tuple(self._prey(robot, now) for robot in self.robots.values()),
            robot_positions=self.positions([description.arena] * len(self.robots)),
            robot_radii=np.array([spec.radius for spec in description.robots]),
            robot_speeds=np.array([spec.speed for spec in description.robots]),
            robot_repair_costs=np.array([spec.repair_cost for spec in description.robots]),
            targets=tuple(self._open),
            target_positions=np.array([target.position for target in targets]),
            target_velocities=np.array([target.velocity for target in targets]),
            target_radii=np.array([target.kind.radius for target in targets]),
            target_values=np.array([target.kind.value for target in targets]),
            **self.totals,
        )

    def _prey(self, robot: Robot, now: float) -> str:
        name = self.orders.get(robot.name, "")
        return name if name in self._open and robot.state(now) == RobotState.READY else ""

    def _chase(self, spec: RobotDescription, robot: Robot, now: float) -> Goal | None:
        """The robot's goal; none once it has captured its target."""
        if not ((name := self._prey(robot, now)) and robot.pose):
            return None
        target = self._open[name]
        radii = spec.radius, target.kind.radius
        if (
            math.dist(robot.pose[:2], target.position) - sum(radii)
            > self._description.capture_margin
        ):
            return Goal(name, _contact(spec, robot.pose, target))
        self._captured[name] = self._open.pop(name).heard_at
        odds = float(survival(*radii, self._description.damage_steepness))
        self.note(Outcome(OutcomeKind.CAPTURED, spec.name, name, odds))
        robot.succeed()
        return None

    def _inside(self, pose: Pose) -> bool:
        left, bottom, right, top = self._description.arena
        return left <= pose.x <= right and bottom <= pose.y <= top


def _contact(spec: RobotDescription, pose: Pose, target: Sighting) -> Pose:
    """Where the robot first touches the target, facing it. The centre may be an obstacle."""
    offset, velocity = np.subtract(target.position, pose[:2]), np.array(target.velocity)
    reach = spec.radius + target.kind.radius
    seconds = intercept_time(offset, velocity, np.array(spec.speed), np.array(reach))
    x, y = offset + velocity * np.nan_to_num(seconds, posinf=0.0)
    yaw, way = math.atan2(y, x), max(0.0, math.hypot(x, y) - reach)
    return Pose(pose.x + way * math.cos(yaw), pose.y + way * math.sin(yaw), yaw)
