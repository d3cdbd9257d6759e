"""A record's fields as lines of text, as in a form: a list is `camera, valve`, with no brackets."""

from collections.abc import Mapping
from typing import Any, get_origin, get_type_hints

import yaml

from irmrta_ros.core import InputError
from irmrta_ros.files.document import parse_yaml
from irmrta_ros.files.text import brief

BRACKETS: dict[Any, str] = {tuple: "[{}]", dict: "{{{}}}"}


def from_typed(kind: Any, typed: Mapping[str, Any]) -> dict[str, Any]:
    """Parts of a document for some fields of a dataclass. One that was left empty is None."""
    hints, nodes = get_type_hints(kind), dict[str, Any]()
    for key, entry in typed.items():
        if isinstance(entry, str):
            entry = entry.strip()
            if entry and (brackets := BRACKETS.get(get_origin(hints[key]))):
                entry = _parsed(key, entry, brackets)
        nodes[key] = "true" if entry is True else entry or None
    return nodes


def as_typed(node: Any) -> str:
    """A part of a document, as `from_typed` reads it."""
    if not isinstance(node, list | dict):
        return "" if node is None else str(node)
    options: dict[str, Any] = {"width": 1 << 30, "allow_unicode": True, "sort_keys": False}
    return yaml.dump(node, Dumper=_Plain, default_flow_style=True, **options).strip()[1:-1]


def _parsed(key: str, text: str, brackets: str) -> Any:
    try:
        parse_yaml(brackets.format(f"{text}\n"))  # only one of the two is sound if it has a comment
        return parse_yaml(brackets.format(text))
    except InputError:
        hint = "separate its parts by commas, and quote one that has a # or a bracket"
        raise InputError(f"{key}: {brief(text)} cannot be read; {hint}") from None


class _Plain(yaml.SafeDumper):
    """Every scalar is read as text, so one that looks like a number needs no quotes."""

    yaml_implicit_resolvers = {}  # noqa: RUF012
