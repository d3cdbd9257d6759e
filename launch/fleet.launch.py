"""The allocator and the supervisor for a real fleet, and the bridge if it is described."""

from launch_ros.actions import Node

from irmrta_ros.core import InputError
from irmrta_ros.nodes.launching import Launcher, argument, describe
from launch import LaunchDescription


def bridge(launcher: Launcher) -> list[Node]:
    given = {name: launcher.arguments[name] for name in ("fleet_file", "site_file", "state_dir")}
    if given["fleet_file"] and given["site_file"]:
        raise InputError("give fleet_file or site_file, not both")
    if given["site_file"]:
        launcher.use_site(given["site_file"])
    described = given["fleet_file"] or given["site_file"]
    return [launcher.node("fleet_bridge", **given)] if described else []


def generate_launch_description() -> LaunchDescription:
    arguments = [
        argument("fleet_file", "", "Fleet file. With neither file, no fleet bridge is started."),
        argument("site_file", "", "Site file, in its place."),
    ]
    return describe(arguments, bridge, simulated=False)
