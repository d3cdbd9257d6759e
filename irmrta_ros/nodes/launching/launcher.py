"""The arguments and the nodes that every launch file has."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from ament_index_python.packages import get_package_share_directory
from launch.actions import (
    DeclareLaunchArgument,
    OpaqueFunction,
    SetEnvironmentVariable,
    UnsetEnvironmentVariable,
)
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from irmrta_ros.nodes.settings import REVIEW
from launch import LaunchDescription

PACKAGE = "irmrta_ros"
CONFIG = Path(get_package_share_directory(PACKAGE), "config")


def argument(name: str, default: str | bool, description: str) -> DeclareLaunchArgument:
    """A launch argument; one with a boolean default takes only true or false."""
    flag = isinstance(default, bool)
    return DeclareLaunchArgument(
        name,
        default_value=str(default).lower() if flag else default,
        description=description,
        choices=["true", "false", "True", "False"] if flag else None,
    )


class Launcher:
    """Makes the actions of a launch, once its arguments have values."""

    def __init__(self, arguments: dict[str, str]) -> None:
        self.arguments = arguments
        self.allocator_parameters = {"review": arguments["review"]}

    def flag(self, name: str) -> bool:
        """The value of a boolean argument."""
        return self.arguments[name].lower() == "true"

    def node(self, executable: str, **parameters: Any) -> Node:
        """One of our nodes. Parameters that are not empty take precedence over the file's."""
        given = {
            name: ParameterValue(value, value_type=str) if isinstance(value, str) else value
            for name, value in parameters.items()
            if value != ""
        }
        return Node(
            package=PACKAGE,
            executable=executable,
            # Files `given` under this node's own key. Under /**, text would not replace a number.
            name=executable,
            namespace=self.arguments["namespace"],
            parameters=[self.arguments["params_file"], self._time() | given],
            ros_arguments=["--log-level", self.arguments["log_level"]],
            respawn=self.flag("use_respawn"),
            respawn_delay=1.0,
            output="screen",
        )

    def common_actions(self) -> list[Any]:
        """The discovery range first, as it applies to all that follows; then the shared nodes."""
        actions: list[Any] = []
        if self.flag("local_only"):
            actions.append(SetEnvironmentVariable("ROS_AUTOMATIC_DISCOVERY_RANGE", "LOCALHOST"))
            actions.append(UnsetEnvironmentVariable("ROS_STATIC_PEERS"))
        state_dir = self.arguments["state_dir"]
        actions.append(self.node("supervisor", state_dir=state_dir))
        actions.append(self.node("allocator", state_dir=state_dir, **self.allocator_parameters))
        if self.flag("console"):
            actions.append(self._tool(PACKAGE, "console", ["--port", self.arguments["port"]]))
        if self.flag("rviz"):
            # RViz warns of a fixed frame that no transform mentions.
            frames = ["--frame-id", "map", "--child-frame-id", "irmrta_arena"]
            actions.append(self._tool("tf2_ros", "static_transform_publisher", frames))
            actions.append(self._tool("rviz2", "rviz2", ["-d", str(CONFIG / "irmrta.rviz")]))
        return actions

    def _tool(self, package: str, executable: str, arguments: list[str]) -> Node:
        return Node(
            package=package,
            executable=executable,
            namespace=self.arguments["namespace"],
            arguments=arguments,
            parameters=[self._time()],
            output="screen",
        )

    def _time(self) -> dict[str, Any]:
        return {"use_sim_time": self.flag("use_sim_time")}


def describe(
    arguments: list[DeclareLaunchArgument],
    more_nodes: Callable[[Launcher], list[Node]],
    *,
    simulated: bool,
) -> LaunchDescription:
    """A launch of the allocator, the supervisor and `more_nodes`, which may adjust the two."""

    def actions(context: Any) -> list[Any]:
        launcher = Launcher(dict(context.launch_configurations))
        if not Path(launcher.arguments["params_file"]).is_file():  # launch_ros would only warn
            raise FileNotFoundError(
                f"params_file {launcher.arguments['params_file']} does not exist"
            )
        more = more_nodes(launcher)
        return launcher.common_actions() + more

    return LaunchDescription(
        [
            *arguments,  # first, as the first default of a name counts
            argument("namespace", "", "Namespace of every node."),
            argument("use_sim_time", simulated, "Stamp messages by /clock."),
            argument("params_file", str(CONFIG / "parameters.yaml"), "ROS parameter file."),
            argument("use_respawn", False, "Start a node again when it dies."),
            argument("log_level", "info", "Log level of our nodes."),
            argument("review", "", f"{REVIEW.description} Empty: as in params_file."),
            argument("state_dir", "", "Folder for stored state. Empty: in the ROS home."),
            argument("console", False, "Serve the operator's web page on this host."),
            argument("port", "8080", "Port of the console."),
            argument("rviz", False, "Start RViz, and the transform that it needs."),
            argument("local_only", simulated, "Keep discovery to this host."),
            OpaqueFunction(function=actions),
        ]
    )
