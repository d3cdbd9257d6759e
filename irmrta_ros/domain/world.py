"""A snapshot of the fleet and its targets. World.msg and Outcome.msg describe the fields."""

import math
from dataclasses import dataclass

import numpy as np

from irmrta_ros.core.errors import InputError
from irmrta_ros.core.problem import check_names
from irmrta_ros.core.result import Word
from irmrta_ros.core.risk import Floats, checked

Point = tuple[float, float]  # x and y, in metres


class RobotState(Word):
    """Whether a robot can be sent out."""

    READY = "ready"
    REPAIR = "repair"
    SILENT = "silent"


class OutcomeKind(Word):
    """What can happen."""

    CAPTURED = "captured"
    ESCAPED = "escaped"
    DAMAGED = "damaged"


@dataclass(frozen=True)
class Outcome:
    """A capture, an escape or a damage (Outcome.msg)."""

    kind: OutcomeKind
    robot: str = ""
    target: str = ""
    survival: float = 0.0

    def __str__(self) -> str:
        return {
            OutcomeKind.CAPTURED: f"{self.robot} captured {self.target}",
            OutcomeKind.ESCAPED: f"{self.target} escaped",
            OutcomeKind.DAMAGED: f"{self.robot} is damaged, and goes to repair",
        }[self.kind]


@dataclass(eq=False)
class World:
    """Positions and velocities are count x 2; they may be given flat."""

    frame: str
    arena: Floats
    damage_steepness: float
    round: int
    robots: tuple[str, ...]
    robot_states: tuple[RobotState, ...]
    robot_targets: tuple[str, ...]
    robot_positions: Floats
    robot_radii: Floats
    robot_speeds: Floats
    robot_repair_costs: Floats
    targets: tuple[str, ...]
    target_positions: Floats
    target_velocities: Floats
    target_radii: Floats
    target_values: Floats
    captured: int = 0
    escaped: int = 0
    damaged: int = 0

    def __post_init__(self) -> None:
        check_names("robot", self.robots)
        check_names("target", self.targets)
        checked("damage_steepness", self.damage_steepness)
        robots, targets = len(self.robots), len(self.targets)
        if not len(self.robot_states) == len(self.robot_targets) == robots:
            raise InputError("robot_states and robot_targets need one entry for each robot")
        self._shape((4,), "arena")
        self._shape((robots, 2), "robot_positions")
        self._shape((robots,), "robot_radii", "robot_speeds", "robot_repair_costs")
        self._shape((targets, 2), "target_positions", "target_velocities")
        self._shape((targets,), "target_radii", "target_values")
        if not self.frame or not np.all(self.arena[:2] < self.arena[2:]):
            raise InputError("a world needs a frame, and an arena with its minima below its maxima")
        for name in ("robot_radii", "robot_speeds", "target_radii"):
            if not np.all(getattr(self, name) > 0):
                raise InputError(f"{name} must all be positive")

    def _shape(self, shape: tuple[int, ...], *names: str) -> None:
        for name in names:
            values = np.array(getattr(self, name), dtype=float)
            if values.size != math.prod(shape) or not np.isfinite(values).all():
                raise InputError(f"{name} must be {math.prod(shape)} finite numbers")
            setattr(self, name, values.reshape(shape))

    def ready_robots(self) -> set[str]:
        """The robots that are neither damaged nor silent."""
        states = zip(self.robots, self.robot_states, strict=True)
        return {robot for robot, state in states if state == RobotState.READY}
