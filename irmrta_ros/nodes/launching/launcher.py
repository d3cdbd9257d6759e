"""The arguments and the nodes that every launch file has."""

import atexit
import os
import posixpath
import shutil
import signal
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ament_index_python.packages import PackageNotFoundError, get_package_share_directory
from launch.actions import (
    DeclareLaunchArgument,
    GroupAction,
    LogInfo,
    OpaqueFunction,
    SetEnvironmentVariable,
    UnsetEnvironmentVariable,
)
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from irmrta_ros.core import InputError, IrmrtaError
from irmrta_ros.files.parameter_file import file_parameters
from irmrta_ros.nodes import discovery, preflight
from irmrta_ros.nodes.rviz.config import fitted
from irmrta_ros.storage.folders import simulation_directory
from irmrta_ros.system.settings import REVIEW
from launch import LaunchDescription

PACKAGE = "irmrta_ros"
CONFIG = Path(get_package_share_directory(PACKAGE), "config")
# Exit codes. A node that has refused would do so again, however often it were started.
REFUSED, CRASHED = (2, 3), (1, 127, -signal.SIGABRT, -signal.SIGSEGV)
START_UP = 10.0  # seconds in which a crash means that a process cannot start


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
    """Checks and makes the actions of a launch, once its arguments have values."""

    def __init__(self, arguments: dict[str, str]) -> None:
        preflight.check_arguments(arguments)
        self.arguments = arguments
        self.allocator_parameters = {"review": arguments["review"]}
        # With any that an including file has pushed.
        self._namespace = posixpath.join(arguments.get("ros_namespace", ""), arguments["namespace"])
        self._simulated = ""  # the model, in a simulation
        self._described: tuple[str, str] | None = None  # the parameter that names the world's file
        self._began = time.monotonic()

    def flag(self, name: str) -> bool:
        """The value of a boolean argument."""
        return self.arguments[name].lower() == "true"

    def use_site(self, path: str) -> None:
        """Have the allocator plan on a site."""
        self.allocator_parameters |= {"model": "site", "site_file": path}

    def simulator(self, executable: str, model: str, **parameters: Any) -> Node:
        """A simulator. The other nodes then keep their state apart from a real fleet's."""
        self._simulated = model
        if not self.flag("use_sim_time"):
            parameters["publish_clock"] = False
        given = self.arguments
        return self.node(executable, seed=given["seed"], speed=given["speed"], **parameters)

    def node(self, executable: str, **parameters: Any) -> Node:
        """One of our nodes. Parameters that are not empty take precedence over the file's."""
        given = {name: value for name, value in parameters.items() if value != ""}
        parsed = preflight.check_parameters(executable, self._from_file(executable) | given)
        for name in preflight.READERS:
            if parsed.get(name):
                self._described = name, parsed[name]
        for name, value in given.items():
            as_text = isinstance(value, str) and not isinstance(parsed[name], int)
            given[name] = ParameterValue(value, value_type=str) if as_text else parsed[name]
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
            on_exit=_end_if(self._cannot_run),
        )

    def common_actions(self) -> list[Any]:
        """The discovery range first, as it applies to all that follows; then the shared nodes."""
        actions: list[Any] = []
        if self.flag("local_only"):
            actions += [LogInfo(msg=note) for note in discovery.notes(os.environ)]
            actions += [SetEnvironmentVariable(*item) for item in discovery.LOCAL_RANGE.items()]
            actions += [UnsetEnvironmentVariable(name) for name in discovery.TO_UNSET]
        for name, parameters in (("supervisor", {}), ("allocator", self.allocator_parameters)):
            actions.append(self.node(name, state_dir=self._state_dir(name), **parameters))
        if self.flag("console"):
            actions.append(self._tool(PACKAGE, "console", ["--port", self.arguments["port"]]))
        if self.flag("rviz"):
            actions += self._rviz()
        return actions

    def _rviz(self) -> list[Node]:
        frame, config = "map", CONFIG / "irmrta.rviz"
        if self._described:
            frame, arena, on_site = preflight.view_of(*self._described)
            folder = tempfile.mkdtemp(prefix="irmrta-")
            atexit.register(shutil.rmtree, folder, ignore_errors=True)
            (config := Path(folder, "irmrta.rviz")).write_text(fitted(frame, arena, on_site))
        # RViz warns of a fixed frame that no transform mentions.
        frames = ["--frame-id", frame, "--child-frame-id", "irmrta_arena"]
        return [
            self._tool("rviz2", "rviz2", ["-d", str(config)]),
            self._tool("tf2_ros", "static_transform_publisher", frames),
        ]

    def _from_file(self, node: str) -> dict[str, Any]:
        return file_parameters(Path(self.arguments["params_file"]), self._namespace, node)

    def _state_dir(self, node: str) -> str:
        chosen = self.arguments["state_dir"]
        if chosen or not self._simulated or self._from_file(node).get("state_dir"):
            return chosen
        return str(simulation_directory(self._namespace, self._simulated))

    def _tool(self, package: str, executable: str, arguments: list[str]) -> Node:
        try:
            get_package_share_directory(package)
        except PackageNotFoundError:
            raise InputError(f"rviz:=true needs the package {package}; install it") from None
        return Node(
            package=package,
            executable=executable,
            namespace=self.arguments["namespace"],
            arguments=arguments,
            # On simulated time, RViz's markers would expire too soon or never.
            parameters=[self._time() if package == PACKAGE else {"use_sim_time": False}],
            output="screen",
            on_exit=_end_if(self._cannot_run),
        )

    def _cannot_run(self, code: int) -> bool:
        crashed = code in CRASHED and time.monotonic() - self._began < START_UP
        return crashed or code in REFUSED

    def _time(self) -> dict[str, Any]:
        return {"use_sim_time": self.flag("use_sim_time")}


def _end_if(fatal: Callable[[int], bool]) -> Callable[[Any, Any], None]:
    def on_exit(event: Any, context: Any) -> None:
        # Unlike the action Shutdown, an error also makes `ros2 launch` return 1.
        if fatal(event.returncode) and not context.is_shutdown:
            raise IrmrtaError(f"{event.process_name} has failed; its own message is above")

    return on_exit


def describe(
    arguments: list[DeclareLaunchArgument],
    more_nodes: Callable[[Launcher], list[Node]],
    *,
    simulated: bool,
) -> LaunchDescription:
    """A launch of the allocator, the supervisor and `more_nodes`, which may adjust the two."""

    def actions(context: Any) -> list[Any]:
        launcher = Launcher(dict(context.launch_configurations))
        more = more_nodes(launcher)
        return launcher.common_actions() + more

    entities = [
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
    # In a group, neither these defaults nor the environment reach whatever includes the file.
    return LaunchDescription([GroupAction(entities)])
