"""The allocator and the supervisor on a site, with a simulated fleet."""

from pathlib import Path

from launch_ros.actions import Node

from irmrta_ros.files.site_file import read_site
from irmrta_ros.nodes.launching import CONFIG, Launcher, argument, describe
from irmrta_ros.storage.database import state_directory
from launch import LaunchDescription


def simulator(launcher: Launcher) -> list[Node]:
    given = launcher.arguments
    read_site(Path(given["site_file"]).expanduser())  # fails here, before anything has started
    launcher.allocator_parameters |= {"model": "site", "site_file": given["site_file"]}
    if not given["state_dir"]:  # simulated tasks must never reach a real fleet's queue
        given["state_dir"] = str(state_directory("", given["namespace"]) / "site-simulation")
    return [
        launcher.node(
            "site_simulator",
            site_file=given["site_file"],
            seed=given["seed"] and int(given["seed"]),
            speed=given["speed"],
            publish_clock=launcher.flag("use_sim_time"),
        )
    ]


def generate_launch_description() -> LaunchDescription:
    arguments = [
        argument("site_file", str(CONFIG / "sites/plant.yaml"), "Site file."),
        argument("params_file", str(CONFIG / "site_parameters.yaml"), "ROS parameter file."),
        argument("seed", "", "Seed of the arrivals and the damage. Empty: 0."),
        argument("speed", "", "Simulated seconds per real second. Empty: 1."),
    ]
    return describe(arguments, simulator, simulated=True)
