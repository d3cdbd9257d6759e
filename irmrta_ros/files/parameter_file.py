"""A ROS parameter file, read without ROS."""

import fnmatch
import posixpath
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml

from irmrta_ros.core import InputError
from irmrta_ros.files.text import located


def file_parameters(path: Path, namespace: str, node: str) -> dict[str, Any]:
    """What a ROS parameter file gives a node."""
    found: dict[str, Any] = {}
    for pattern, parameters in read_sections(path):
        if applies(pattern, namespace, node):
            found |= parameters
    return found


def read_sections(path: Path) -> list[tuple[str, dict[str, Any]]]:
    """Each pattern of node names in a file, such as `/**`, with its parameters."""
    with located(path):
        try:
            document = yaml.safe_load(path.read_bytes()) or {}
        except (OSError, yaml.YAMLError, RecursionError) as error:
            raise InputError(f"params_file cannot be read: {error}") from None
        return [(pattern, _flat("", given)) for pattern, given in _sections("", document)]


def applies(pattern: str, namespace: str, node: str) -> bool:
    """Whether a section's pattern names a node."""
    return fnmatch.fnmatch(posixpath.join("/", namespace, node), pattern.replace("/**", "*"))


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
