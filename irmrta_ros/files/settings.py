"""Scenario, fleet and site files, read into the dataclasses that declare their keys."""

from collections.abc import Mapping
from dataclasses import MISSING, fields, is_dataclass
from pathlib import Path
from typing import Any, TypeVar, get_args, get_origin, get_type_hints

from irmrta_ros.core import InputError
from irmrta_ros.files.document import keyed, listed, read_document, scalar
from irmrta_ros.files.quantities import parse_quantity
from irmrta_ros.files.text import brief, located

MAX_SETTINGS_SIZE = 1 << 20
TRUTHS = dict.fromkeys(("true", "yes", "on", "1"), True) | dict.fromkeys(
    ("false", "no", "off", "0"), False
)
Settings = TypeVar("Settings")


def read_settings(kind: type[Settings], path: Path) -> Settings:
    """Read a YAML or JSON file whose keys are the fields of `kind`."""
    with located(path):
        return convert(kind, read_document(path, limit=MAX_SETTINGS_SIZE))


def convert_fields(kind: Any, nodes: Mapping[str, Any]) -> dict[str, Any]:
    """Some of a dataclass's fields, each read by its type and its unit."""
    hints = get_type_hints(kind)
    units = {item.name: item.metadata.get("unit", "") for item in fields(kind)}
    return {key: _at(key, hints[key], node, units[key]) for key, node in nodes.items()}


def convert(kind: Any, node: Any, unit: str = "") -> Any:
    """A part of a document as a dataclass, or as the type of one of its fields."""
    if isinstance(kind, type) and is_dataclass(kind):
        required = [f.name for f in fields(kind) if f.default is f.default_factory is MISSING]
        return kind(**convert_fields(kind, keyed(node, (f.name for f in fields(kind)), required)))
    if get_origin(kind) is tuple:
        kinds, items = get_args(kind), listed(node or [])
        if kinds[-1] is ...:
            kinds = kinds[:1] * len(items)
        if len(items) != len(kinds):
            raise InputError(f"expected {len(kinds)} values, not {len(items)}")
        return tuple(_at(_item(n + 1, item), kinds[n], item) for n, item in enumerate(items))
    if get_origin(kind) is dict:
        if not isinstance(node, dict):
            raise InputError(f"expected names and values, not {brief(node)}")
        return {key: _at(key, get_args(kind)[1], value) for key, value in node.items()}
    if kind is bool:
        if scalar(node).lower() not in TRUTHS:
            raise InputError(f"expected true or false, not {brief(node)}")
        return TRUTHS[scalar(node).lower()]
    if kind is str:
        return scalar(node)
    number = parse_quantity(scalar(node), unit)
    if kind is int and not number.is_integer():
        raise InputError(f"expected a whole number, not {number}")
    return kind(number)


def _item(number: int, node: Any) -> str:
    name = node.get("name") if isinstance(node, dict) else None
    return f"item {number}" + (f" ({brief(name)})" if isinstance(name, str) else "")


def _at(place: str, kind: Any, node: Any, unit: str = "") -> Any:
    with located(place):
        return convert(kind, node, unit)
