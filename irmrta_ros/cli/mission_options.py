"""The parameters of a simulated mission, from the options of `simulate` and `plan`."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from irmrta_ros.cli.common import checked_by
from irmrta_ros.domain.units import Unit
from irmrta_ros.files.parameter_file import applies, read_sections
from irmrta_ros.files.samples import sample
from irmrta_ros.files.text import located, notices
from irmrta_ros.system import settings
from irmrta_ros.system.side import Settings

NODES = {"allocator": settings.ALLOCATOR, "supervisor": settings.SUPERVISOR}
FLAGS = {"delta": "supervisor", "repair_weight": "allocator"}
OVERRULED = {"review", "model", "site_file", "state_dir"}


def add_parameter_options(parser: ArgumentParser) -> None:
    """The options that `parameter_changes` reads."""
    add = parser.add_argument
    for name, node in FLAGS.items():
        (setting,) = (setting for setting in NODES[node] if setting.name == name)
        flag = f"--{name.replace('_', '-')}"
        unit = Unit.SHARE if name == "delta" else None
        add(flag, type=checked_by(setting, unit), metavar="X", help=setting.description)
    add("--params-file", type=Path, metavar="FILE", help="ROS parameters, as for the nodes")
    add("--namespace", default="", help="of the nodes that the parameter file is for")


def parameter_changes(options: Namespace, look_ahead: bool | None) -> dict[str, Settings]:
    """By node: the sample's parameters, then those of the user's file, and then the flags.

    It looks ahead only if the user's file or `look_ahead` says so.
    """
    changes = _read(sample("site_parameters.yaml"), options.namespace)
    changes["allocator"]["look_ahead"] = False
    if options.params_file:
        for node, given in _read(options.params_file, options.namespace).items():
            changes[node] |= given
    for name, node in FLAGS.items():
        if getattr(options, name) is not None:
            changes[node][name] = getattr(options, name)
    if look_ahead is not None:
        changes["allocator"]["look_ahead"] = look_ahead
    return changes


def _read(path: Path, namespace: str) -> dict[str, Settings]:
    changes: dict[str, Settings] = {node: {} for node in NODES}
    for pattern, given in read_sections(path):
        used: set[str] = set()
        for node, declared in NODES.items():
            if applies(pattern, namespace, node):
                with located(path):
                    parsed = settings.parse(declared, given)
                changes[node] |= parsed
                used.update(parsed.keys() - OVERRULED)
        if unused := ", ".join(sorted(given.keys() - used)):
            notices.warning("%s: under %s, a simulation makes no use of %s", path, pattern, unused)
    return changes
