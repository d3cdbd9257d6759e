"""A site file under the editor's hands. Each change is saved at once, and touches nothing else."""

import json
import os
import re
import shutil
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from irmrta_ros.core import InputError
from irmrta_ros.core.wording import some
from irmrta_ros.files import splicing
from irmrta_ros.files.document import entry, items_of, parse_document, same_key
from irmrta_ros.files.text import brief, located, read_bytes, read_text
from irmrta_ros.files.typed import as_typed

BY_HAND = "that cannot be changed here, for the way in which it is written; edit the file"
HAS_COPIES = "other parts of the file are copies of it; remove those first, or edit the file"
NO_NAME = "it has no name; give it one in the file"
QUOTED_NUMBER = re.compile(r'(?<!\\)"(-?(?:0|[1-9]\d*)(?:\.\d+)?)"(?!:)')
Guard = Callable[[dict[str, Any], dict[str, Any]], None]


class SiteDocument:
    """The file is the only copy, so a person may edit it meanwhile.

    A `section` is the key of a list, such as robots. A node of None removes its key. Each change
    raises an InputError if it cannot be made, and otherwise returns what else it has changed.

    Args:
        guard: Is given the `root` before and after each change, and may raise to refuse that.

    Attributes:
        root: As of the last `read` or change that has succeeded.
    """

    def __init__(self, path: Path, guard: Guard = lambda before, after: None) -> None:
        self._guard = guard
        self.path, self._text, self.root = path, "", dict[str, Any]()
        self._earlier: list[str] = []  # the text before each change
        self.read()

    @property
    def can_undo(self) -> bool:
        """Whether there is a change of ours, with none by anyone else after it."""
        return bool(self._earlier)

    def read(self) -> None:
        """Take in what others have written."""
        with located(self.path):
            if (text := read_text(self.path)) != self._text or not text:
                self.root, self._text, self._earlier = self._parsed(text), text, []

    def items(self, section: str) -> list[Any]:
        """Those of a section, whether or not they make sense."""
        return items_of(self.root, section)

    def named(self, section: str, name: str) -> dict[str, Any]:
        """One item."""
        return self.items(section)[self._place(section, name)]

    def add(self, section: str, nodes: Mapping[str, Any]) -> str:
        """Add an item at the end of its section."""
        self.read()
        self._check_name(section, nodes["name"])
        item = {key: node for key, node in nodes.items() if node is not None}
        top, expected = splicing.outline(self._text), [*self.items(section), item]
        if self.items(section):
            text = splicing.extended(self._text, self._section(section), self._written(item))
        elif entry(self.root, section) not in (None, [], "", "null", "~"):
            raise InputError(f"{section} is not a list; edit the file")
        else:
            value = self._written([item]) if top.in_brackets else f"\n  - {self._written(item)}"
            text = self._with_value(self._text, top, section, value)
        return self._save(text, section, expected)

    def change(self, section: str, name: str, nodes: Mapping[str, Any]) -> str:
        """Change some keys of an item."""
        self.read()
        place, text = self._place(section, name), self._text
        if nodes.get("name", name) != name:
            self._check_name(section, nodes["name"])
        for key, node in nodes.items():
            item = self._section(section, text).entries[place][1]
            text = self._with_value(text, item, key, node and self._written(node))
        changed = items_of(self._sound(text), section)[place]
        if any(entry(changed, key) != node for key, node in nodes.items()):
            raise InputError(BY_HAND)  # such as a key to be removed that it takes from another item
        return self._save(text, spared=changed)

    def remove(self, section: str, name: str) -> str:
        """Remove an item."""
        self.read()
        place, items = self._place(section, name), self.items(section)
        node = self._section(section)
        text, own = (f(self._text, node, place) for f in (splicing.without, splicing.lines_of))
        return self._save(text, section, items[:place] + items[place + 1 :], removed=own)

    def change_settings(self, nodes: Mapping[str, Any]) -> str:
        """Change some keys of the site itself."""
        self.read()
        text = self._text
        for key, node in nodes.items():
            text = self._with_value(text, splicing.outline(text), key, node and self._written(node))
        return self._save(text)

    def undo(self) -> None:
        """Take back the last change."""
        self.read()
        if self._earlier:
            self._write(self._earlier[-1])
            self._earlier.pop()

    def _parsed(self, text: str) -> dict[str, Any]:
        root = parse_document(text, self.path)
        if not isinstance(root, dict):
            raise InputError("it is not a site file, as it has no keys")
        return root

    def _sound(self, text: str) -> dict[str, Any]:
        """Of a text that we have changed, so that an error in it is not the user's."""
        try:
            return self._parsed(text)
        except InputError as error:
            raise InputError(HAS_COPIES if "alias" in str(error) else BY_HAND) from None

    def _written(self, node: Any) -> str:
        if self.path.suffix.lower() == ".json":
            return QUOTED_NUMBER.sub(r"\1", json.dumps(node, ensure_ascii=False))
        return as_typed([node])

    def _place(self, section: str, name: str) -> int:
        names = [entry(item, "name") for item in self.items(section)]
        if name not in names:
            raise InputError(f"the file no longer has {name}" if name else NO_NAME)
        if names.count(name) > 1:
            raise InputError(f"several are called {name}; rename them in the file")
        return names.index(name)

    def _check_name(self, section: str, name: str) -> None:
        if name in (entry(item, "name") for item in self.items(section)):
            raise InputError(f"the name {name!r} is taken")

    def _section(self, section: str, text: str = "") -> splicing.Node:
        entries = splicing.outline(text or self._text).entries
        found = (value for key, value in entries if same_key(key.text, section) and value.entries)
        if not (node := next(found, None)):
            raise InputError(BY_HAND)
        return node

    def _with_value(self, text: str, mapping: splicing.Node, key: str, value: str | None) -> str:
        if not mapping.entries:
            raise InputError(BY_HAND)
        places = (n for n, (own, _) in enumerate(mapping.entries) if same_key(own.text, key))
        if (place := next(places, None)) is not None:
            if value is None:
                return splicing.without(text, mapping, place)
            return splicing.replaced(text, mapping, place, value)
        if value is None:
            return text
        return splicing.extended(text, mapping, splicing.pair(self._written(key), value))

    def _save(
        self,
        text: str,
        section: str = "",
        expected: list[Any] | None = None,
        spared: Any = None,
        removed: str = "",
    ) -> str:
        """Write a text, if it is sound and its `section` is as `expected`.

        Args:
            spared: An item that was meant to change.
            removed: The lines of an item, whose comments go with it.
        """
        root = self._sound(text)
        if section and items_of(root, section) != expected:
            raise InputError(BY_HAND)
        for comment in splicing.comments(self._text) - splicing.comments(text):
            if comment not in removed:
                raise InputError(f"that would drop the comment {brief(comment)}; edit the file")
        self._guard(self.root, root)
        known = [*_all_items(self.root), *(expected or ()), spared]
        copies = [str(entry(item, "name")) for item in _all_items(root) if item not in known]
        before = self._text
        self._write(text)
        self._earlier.append(before)
        return f"That also changes its copies in the file: {some(copies)}." if copies else ""

    def _write(self, text: str) -> None:
        """By way of a second file, so that a full disk or a crash leaves the old one whole."""
        target = self.path.resolve()
        draft = target.with_name(f".{target.name}.{os.getpid()}")
        ending = "\r\n" if b"\r\n" in read_bytes(target) else "\n"
        if not os.access(target, os.W_OK):
            raise InputError(f"{self.path} is read-only")
        try:
            with draft.open("w", encoding="utf-8", newline=ending) as file:
                file.write(text)
                file.flush()
                os.fsync(file.fileno())
            shutil.copymode(target, draft)
            draft.replace(target)
        except OSError as error:
            draft.unlink(missing_ok=True)
            raise InputError(f"{self.path} cannot be written: {error.strerror}") from None
        self.root, self._text = self._parsed(text), text


def _all_items(root: dict[str, Any]) -> list[Any]:
    lists = [*root.values(), items_of(entry(root, "simulation"), "arrivals")]
    return [item for items in lists if isinstance(items, list) for item in items]
