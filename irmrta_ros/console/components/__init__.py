"""The page's own Vue components. Vue renders names as text, in SVG as in HTML."""

import json
from typing import Any

from nicegui import events, ui


class Component(ui.element):
    """Draws `show`'s data."""

    def show(self, data: dict[str, Any]) -> None:
        """As one text, which is cheap to compare and which NiceGUI does not look into."""
        if (text := json.dumps(data, separators=(",", ":"))) != self.props.get("json"):
            self.props["json"] = text
            self.update()


class Map(
    Component,
    component="map.js",
    dependencies=["map_view.js", "map_drawing.js", "map_labels.js"],
):
    """Drag a robot onto a target, or click one and then the other."""


class Matrix(Component, component="matrix.js"):
    """Robots by targets, for a problem with no positions."""


class TargetTable(Component, component="targets.js"):
    """A row for each target, with a choice of robot."""


class TimelineChart(Component, component="timeline.js"):
    """A row for each robot, with its planned steps."""


class RobotList(Component, component="robots.js"):
    """The robots, and the details of one."""


class HabitList(Component, component="habits.js"):
    """The habits, and a chart of the corrections."""


class RuleList(Component, component="rules.js"):
    """The stated rules."""


class AreaList(Component, component="areas.js"):
    """The drawn areas."""


class ItemList(Component, component="items.js"):
    """What a site file has, for its editor."""


class OfferList(Component, component="offers.js"):
    """The rules that would explain the last edit."""


class EventList(Component, component="log.js"):
    """The lines of the log."""


class Introduction(Component, component="introduction.js"):
    """Three steps, until they are dismissed in this browser."""


class Pulse(Component, component="pulse.js"):
    """Shuts the page when the beats stop, and tells whether the page keeps up with them."""

    def __init__(self) -> None:
        super().__init__()
        self._sent = self._heard = 0
        self.on("heard", self._note_answer)

    @property
    def behind(self) -> bool:
        """Whether the page has still to draw more than the latest beat."""
        return self._sent - self._heard > 1

    def beat(self) -> None:
        """Tell the page that it is live."""
        self._sent += 1
        self.show({"beat": self._sent})

    def _note_answer(self, event: events.GenericEventArguments) -> None:
        self._heard = max(self._heard, int(event.args))
