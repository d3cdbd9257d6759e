"""The page's own Vue components. Vue renders names as text, in SVG as in HTML."""

import json
from typing import Any

from nicegui import ui

from irmrta_ros.console.edit_session import EditSession


class Editor(ui.element):
    """A component that draws `show`'s data, and whose events edit the session's draft."""

    def __init__(self, session: EditSession) -> None:
        super().__init__()
        self.on("begin", lambda: session.edit())
        self.on("assign", lambda e: session.edit(lambda draft: draft.assigning(*e.args)))
        self.on("remove", lambda e: session.edit(lambda draft: draft.without(*e.args)))
        self.on(
            "recall", lambda e: session.command("cancel_pair", robot=e.args[0], target=e.args[1])
        )

    def show(self, data: dict[str, Any]) -> None:
        """As one text, which is cheap to compare and which NiceGUI does not look into."""
        if (text := json.dumps(data, separators=(",", ":"))) != self.props.get("json"):
            self.props["json"] = text
            self.update()


class Map(Editor, component="map.js"):
    """Drag a robot onto a target, or click one and then the other."""


class Matrix(Editor, component="matrix.js"):
    """Robots by targets, for a problem with no positions."""


class TargetTable(Editor, component="targets.js"):
    """A row for each target, with a choice of robot."""
