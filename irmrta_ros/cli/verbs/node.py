"""The verbs that run one node each. They take ROS's own `--ros-args`."""

import importlib
from argparse import Namespace
from typing import Any

from irmrta_ros.cli.common import SUCCESS, require

NODES = {  # the module and the class of each, and what it does
    "allocator": ("allocator", "Allocator", "proposes rounds, and dispatches them"),
    "supervisor": ("supervisor", "Supervisor", "learns from suggestions, and keeps the journal"),
    "simulator": ("simulator", "Simulator", "simulates the paper's robots and moving targets"),
    "site_simulator": ("simulator", "SiteSimulator", "simulates the robots of a site"),
    "fleet_bridge": ("fleet_bridge", "FleetBridge", "connects real robots, through Nav2"),
}


def register(verbs: Any) -> None:
    for name, (_, _, job) in NODES.items():
        description = f"Run the node that {job}.\nSet parameters with --ros-args -p NAME:=VALUE."
        verbs.add_parser(name, description=description).set_defaults(run=run_node, node=name)


def run_node(options: Namespace) -> int:
    """Run a node until it is told to stop."""
    require()
    from irmrta_ros.nodes.base import spin

    module, name, _ = NODES[options.node]
    spin(
        getattr(importlib.import_module(f"irmrta_ros.nodes.{module}"), name), options.ros_arguments
    )
    return SUCCESS
