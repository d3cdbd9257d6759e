"""How real robots are reached, in a fleet file as in a site file. docs/fleet.md has the keys."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields

from irmrta_ros.core.problem import check_names
from irmrta_ros.core.risk import checked
from irmrta_ros.domain.units import LENGTH, TIME

GOAL_ADDRESSES = "goal_topic", "goal_action", "route_action"  # no two robots may share one


class Default(str):
    """A name that the user has not chosen, though they could have chosen the same."""


@dataclass(frozen=True, kw_only=True)
class RobotLink:
    """A real robot's topics and actions. They are under `namespace`, by default its name."""

    name: str
    namespace: str = ""
    odometry_topic: str = "odom"
    pose_topic: str = "amcl_pose"
    tf_topic: str = Default("tf")  # and the same with _static; empty for none
    base_frame: str = "base_link"
    damage_topic: str = "damaged"
    battery_topic: str = "battery_state"
    goal_topic: str = "goal_pose"
    goal_action: str = Default("navigate_to_pose")  # empty for none, as are the next two
    route_action: str = Default("navigate_through_poses")
    work_action: str = ""

    def __post_init__(self) -> None:
        """Topics that were chosen are not bypassed by defaults that were not."""
        sources = "odometry_topic", "pose_topic"
        own_poses = any(getattr(self, key) != getattr(RobotLink, key) for key in sources)
        unused = ["tf_topic"] if own_poses and self.base_frame == RobotLink.base_frame else []
        if self.goal_topic != RobotLink.goal_topic:
            unused += ["goal_action", "route_action"]
        for key in unused:
            if isinstance(getattr(self, key), Default):
                object.__setattr__(self, key, "")

    def topic(self, name: str) -> str:
        """The name by which the bridge reaches one of the robot's topics."""
        if name.startswith("/"):
            return name
        return f"{(self.namespace or self.name).rstrip('/')}/{name}"


@dataclass(frozen=True, kw_only=True)
class FleetLink:
    """What holds for all robots. Metres and seconds."""

    frame: str = "map"
    timeout: float = field(default=2.0, metadata=TIME)
    fix_distance: float = field(default=2.0, metadata=LENGTH)
    goal_shift: float = field(default=0.25, metadata=LENGTH)
    goal_repeat: float = field(default=5.0, metadata=TIME)
    stall_after: float = field(default=20.0, metadata=TIME)
    rest: float = field(default=30.0, metadata=TIME)

    def check_link(self, robots: Sequence[RobotLink]) -> None:
        """Raise unless the numbers are all positive, and no two robots are one."""
        for end in GOAL_ADDRESSES:
            names = [robot.topic(getattr(robot, end)) for robot in robots if getattr(robot, end)]
            check_names(end.replace("_", " "), names)
        for key in fields(FleetLink):
            if key.type is float:
                checked(key.name, getattr(self, key.name))
