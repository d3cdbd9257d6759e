"""Changes one entry of a YAML or JSON text, and leaves every other character as it is.

So comments, anchors and layout survive, which they would not if the text were written afresh.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field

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
    try:
        events = yaml.parse(text.replace(":\u00a0", ": "), yaml.BaseLoader)
        return next(_nodes(iter(list(events))))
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
    has_own_lines = not (parent.in_brackets or text[_line_start(text, start) : start].strip())
    if has_own_lines:
        start, end = _line_start(text, start), _line_end(text, end) + 1
    elif place:
        start = entries[place - 1][1].end
    elif entries[1:]:
        end = _entry_start(text, parent, 1)
    return text[:start] + text[end:]


def _nodes(events: Iterator[yaml.Event]) -> Iterator[Node]:
    """Those up to the end of a collection, and then one that stands for that end."""
    for event in events:
        assert event.start_mark and event.end_mark
        node = Node(event.start_mark.index, event.end_mark.index, getattr(event, "value", ""))
        if isinstance(event, yaml.CollectionStartEvent):
            *parts, closing = _nodes(events)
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
    return text.rfind("-", 0, start) if parent.is_list and not parent.in_brackets else start


def _line_start(text: str, at: int) -> int:
    return text.rfind("\n", 0, at) + 1


def _line_end(text: str, at: int) -> int:
    """Of the line that has the character before `at`."""
    end = text.find("\n", at - 1)
    return len(text) if end < 0 else end
