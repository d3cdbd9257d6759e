"""The allocator and the supervisor, with a simulated fleet."""

from launch_ros.actions import Node

from irmrta_ros.nodes.launching import Launcher, argument, describe
from launch import LaunchDescription


def simulator(launcher: Launcher) -> list[Node]:
    return [launcher.simulator("simulator", "capture", scenario=launcher.arguments["scenario"])]


def generate_launch_description() -> LaunchDescription:
    arguments = [
        argument("scenario", "", "Scenario file. Empty: the default scenario."),
        argument("seed", "", "Seed of the waves and the damage. Empty: 0."),
        argument("speed", "", "Simulated seconds per real second. Empty: 1."),
    ]
    return describe(arguments, simulator, simulated=True)
