"""The allocator and the supervisor on a site, with a simulated fleet."""

from launch_ros.actions import Node

from irmrta_ros.nodes.launching import CONFIG, Launcher, argument, describe
from launch import LaunchDescription


def simulator(launcher: Launcher) -> list[Node]:
    launcher.use_site(path := launcher.arguments["site_file"])
    return [launcher.simulator("site_simulator", "site", site_file=path)]


def generate_launch_description() -> LaunchDescription:
    arguments = [
        argument("site_file", str(CONFIG / "sites/plant.yaml"), "Site file."),
        argument("params_file", str(CONFIG / "site_parameters.yaml"), "ROS parameter file."),
        argument("seed", "", "Seed of the arrivals and the damage. Empty: 0."),
        argument("speed", "", "Simulated seconds per real second. Empty: 1."),
    ]
    return describe(arguments, simulator, simulated=True)
