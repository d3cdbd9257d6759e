"""The world of a real fleet, from what its robots and its target tracker report."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from irmrta_ros.capture.model import survival
from irmrta_ros.core import InputError
from irmrta_ros.core.problem import check_names
from irmrta_ros.domain import limits
from irmrta_ros.domain.world import Outcome, OutcomeKind, RobotState, World
from irmrta_ros.fleet.description import Fleet, Robot, TargetKind


class Pose(NamedTuple):
    """A place and a heading in the plane."""

    x: float
    y: float
    yaw: float = 0.0


@dataclass
class RobotTrack:
    """What is known of one robot."""

    spec: Robot
    pose: Pose | None = None
    source: str = ""  # the topic that gave the pose
    heard_at: float = -math.inf
    damaged: bool = False
    complaint: str = ""  # about its last report, if that left it with no pose


@dataclass
class TargetTrack:
    """What is known of one target. A closed one is kept until its reports cease."""

    kind: TargetKind
    position: tuple[float, float]
    velocity: tuple[float, float]
    heard_at: float
    closed: bool = False


class Tracker:
    """Tell it each report, then call `advance` and `world`. Times are on a steady clock."""

    def __init__(self, fleet: Fleet) -> None:
        self.fleet = fleet
        self.robots = {robot.name: RobotTrack(robot) for robot in fleet.robots}
        self._targets: dict[str, TargetTrack] = {}
        self._orders: dict[str, str] = {}
        self._round = 0
        self._outcomes: list[Outcome] = []
        self._totals: Counter[str] = Counter()

    def follow(self, pairs: Iterable[tuple[str, str]], round_number: int) -> None:
        """Replace all orders with these (robot, target) names."""
        self._orders, self._round = dict(pairs), max(self._round, round_number)

    def locate(self, robot: str, source: str, frame: str, pose: Pose, now: float) -> None:
        """Take a robot's report. One in another frame only shows that the robot is alive.

        AMCL is silent while a robot stands still, so its odometry vouches for it.
        """
        track = self.robots[robot]
        track.heard_at = now
        if not (fault := self._fault(frame, pose)):
            track.pose, track.source, track.complaint = pose, source, ""
        elif source == track.source or not track.pose:
            track.pose, track.complaint = None, f"{source} is refused: {fault}"

    def report_damage(self, robot: str, damaged: bool) -> None:
        """Take a robot's word on whether it is damaged."""
        if damaged and not self.robots[robot].damaged:
            self._outcomes.append(Outcome(OutcomeKind.DAMAGED, robot, self._orders.get(robot, "")))
        self.robots[robot].damaged = damaged

    def sight(
        self, name: str, frame: str, pose: Pose, ahead: float, left: float, now: float
    ) -> None:
        """Take a target's report, whose velocity is in the target's own frame."""
        limits.check_texts([name])
        check_names("target", [name])
        if fault := self._fault(frame, (*pose, ahead, left)):
            raise InputError(f"{name} is refused: {fault}")
        known = self._targets.get(name)
        if not known and not self._inside(pose[:2]):
            return
        limits.check_size(0, len(self._targets) + (not known))
        cos, sin = math.cos(pose.yaw), math.sin(pose.yaw)
        velocity = ahead * cos - left * sin, ahead * sin + left * cos
        closed = bool(known and known.closed)
        self._targets[name] = TargetTrack(self.fleet.kind_of(name), pose[:2], velocity, now, closed)

    def state(self, robot: str, now: float) -> RobotState:
        """Whether a robot can be sent out."""
        track = self.robots[robot]
        if not track.pose or now - track.heard_at > self.fleet.timeout:
            return RobotState.SILENT
        return RobotState.REPAIR if track.damaged else RobotState.READY

    def prey(self, robot: str, now: float) -> TargetTrack | None:
        """The target that a robot should be driving to."""
        target = self._targets.get(self._orders.get(robot, ""))
        able = self.state(robot, now) == RobotState.READY
        return target if able and target and not target.closed else None

    def advance(self, now: float) -> list[Outcome]:
        """Close the targets that are captured or lost, and return all that has happened."""
        for robot, track in self.robots.items():
            if track.pose and (target := self.prey(robot, now)):
                radii = track.spec.radius, target.kind.radius
                gap = math.dist(track.pose[:2], target.position) - sum(radii)
                if gap <= self.fleet.capture_margin:
                    odds = float(survival(*radii, self.fleet.damage_steepness))
                    target.closed, name = True, self._orders[robot]
                    self._outcomes.append(Outcome(OutcomeKind.CAPTURED, robot, name, odds))
        for name, target in list(self._targets.items()):
            if unheard := now - target.heard_at > self.fleet.timeout:
                del self._targets[name]
            if not target.closed and (unheard or not self._inside(target.position)):
                target.closed = True
                self._outcomes.append(Outcome(OutcomeKind.ESCAPED, target=name))
        outcomes, self._outcomes = self._outcomes, []
        self._totals.update(str(outcome.kind) for outcome in outcomes)
        return outcomes

    def world(self, now: float) -> World:
        """A robot that has never been located stands in the arena's corner."""
        fleet, tracks = self.fleet, self.robots.values()
        targets = {name: target for name, target in self._targets.items() if not target.closed}
        return World(
            frame=fleet.frame,
            arena=np.array(fleet.arena),
            damage_steepness=fleet.damage_steepness,
            round=self._round,
            robots=tuple(self.robots),
            robot_states=tuple(self.state(robot, now) for robot in self.robots),
            robot_targets=tuple(self._orders[r] if self.prey(r, now) else "" for r in self.robots),
            robot_positions=np.array([(track.pose or fleet.arena)[:2] for track in tracks]),
            robot_radii=np.array([robot.radius for robot in fleet.robots]),
            robot_speeds=np.array([robot.speed for robot in fleet.robots]),
            robot_repair_costs=np.array([robot.repair_cost for robot in fleet.robots]),
            targets=tuple(targets),
            target_positions=np.array([target.position for target in targets.values()]),
            target_velocities=np.array([target.velocity for target in targets.values()]),
            target_radii=np.array([target.kind.radius for target in targets.values()]),
            target_values=np.array([target.kind.value for target in targets.values()]),
            **self._totals,
        )

    def _fault(self, frame: str, numbers: Iterable[float]) -> str:
        if frame.lstrip("/") != self.fleet.frame.lstrip("/"):
            return f"its frame is {frame[:40]!r}, not {self.fleet.frame!r}"
        return "" if all(map(math.isfinite, numbers)) else "it holds NaN or infinity"

    def _inside(self, position: tuple[float, float]) -> bool:
        left, bottom, right, top = self.fleet.arena
        return left <= position[0] <= right and bottom <= position[1] <= top
