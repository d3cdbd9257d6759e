"""The allocator and the supervisor, with a simulated fleet."""

from launch_ros.actions import Node

from irmrta_ros.nodes.launching import Launcher, argument, describe
from launch import LaunchDescription


def simulator(launcher: Launcher) -> list[Node]:
    given = launcher.arguments
    return [
        launcher.node(
            "simulator",
            scenario=given["scenario"],
            seed=given["seed"] and int(given["seed"]),
            speed=given["speed"],
            publish_clock=launcher.flag("use_sim_time"),
        )
    ]


def generate_launch_description() -> LaunchDescription:
    arguments = [
        argument("scenario", "", "Scenario file. Empty: the default scenario."),
        argument("seed", "", "Seed of the waves and the damage. Empty: 0."),
        argument("speed", "", "Simulated seconds per real second. Empty: 1."),
    ]
    return describe(arguments, simulator, simulated=True)
