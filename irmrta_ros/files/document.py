"""YAML and JSON as trees of dicts, lists and text.

Every scalar stays text until its use is known, so `007` and `no` can be names and `1e-3` a number.
"""

import json
import re
from collections.abc import Iterable, Iterator
from functools import lru_cache
from pathlib import Path
from typing import Any

import yaml

from irmrta_ros.core import InputError
from irmrta_ros.core.errors import Faults, unknown
from irmrta_ros.files.numbers import Exact
from irmrta_ros.files.text import MAX_FILE_SIZE, brief, read_text, tidy

MAX_DEPTH = 20
MAX_VALUES = 10_000_000  # with aliases expanded
FENCED = re.compile(r"```\w*(\n.*\n)```", re.DOTALL)  # as it is copied from Markdown


def read_document(path: Path, encoding: str | None = None, limit: int = MAX_FILE_SIZE) -> Any:
    """Parse a `.json` file as JSON, and any other as YAML."""
    text = read_text(path, encoding, limit)
    if fenced := FENCED.fullmatch(text.strip()):
        text = fenced[1]
    return parse_document(text, path)


def parse_document(text: str, path: Path) -> Any:
    """The same for a file whose text has been read."""
    if not text.strip():
        raise InputError("is empty")
    return _parse_json(text) if path.suffix.lower() == ".json" else parse_yaml(text)


def keyed(
    node: Any, valid: Iterable[str], required: Iterable[str] = (), faults: Faults | None = None
) -> dict[str, Any]:
    """A mapping with its keys spelt as in `valid`, whatever their spaces and letter case.

    Keys that are unknown, repeated or missing go to `faults`. With none, they are raised.
    """
    if faults is None:
        with Faults() as faults:
            return keyed(node, valid, required, faults)
    valid = list(valid)
    if not isinstance(node, dict):
        raise InputError(f"expected keys and values ({', '.join(valid)}), not {brief(node)}")
    result, spelt = {}, {name.replace("_", ""): name for name in valid}
    for written, value in node.items():
        key = _plain_key(written)
        key = spelt.get(key, key)
        if key not in valid:
            faults.add(unknown("key", written.strip()[:40].lower(), valid))
        elif key in result:
            faults.add(f"the key {key!r} is given twice")
        else:
            result[key] = value
    for key in (key for key in required if key not in result):
        faults.add(f"the key {key!r} is missing")
    return result


def same_key(written: str, key: str) -> bool:
    """Whether `keyed` takes a key as it is written for this one."""
    return _plain_key(written) in (key, key.replace("_", ""))


def entry(node: Any, key: str) -> Any:
    """The value of one key, however that is written; None if `node` has no such key."""
    items = node.items() if isinstance(node, dict) else ()
    return next((value for written, value in items if same_key(written, key)), None)


def items_of(node: Any, key: str) -> list[Any]:
    """The list under a key; an empty one if there is none."""
    items = entry(node, key)
    return items if isinstance(items, list) else []


def listed(node: Any) -> list[Any]:
    """`node`, if it is a list."""
    if not isinstance(node, list):
        raise InputError(f"expected a list, not {brief(node)}")
    return node


def scalar(node: Any) -> str:
    """`node` without spaces around it, if it is a single value."""
    if isinstance(node, list | dict):
        raise InputError(f"expected a single value, not {brief(node)}")
    if isinstance(node, Exact):
        return node
    return "" if node is None else tidy(str(node))


@lru_cache(1024)
def _plain_key(written: str) -> str:
    return re.sub(r"[\s_-]+", "_", written.strip().lower())


def _mapping(items: Iterable[tuple[Any, Any]]) -> dict[str, Any]:
    result: dict[str, Any] = {}
    for key, value in items:
        if scalar(key) in result:
            raise InputError(f"the key {brief(key)} is given twice")
        result[scalar(key)] = value
    merged = result.pop("<<", {})
    if not isinstance(merged, dict):
        raise InputError("<< takes one mapping")
    return merged | result


def _parse_json(text: str) -> Any:
    try:
        return json.loads(
            text, parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=_mapping
        )
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}, column {error.colno}: {error.msg}") from None
    except RecursionError:
        raise InputError("is nested too deeply") from None


def parse_yaml(text: str) -> Any:
    """The one document in a text."""
    text = text.replace(":\u00a0", ": ")  # as pasted from a web page
    events = yaml.parse(text, getattr(yaml, "CBaseLoader", yaml.BaseLoader))
    anchors: dict[str, tuple[Any, int]] = {}

    def nodes(depth: int) -> Iterator[tuple[Any, int]]:
        """The nodes up to the end of the enclosing collection, each with its expanded size."""
        for event in events:
            if isinstance(event, yaml.CollectionEndEvent):
                return
            if not isinstance(event, yaml.NodeEvent):
                continue
            node: tuple[Any, int]
            if isinstance(event, yaml.AliasEvent):
                if event.anchor not in anchors:
                    raise InputError(f"the alias *{event.anchor} refers to nothing before it")
                node = anchors[event.anchor]
            elif isinstance(event, yaml.ScalarEvent):
                node = event.value, 1
            else:
                node = collection(isinstance(event, yaml.MappingStartEvent), depth + 1)
            if event.anchor:
                anchors[event.anchor] = node
            yield node

    def collection(is_mapping: bool, depth: int) -> tuple[Any, int]:
        if depth > MAX_DEPTH:
            raise InputError(f"is nested more than {MAX_DEPTH} deep")
        items, total = [], 1
        for item, size in nodes(depth):
            items.append(item)
            if (total := total + size) > MAX_VALUES:
                raise InputError(f"holds more than {MAX_VALUES:,} values, with aliases expanded")
        return _mapping(zip(items[::2], items[1::2], strict=True)) if is_mapping else items, total

    try:
        documents = [node for node, _ in nodes(0) if node != ""]
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark
        place = f"line {mark.line + 1}, column {mark.column + 1}: " if mark else ""
        hint = "; YAML is indented with spaces, not tabs" if "\n\t" in text else ""
        raise InputError(f"{place}{error.problem}{hint}") from None
    except (yaml.YAMLError, UnicodeError) as error:
        raise InputError(" ".join(str(error).split())) from None
    if len(documents) != 1:
        raise InputError(f"holds {len(documents)} YAML documents, not one")
    return documents[0]
