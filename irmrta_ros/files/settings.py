"""Scenario, fleet and site files, read into the dataclasses that declare their keys."""

import math
import re
from collections.abc import Mapping
from dataclasses import MISSING, Field, fields, is_dataclass
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, get_args, get_origin, get_type_hints

from irmrta_ros.core import InputError
from irmrta_ros.core.errors import Faults
from irmrta_ros.domain.units import Unit
from irmrta_ros.files.document import keyed, listed, read_document, scalar
from irmrta_ros.files.numbers import NO_LIMIT, NOT_STATED
from irmrta_ros.files.quantities import parse_quantity
from irmrta_ros.files.text import brief, located

MAX_SETTINGS_SIZE = 1 << 20
TRUTHS = dict.fromkeys(("true", "yes", "y", "on", "1", "1.0"), True)
TRUTHS |= dict.fromkeys(("false", "no", "n", "off", "0", "0.0"), False)
Settings = TypeVar("Settings")
_types_of = cache(get_type_hints)


def read_settings(kind: type[Settings], path: Path) -> Settings:
    """Read a YAML or JSON file whose keys are the fields of `kind`."""
    with located(path):
        return convert(kind, read_document(path, limit=MAX_SETTINGS_SIZE))


def convert(kind: Any, node: Any, unit: Unit = Unit.NUMBER, decimal: str | None = None) -> Any:
    """A part of a document as a dataclass, or as the type of one of its fields.

    The error for a bad one lists all that is wrong with it.
    """
    if isinstance(kind, type) and is_dataclass(kind):
        return _record(kind, node, decimal)
    if get_origin(kind) is tuple:
        return _tuple(get_args(kind), node, unit, decimal)
    if get_origin(kind) is dict:
        return _dict(get_args(kind)[1], node, unit)
    if kind is bool:
        if scalar(node).lower() not in TRUTHS:
            raise InputError(f"expected true or false, not {brief(node)}")
        return TRUTHS[scalar(node).lower()]
    if kind is str:
        return scalar(node)
    number = parse_quantity(scalar(node), unit, decimal)
    if kind is int and not number.is_integer():
        raise InputError(f"expected a whole number, not {number}")
    return kind(number)


def convert_fields(
    kind: Any, nodes: Mapping[str, Any], decimal: str | None = None
) -> dict[str, Any]:
    """Some of a dataclass's fields. An optional one that is marked as not stated is left out."""
    types, known, values = _types_of(kind), {item.name: item for item in fields(kind)}, {}
    with Faults() as faults:
        for key, node in nodes.items():
            item, unit = known[key], known[key].metadata.get("unit", Unit.NUMBER)
            if not (_is_required(item) or isinstance(node, list | dict)):
                word = scalar(node).lower()
                if (nothing := _nothing_for(item, word)) is not MISSING:
                    values[key] = nothing
                if key in values or _is_unstated(item, word):
                    continue
            with faults.noting(key):
                values[key] = convert(types[key], node, unit, decimal)
    return values


def _is_required(item: Field[Any]) -> bool:
    return item.default is item.default_factory is MISSING


def _is_unstated(item: Field[Any], word: str) -> bool:
    """`NA` may be a name, or the start of one."""
    return word in NOT_STATED and not (item.type is str and word.startswith("na"))


def _nothing_for(item: Field[Any], word: str) -> Any:
    """The value that `none` or `never` stands for; MISSING if the word is no such mark here.

    Where the default is more than nothing, `none` could mean either, and so is no mark.
    """
    if item.name.endswith(("_topic", "_action")):  # which are switched off by being empty
        return "" if word == "none" or _is_unstated(item, word) else MISSING
    if item.name in ("kind", "group"):  # the user's own words
        return MISSING
    if word == "none" and item.default_factory is dict:
        return {}
    if word == "none" and item.default in ("", (), 0, math.inf):
        return item.default
    return item.default if word in NO_LIMIT and item.metadata.get("endless") else MISSING


def _record(kind: Any, node: Any, decimal: str | None) -> Any:
    required = [item.name for item in fields(kind) if _is_required(item)]
    with Faults() as faults:
        nodes = keyed(node, (item.name for item in fields(kind)), required, faults)
        values = convert_fields(kind, nodes, decimal)
    return kind(**values)


def _tuple(kinds: tuple[Any, ...], node: Any, unit: Unit, decimal: str | None) -> tuple[Any, ...]:
    if kinds == (str, ...) and isinstance(node, str):  # `camera, valve`, with no brackets
        node = list(filter(str.strip, re.split("[,;|]", node)))
    items, values = listed(node or []), []
    if kinds[-1] is ...:
        kinds = kinds[:1] * len(items)
    if len(items) != len(kinds):
        raise InputError(f"expected {len(kinds)} values, not {len(items)}")
    with Faults() as faults:
        for number, (kind, item) in enumerate(zip(kinds, items, strict=True), start=1):
            name = item.get("name") if isinstance(item, dict) else None
            with faults.noting(f"item {number}" + f" ({brief(name)})" * isinstance(name, str)):
                values.append(convert(kind, item, unit, decimal))
    return tuple(values)


def _dict(kind: Any, node: Any, unit: Unit) -> dict[str, Any]:
    if not isinstance(node, dict):
        raise InputError(f"expected names and values, not {brief(node)}")
    values = {}
    with Faults() as faults:
        for key, value in node.items():
            with faults.noting(key):
                # A task's own texts reach its robot as they were written.
                as_written = kind is str and isinstance(value, str)
                values[key] = value.strip() if as_written else convert(kind, value, unit)
    return values
