"""What a launch checks before it starts anything."""

import fnmatch
import posixpath
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import yaml

from irmrta_ros.capture.scenario import Scenario
from irmrta_ros.capture.simulation import Simulation
from irmrta_ros.core import InputError
from irmrta_ros.core.errors import unknown
from irmrta_ros.files.settings import read_settings
from irmrta_ros.files.site_file import read_site
from irmrta_ros.files.text import located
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
    declared = {setting.name: setting for setting in getattr(settings, node.upper())}
    parsed = {}
    for name in declared.keys() & parameters.keys():
        value = parameters[name]
        if isinstance(declared[name].default, int) and str(value).isdecimal():
            value = int(value)
        parsed[name] = declared[name].parse(value)
        if name in READERS and value:
            READERS[name](Path(value).expanduser())
    if node == "supervisor":
        settings.bounds_of({name: setting.default for name, setting in declared.items()} | parsed)
    return parsed


def view_of(parameter: str, path: str) -> tuple[str, Sequence[float], bool]:
    """The frame and the arena of the world that a file describes, and whether it is a site."""
    described = READERS[parameter](Path(path).expanduser())
    if parameter == "site_file":
        return described.description.frame, described.ground.map.bounds, True
    world = Simulation(described).world() if parameter == "scenario" else described
    return world.frame, list(world.arena), False


def file_parameters(path: Path, namespace: str, node: str) -> dict[str, Any]:
    """What a ROS parameter file gives a node."""
    name = posixpath.join("/", namespace, node)
    with located(path):
        try:
            document = yaml.safe_load(path.read_bytes()) or {}
        except (OSError, yaml.YAMLError) as error:
            raise InputError(f"params_file cannot be read: {error}") from None
        found: dict[str, Any] = {}
        for pattern, parameters in _sections("", document):
            if fnmatch.fnmatch(name, pattern.replace("/**", "*")):
                found |= _flat("", parameters)
        return found


def _sections(prefix: str, node: Any) -> Iterator[tuple[str, Any]]:
    if not isinstance(node, dict):
        raise InputError("a params_file has names of nodes, and ros__parameters under each")
    for key, value in node.items():
        if key == "ros__parameters":
            yield prefix, value or {}
        else:
            yield from _sections(f"{prefix}/{str(key).strip('/')}", value)


def _flat(prefix: str, node: Any) -> dict[str, Any]:
    if not isinstance(node, dict):
        return {prefix: node}
    parts = (_flat(f"{prefix}.{key}".lstrip("."), value) for key, value in node.items())
    return {name: value for part in parts for name, value in part.items()}
