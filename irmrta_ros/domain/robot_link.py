"""How a real robot is reached, in a fleet file as in a site file. docs/fleet.md has the keys."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class RobotLink:
    """Its topics and actions are relative to its `namespace`, which by default is its name."""

    name: str
    namespace: str = ""
    odometry_topic: str = "odom"
    pose_topic: str = "amcl_pose"
    damage_topic: str = "damaged"
    goal_topic: str = "goal_pose"

    def topic(self, name: str) -> str:
        """The name by which the bridge reaches one of the robot's topics."""
        if name.startswith("/"):
            return name
        return f"{(self.namespace or self.name).rstrip('/')}/{name}"
