"""The allocator and the supervisor for a real fleet, and the bridge if a fleet file is given."""

from launch_ros.actions import Node

from irmrta_ros.nodes.launching import Launcher, argument, describe
from launch import LaunchDescription


def bridge(launcher: Launcher) -> list[Node]:
    path = launcher.arguments["fleet_file"]
    return [launcher.node("fleet_bridge", fleet_file=path)] if path else []


def generate_launch_description() -> LaunchDescription:
    arguments = [argument("fleet_file", "", "Fleet file. Empty: no fleet bridge is started.")]
    return describe(arguments, bridge, simulated=False)
