"""The verbs that run one node each. They take ROS's own `--ros-args`."""

import importlib
from argparse import Namespace
from typing import Any

from irmrta_ros.cli.common import SUCCESS, require

NODES = {  # the module and the class of each
    "allocator": ("allocator", "Allocator"),
    "supervisor": ("supervisor", "Supervisor"),
    "simulator": ("simulator", "Simulator"),
    "site_simulator": ("simulator", "SiteSimulator"),
    "fleet_bridge": ("fleet_bridge", "FleetBridge"),
}


def register(verbs: Any) -> None:
    for name in NODES:
        summary = f"Run the {name} node."
        parser = verbs.add_parser(
            name,
            help=summary,
            description=f"{summary} Set parameters with --ros-args -p NAME:=VALUE.",
        )
        parser.set_defaults(run=run_node, node=name)


def run_node(options: Namespace) -> int:
    """Run a node until it is told to stop."""
    require()
    from irmrta_ros.nodes.base import spin

    module, name = NODES[options.node]
    spin(
        getattr(importlib.import_module(f"irmrta_ros.nodes.{module}"), name), options.ros_arguments
    )
    return SUCCESS
