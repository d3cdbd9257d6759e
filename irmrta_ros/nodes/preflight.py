"""What a launch checks before it starts anything."""

import re
from collections.abc import Callable, Mapping, Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from irmrta_ros.capture.scenario import Scenario
from irmrta_ros.capture.simulation import Simulation
from irmrta_ros.core import InputError
from irmrta_ros.core.errors import unknown
from irmrta_ros.files.settings import read_settings
from irmrta_ros.files.site_file import read_site
from irmrta_ros.fleet.description import FleetDescription
from irmrta_ros.system import settings

LOG_LEVELS = "debug", "info", "warn", "error", "fatal"
READERS: dict[str, Callable[[Path], Any]] = {
    "scenario": lambda path: read_settings(Scenario, path),
    "fleet_file": lambda path: read_settings(FleetDescription, path),
    "site_file": read_site,
}
NO_NICEGUI = "console:=true needs NiceGUI; the README says how to install it beside ROS 2"


def check_arguments(arguments: Mapping[str, str]) -> None:
    """Raise for an argument that is no parameter, and is wrong."""
    if not re.fullmatch(r"/?([A-Za-z_]\w*(/[A-Za-z_]\w*)*/?)?", arguments["namespace"], re.ASCII):
        raise InputError(f"namespace {arguments['namespace']!r} is not a valid ROS namespace")
    if arguments["log_level"].rpartition(":=")[2].lower() not in LOG_LEVELS:
        raise InputError(unknown("log_level", arguments["log_level"], LOG_LEVELS))
    if arguments["console"].lower() == "true":
        if not (arguments["port"].isdecimal() and int(arguments["port"]) < 65536):
            raise InputError(f"port must be from 0 to 65535, not {arguments['port']!r}")
        if not find_spec("nicegui"):
            raise InputError(NO_NICEGUI)


def check_parameters(node: str, parameters: Mapping[str, Any]) -> dict[str, Any]:
    """Check a node's parameters, and the files that they name. Returns them, parsed."""
    declared = getattr(settings, node.upper())
    parsed = settings.parse(declared, parameters)
    for name, read in READERS.items():
        if parsed.get(name):
            read(Path(parsed[name]).expanduser())
    if node == "supervisor":
        settings.bounds_of(settings.defaults(declared) | parsed)
    return parsed


def view_of(parameter: str, path: str) -> tuple[str, Sequence[float], bool]:
    """The frame and the arena of the world that a file describes, and whether it is a site."""
    described = READERS[parameter](Path(path).expanduser())
    if parameter == "site_file":
        return described.description.frame, described.ground.map.shown.bounds, True
    world = Simulation(described).world() if parameter == "scenario" else described
    return world.frame, list(world.arena), False
