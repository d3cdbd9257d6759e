"""A real fleet, as its fleet file describes it. docs/fleet.md explains the keys."""

from dataclasses import dataclass, field

from irmrta_ros.capture.scenario import Positive
from irmrta_ros.core import InputError
from irmrta_ros.core.problem import check_names
from irmrta_ros.domain import limits
from irmrta_ros.domain.robot_link import FleetLink, RobotLink
from irmrta_ros.domain.units import LENGTH, SPEED, VALUE


@dataclass(frozen=True, kw_only=True)
class RobotDescription(RobotLink, Positive):
    """A robot of the capture study."""

    radius: float = field(metadata=LENGTH)
    speed: float = field(metadata=SPEED)
    repair_cost: float = field(default=50.0, metadata=VALUE)

    def __post_init__(self) -> None:
        RobotLink.__post_init__(self)
        Positive.__post_init__(self)


@dataclass(frozen=True)
class TargetKind(Positive):
    """The size and value of the targets whose names begin with `prefix`."""

    radius: float = field(metadata=LENGTH)
    value: float = field(metadata=VALUE)
    prefix: str = ""


@dataclass(frozen=True)
class FleetDescription(FleetLink, Positive):
    """Lengths are in metres and times in seconds."""

    arena: tuple[float, float, float, float] = field(metadata=LENGTH)
    robots: tuple[RobotDescription, ...]
    targets: tuple[TargetKind, ...]
    damage_steepness: float = 4.5
    capture_margin: float = field(
        default=0.3, metadata=LENGTH
    )  # Nav2 ends a goal 0.25 m short of it by default

    def __post_init__(self) -> None:
        super().__post_init__()
        names = [robot.name for robot in self.robots]
        check_names("robot", names)
        limits.check_size(len(names), 0)
        limits.check_texts(names)
        if not (self.arena[0] < self.arena[2] and self.arena[1] < self.arena[3]):
            raise InputError(f"arena must be [x min, y min, x max, y max], not {list(self.arena)}")
        if not (self.frame and self.robots and self.targets):
            raise InputError("frame, robots and targets must not be empty")
        self.check_link(self.robots)

    def kind_of(self, target: str) -> TargetKind:
        """The kind with the longest prefix of this name."""
        kinds = [kind for kind in self.targets if target.startswith(kind.prefix)]
        if not kinds:
            raise InputError(f"no prefix under targets in the fleet file matches {target!r}")
        return max(kinds, key=lambda kind: len(kind.prefix))
