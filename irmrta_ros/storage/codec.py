"""Records to and from JSON, and from any object with the same fields, such as a message.

A released message keeps its fields. So a record's newer fields travel in the message's `values`,
by name: a text as it is, and anything else as JSON.
"""

import json
from collections.abc import Callable, Collection
from dataclasses import MISSING, Field, fields, is_dataclass
from enum import EnumMeta
from functools import cache
from typing import Any, TypeVar, cast, get_args, get_origin, get_type_hints

from irmrta_ros.core import InputError
from irmrta_ros.domain.records import Assignment

Record = TypeVar("Record")


def plain(value: Any) -> Any:
    """A record as dicts, lists and scalars, as for JSON."""
    if isinstance(value, Assignment):
        return value._asdict()
    if is_dataclass(value):
        return {item.name: plain(getattr(value, item.name)) for item in fields(value)}
    return [plain(item) for item in value] if isinstance(value, tuple) else value


def to_json(record: object) -> str:
    """A record as it is stored."""
    return json.dumps(plain(record))


def from_json(kind: type[Record], text: str) -> Record:
    """A stored record."""
    return build(kind, json.loads(text))


def build(kind: type[Record], source: Any) -> Record:
    """Make a record from a dict, or from an object (such as a message) with the same fields."""
    return _builder(cast(Any, kind))(source)


def newer_fields(record: Any, known: Collection[str]) -> dict[str, str]:
    """A record's fields that are not `known` and do not have their defaults, as texts."""
    texts = {}
    for item in fields(record):
        if item.name not in known and (value := getattr(record, item.name)) != _default(item):
            texts[item.name] = value if isinstance(value, str) else to_json(value)
    return texts


def _default(item: Field[Any]) -> Any:
    return item.default if item.default_factory is MISSING else item.default_factory()


@cache
def _builder(kind: Any) -> Callable[[Any], Any]:
    if get_origin(kind) is tuple:
        build_item = _builder(get_args(kind)[0])
        return lambda items: tuple(map(build_item, items))
    if kind is Assignment:
        return _assignment
    if is_dataclass(kind):
        return _record_builder(kind)
    if kind is float or isinstance(kind, EnumMeta):  # a message's fixed array holds NumPy's floats
        return cast(Any, kind)
    return _unchanged


def _assignment(source: Any) -> Assignment:
    if isinstance(source, dict):
        return Assignment(source["robot"], source["target"])
    return Assignment(source.robot, source.target)


def _record_builder(kind: Any) -> Callable[[Any], Any]:
    hints = get_type_hints(kind)
    builders = {name: _builder(hint) for name, hint in hints.items()}

    def build_record(source: Any) -> Any:
        if not isinstance(source, dict) and isinstance(getattr(source, "values", None), list):
            source = _with_named_values(source, hints)
        read: Any = dict.get if isinstance(source, dict) else getattr
        given = {}
        for name, convert in builders.items():
            if (value := read(source, name, None)) is not None:
                given[name] = value if convert is _unchanged else convert(value)
        return kind(**given)

    return build_record


def _unchanged(value: Any) -> Any:
    return value


def _with_named_values(source: Any, hints: dict[str, Any]) -> dict[str, Any]:
    """A record's fields, from a message and its `values`. Unknown names stay in `values`."""
    found = {name: getattr(source, name, None) for name in hints}
    found["values"] = left_over = {}
    for item in source.values:
        if item.name not in hints or hasattr(source, item.name):
            left_over[item.name] = item.value
        elif hints[item.name] is str:
            found[item.name] = item.value
        else:
            found[item.name] = _parsed(item.name, item.value, hints[item.name])
    return found


def _parsed(name: str, text: str, kind: Any) -> Any:
    try:
        value = json.loads(text)
        return float(value) if kind is float and value is not None else value
    except (ValueError, TypeError, OverflowError):
        wanted = "a number" if kind is float else "JSON"
        raise InputError(f"the value {name} must be {wanted}, not {text[:40]!r}") from None
