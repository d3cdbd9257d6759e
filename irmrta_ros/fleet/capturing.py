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
from irmrta_ros.fleet.crew import DISCOVERY, Crew
from irmrta_ros.fleet.description import Fleet, Robot, TargetKind
from irmrta_ros.fleet.driver import Goal
from irmrta_ros.fleet.locating import Pose, unusable
from irmrta_ros.fleet.member import Member
from irmrta_ros.fleet.store import BridgeStore, Memory

OUTSIDE_FOR = 1.0  # seconds, as a tracker's noise may put a target over the edge


@dataclass
class Sighting:
    """The latest report of a target."""

    kind: TargetKind
    position: tuple[float, float]
    velocity: tuple[float, float]
    heard_at: float
    outside_since: float


class CaptureCrew(Crew):
    """A captured target stays closed until its reports cease. One that escaped may come back."""

    def __init__(
        self, fleet: Fleet, members: Iterable[Member], store: BridgeStore, now: float
    ) -> None:
        super().__init__(fleet, members, store, now)
        self._fleet, self._discovered_at = fleet, now + DISCOVERY
        self._open: dict[str, Sighting] = {}
        self._captured = dict.fromkeys(store.memory.captured, self._discovered_at)  # last heard

    def sight(
        self, name: str, frame: str, pose: Pose, ahead: float, left: float, now: float
    ) -> None:
        """Take a target's report, whose velocity is in the target's own frame."""
        limits.check_texts([name])
        check_names("target", [name])
        if fault := unusable(frame, (*pose, ahead, left), self._fleet.frame):
            raise InputError(f"{name} is refused: {fault}")
        known, inside = self._open.get(name), self._inside(pose)
        if name in self._captured:
            self._captured[name] = now
        elif known or inside:
            limits.check_size(0, len(self._open) + (not known))
            velocity = Pose(0.0, 0.0, pose.yaw).then(Pose(ahead, left))[:2]
            outside_since = min(now, known.outside_since) if known and not inside else math.inf
            kind = self._fleet.kind_of(name)
            self._open[name] = Sighting(kind, pose[:2], velocity, now, outside_since)

    def caught_up(self, now: float) -> bool:
        heard = [*(target.heard_at for target in self._open.values()), *self._captured.values()]
        fresh = now - min(heard, default=now) <= self._fleet.timeout / 2
        return now >= self._discovered_at and fresh and super().caught_up(now)

    def advance(self, now: float, time: float) -> None:
        timeout = self._fleet.timeout
        self._captured = {name: at for name, at in self._captured.items() if now - at <= timeout}
        for name, target in list(self._open.items()):
            if now - target.heard_at > timeout or now - target.outside_since > OUTSIDE_FOR:
                del self._open[name]
                self.note(Outcome(OutcomeKind.ESCAPED, target=name))
        for robot in self._fleet.robots:
            member = self.members[robot.name]
            member.follow(self._chase(robot, member, now), now)

    def remember(self, memory: Memory) -> Memory:
        return replace(memory, captured=tuple(self._captured))

    def world(self, now: float) -> World:
        """A robot that has never been located stands in the arena's corner."""
        fleet, targets = self._fleet, self._open.values()
        return World(
            frame=fleet.frame,
            arena=np.array(fleet.arena),
            damage_steepness=fleet.damage_steepness,
            round=self.round,
            robots=tuple(self.members),
            robot_states=tuple(member.state(now) for member in self.members.values()),
            robot_targets=tuple(self._prey(member, now) for member in self.members.values()),
            robot_positions=self.positions([fleet.arena] * len(self.members)),
            robot_radii=np.array([robot.radius for robot in fleet.robots]),
            robot_speeds=np.array([robot.speed for robot in fleet.robots]),
            robot_repair_costs=np.array([robot.repair_cost for robot in fleet.robots]),
            targets=tuple(self._open),
            target_positions=np.array([target.position for target in targets]),
            target_velocities=np.array([target.velocity for target in targets]),
            target_radii=np.array([target.kind.radius for target in targets]),
            target_values=np.array([target.kind.value for target in targets]),
            **self.totals,
        )

    def _prey(self, member: Member, now: float) -> str:
        name = self.orders.get(member.name, "")
        return name if name in self._open and member.state(now) == RobotState.READY else ""

    def _chase(self, robot: Robot, member: Member, now: float) -> Goal | None:
        """The robot's goal; none once it has captured its target."""
        if not ((name := self._prey(member, now)) and member.pose):
            return None
        target = self._open[name]
        radii = robot.radius, target.kind.radius
        if math.dist(member.pose[:2], target.position) - sum(radii) > self._fleet.capture_margin:
            return Goal(name, (_contact(robot, member.pose, target),))
        self._captured[name] = self._open.pop(name).heard_at
        odds = float(survival(*radii, self._fleet.damage_steepness))
        self.note(Outcome(OutcomeKind.CAPTURED, robot.name, name, odds))
        member.succeed()
        return None

    def _inside(self, pose: Pose) -> bool:
        left, bottom, right, top = self._fleet.arena
        return left <= pose.x <= right and bottom <= pose.y <= top


def _contact(robot: Robot, pose: Pose, target: Sighting) -> Pose:
    """Where the robot first touches the target, facing it. The centre may be an obstacle."""
    offset, velocity = np.subtract(target.position, pose[:2]), np.array(target.velocity)
    reach = robot.radius + target.kind.radius
    seconds = intercept_time(offset, velocity, np.array(robot.speed), np.array(reach))
    x, y = offset + velocity * np.nan_to_num(seconds, posinf=0.0)
    yaw, way = math.atan2(y, x), max(0.0, math.hypot(x, y) - reach)
    return Pose(pose.x + way * math.cos(yaw), pose.y + way * math.sin(yaw), yaw)
