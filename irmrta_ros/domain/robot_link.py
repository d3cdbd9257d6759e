"""How real robots are reached, in a fleet file as in a site file. docs/fleet.md has the keys."""

from dataclasses import dataclass, fields

from irmrta_ros.core.risk import checked


@dataclass(frozen=True, kw_only=True)
class RobotLink:
    """Its topics and actions are relative to its `namespace`, which by default is its name."""

    name: str
    namespace: str = ""
    odometry_topic: str = "odom"
    pose_topic: str = "amcl_pose"
    tf_topic: str = "tf"  # and the same with _static; empty for none
    base_frame: str = "base_link"
    damage_topic: str = "damaged"
    battery_topic: str = "battery_state"
    goal_topic: str = "goal_pose"
    goal_action: str = "navigate_to_pose"  # empty for none, as are the next two
    route_action: str = "navigate_through_poses"
    work_action: str = ""

    def topic(self, name: str) -> str:
        """The name by which the bridge reaches one of the robot's topics."""
        if name.startswith("/"):
            return name
        return f"{(self.namespace or self.name).rstrip('/')}/{name}"


@dataclass(frozen=True, kw_only=True)
class FleetLink:
    """What holds for all robots. Metres and seconds."""

    frame: str = "map"
    timeout: float = 2.0
    fix_distance: float = 2.0
    goal_shift: float = 0.25
    goal_repeat: float = 5.0
    stall_after: float = 20.0
    rest: float = 30.0

    def check_link(self) -> None:
        """Raise unless the numbers are all positive."""
        for key in fields(FleetLink):
            if key.type is float:
                checked(key.name, getattr(self, key.name))
