"""Records to and from JSON, and from any object with the same fields, such as a message."""

import json
from collections.abc import Callable
from dataclasses import fields, is_dataclass
from enum import EnumMeta
from functools import cache
from typing import Any, TypeVar, cast, get_args, get_origin, get_type_hints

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


@cache
def _builder(kind: Any) -> Callable[[Any], Any]:
    if get_origin(kind) is tuple:
        build_item = _builder(get_args(kind)[0])
        return lambda items: tuple(map(build_item, items))
    if kind is float:
        return float  # a message's fixed array holds NumPy's
    if not hasattr(kind, "__dataclass_fields__") and kind is not Assignment:
        return kind if isinstance(kind, EnumMeta) else lambda value: value
    builders = [(name, _builder(hint)) for name, hint in get_type_hints(kind).items()]

    def build_record(source: Any) -> Any:
        get = dict.get if isinstance(source, dict) else getattr
        values = ((name, convert, get(source, name, None)) for name, convert in builders)
        return kind(
            **{name: convert(value) for name, convert, value in values if value is not None}
        )

    return build_record
