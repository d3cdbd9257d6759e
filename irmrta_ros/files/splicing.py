"""Changes one entry of a YAML or JSON text, and leaves every other character as it is.

So comments, anchors and layout survive, which they would not if the text were written afresh.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

import yaml

from irmrta_ros.core import InputError


@dataclass
class Node:
    """Where a part of the document stands in its text.

    Attributes:
        text: Of a single value.
        entries: Of a mapping, each key with its value; of a list, each item twice.
    """

    start: int
    end: int
    text: str = ""
    is_list: bool = False
    in_brackets: bool = False
    entries: list[tuple["Node", "Node"]] = field(default_factory=list)


def outline(text: str) -> Node:
    """Of a text that is known to be sound."""
    return next(_nodes(iter(_read(yaml.parse, text)), text))


def comments(text: str) -> Counter[str]:
    """Those of such a text: what stands between its tokens, from a # on."""
    found, end = Counter[str](), 0
    for token in _read(yaml.scan, text) if "#" in text else ():
        found.update(re.findall("#.*", text[end : token.start_mark.index]))
        end = max(end, token.end_mark.index)
    return found


def _read(reader: Callable[..., Iterator[Any]], text: str) -> list[Any]:
    """Each character keeps its place. JSON may be indented with tabs, which YAML may not."""
    text = text.replace(":\u00a0", ": ")
    try:
        return list(reader(text.replace("\t", " ") if text[0] == "{" else text, yaml.BaseLoader))
    except yaml.YAMLError as error:
        raise InputError(f"it cannot be changed: {' '.join(str(error).split())}") from None


def pair(key: str, value: str) -> str:
    """`key: value`. The value may begin on a line of its own."""
    return f"{key}:{value}" if value.startswith("\n") else f"{key}: {value}"


def replaced(text: str, mapping: Node, place: int, value: str) -> str:
    """With another value for one of a mapping's keys."""
    key, old = mapping.entries[place]
    return text[: key.start] + pair(text[key.start : key.end], value) + text[old.end :]


def extended(text: str, parent: Node, entry: str) -> str:
    """With one more item in a list, or one more `key: value` in a mapping."""
    if parent.in_brackets:
        at = parent.entries[-1][1].end if parent.entries else parent.end - 1
        return f"{text[:at]}{', ' * bool(parent.entries)}{entry}{text[at:]}"
    start, at = _entry_start(text, parent, 0), _line_end(text, parent.end)
    indent = " " * (start - _line_start(text, start))
    return f"{text[:at]}\n{indent}{'- ' * parent.is_list}{entry}{text[at:]}"


def without(text: str, parent: Node, place: int) -> str:
    """Without one entry of a list or a mapping."""
    entries = parent.entries
    start, end = _entry_start(text, parent, place), entries[place][1].end
    rest = text[end : _line_end(text, end)]
    # JSON must not be left with a comma after its last entry, but it has no comments either.
    ends_line = not parent.in_brackets or re.fullmatch(r"\s*(,\s*(#.*)?|#.*)", rest)
    if ends_line and not text[_line_start(text, start) : start].strip():
        start, end = _line_start(text, start), _line_end(text, end) + 1
    elif place:
        start = entries[place - 1][1].end
    elif entries[1:]:
        end = _entry_start(text, parent, 1)
    return text[:start] + text[end:]


def lines_of(text: str, parent: Node, place: int) -> str:
    """Those on which an entry stands."""
    start, end = _entry_start(text, parent, place), parent.entries[place][1].end
    return text[_line_start(text, start) : _line_end(text, end)]


def _nodes(events: Iterator[Any], text: str) -> Iterator[Node]:
    """Those up to the end of a collection, and then one that stands for that end."""
    for event in events:
        node = Node(event.start_mark.index, event.end_mark.index, getattr(event, "value", ""))
        if getattr(event, "style", None) in ("|", ">"):  # which takes in the line ends after it
            node.end = len(text[: node.end].rstrip())
        if isinstance(event, yaml.CollectionStartEvent):
            *parts, closing = _nodes(events, text)
            node.is_list = isinstance(event, yaml.SequenceStartEvent)
            node.in_brackets = bool(event.flow_style)
            firsts, seconds = (parts, parts) if node.is_list else (parts[::2], parts[1::2])
            node.entries = list(zip(firsts, seconds, strict=True))
            node.end = closing.end if node.in_brackets else parts[-1].end
        if isinstance(event, yaml.NodeEvent | yaml.CollectionEndEvent):
            yield node
        if isinstance(event, yaml.CollectionEndEvent):
            return


def _entry_start(text: str, parent: Node, place: int) -> int:
    start = parent.entries[place][0].start
    if parent.in_brackets or not parent.is_list:
        return start
    return [*re.finditer(r"(?m)^ *-(?=\s)", text[:start])][-1].end() - 1


def _line_start(text: str, at: int) -> int:
    return text.rfind("\n", 0, at) + 1


def _line_end(text: str, at: int) -> int:
    """Of the line that has the character before `at`."""
    end = text.find("\n", at - 1)
    return len(text) if end < 0 else end
