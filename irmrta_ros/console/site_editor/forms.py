"""The forms for a site's robots, tasks, hazards, keepouts and settings."""

from collections.abc import Callable
from typing import Any

from irmrta_ros.console.panels.form import CORNERS, PLACE, RATE, Ask, Entries, Form
from irmrta_ros.console.panels.parts import free_name
from irmrta_ros.domain.tasks import TASK_DETAILS
from irmrta_ros.files.document import entry
from irmrta_ros.files.settings import TRUTHS, convert_fields
from irmrta_ros.files.site_document import SiteDocument
from irmrta_ros.files.typed import as_typed, from_typed
from irmrta_ros.sites.description import SiteDescription
from irmrta_ros.system.site_check import SECTIONS, record

NAME = Ask("Name")
CIRCLE = Ask("Circle", hint="in place of corners: x, y and radius (m)", wide=True)
ASKS = {
    "robots": {
        "name": NAME,
        "at": PLACE._replace(label="Home"),
        "radius": Ask("Radius", "0.3", "m"),
        "speed": Ask("Speed", "0.5", "m/s"),
        "can": Ask("Can", hint="capabilities, such as camera, valve"),
        "group": Ask("Group", hint="a word for rules"),
        "endurance": Ask("Endurance", hint="on a full battery, such as 3 h"),
        "charge_time": Ask("Charging", hint="from empty to full; 5 min if empty"),
        "repair_cost": Ask("Cost of a repair", hint="in the units of values; 50 if empty"),
        "exposure": Ask("Exposure", hint="factors on rates, such as heat: 0.25"),
    },
    "tasks": {
        "name": NAME,
        "at": PLACE,
        **{item.name: Ask.about(item, "100" * (item.name == "value")) for item in TASK_DETAILS},
    },
    "hazards": {"name": NAME, "rate": RATE, "polygon": CORNERS, "circle": CIRCLE},
    "keepout_zones": {"name": NAME, "polygon": CORNERS, "circle": CIRCLE},
}
SETTINGS = {
    "reach": Ask("Reach", hint="how far from a task a robot may stand (m); 0 if empty"),
    "margin": Ask("Margin", hint="by how much a robot may miss its route (m); 0.4 if empty"),
}
NOUNS = {"robots": "robot", "tasks": "task", "hazards": "hazard", "keepout_zones": "keepout"}
NOTES = {
    "hazards": "Count only the time that robots spend inside. If they are in it for 40 hours a "
    "month in all, and one is damaged in that month, the rate is 1 per 40 h.",
    "tasks": "Only the ratios of values matter. If a routine task is worth 100, one that you "
    "would give up three of those for is worth 300.",
}
OWN_KEYS = "name", "at", "polygon", "circle", "rate", "urgent"  # the next item does not take these


class ItemForms:
    """`tell` is given what has been done, in words."""

    def __init__(self, document: SiteDocument, tell: Callable[[str], None]) -> None:
        self._document, self._tell, self._form = document, tell, Form()
        self._last: dict[str, Entries] = {}  # by section; like items tend to come in a row

    def add(self, section: str, **placed: str) -> None:
        """Ask for the rest of an item that has been placed or drawn."""
        noun, names = NOUNS[section], [entry(x, "name") for x in self._document.items(section)]
        given = self._last.get(section, {}) | placed | {"name": free_name(noun, names)}
        asks = {k: ask._replace(value=given.get(k, ask.value)) for k, ask in ASKS[section].items()}

        async def add(entries: Entries) -> None:
            nodes = from_typed(SECTIONS[section], entries)
            record(section, {}, nodes)  # which checks it
            self._document.add(section, nodes)
            self._last[section] = {k: x for k, x in entries.items() if k not in OWN_KEYS}
            self._tell(f"Added {nodes['name']}.")

        self._form.open(f"Add a {noun}", asks, {"Add": add}, NOTES.get(section, ""))

    def edit(self, section: str, name: str) -> None:
        """Ask for changes to an item."""
        asks = _filled(ASKS[section], self._document.named(section, name))

        async def change(entries: Entries) -> None:
            if nodes := _changes(SECTIONS[section], asks, entries):
                record(section, self._document.named(section, name), nodes)  # which checks it
                self._tell(f"Changed {name}. {self._document.change(section, name, nodes)}")

        async def remove(_: Entries) -> None:
            self._tell(f"Removed {name}. {self._document.remove(section, name)}")

        actions = {"Remove": remove, "Change": change}
        self._form.open(f"Change a {NOUNS[section]}", asks, actions, NOTES.get(section, ""))

    def edit_settings(self) -> None:
        """Ask for changes to the site as a whole."""
        asks = _filled(SETTINGS, self._document.root)

        async def change(entries: Entries) -> None:
            if nodes := _changes(SiteDescription, asks, entries):
                convert_fields(SiteDescription, {key: x for key, x in nodes.items() if x})
                self._document.change_settings(nodes)
                self._tell("Changed the settings.")

        self._form.open("Settings", asks, {"Change": change})


def _filled(asks: dict[str, Ask], item: dict[str, Any]) -> dict[str, Ask]:
    filled = {}
    for key, ask in asks.items():
        text = as_typed(entry(item, key))
        is_switch = isinstance(ask.value, bool)
        filled[key] = ask._replace(value=TRUTHS.get(text.lower(), False) if is_switch else text)
    return filled


def _changes(kind: Any, asks: dict[str, Ask], entries: Entries) -> dict[str, Any]:
    """Only what was touched, so the rest stays as it is written, or as others have changed it."""
    return from_typed(kind, {key: x for key, x in entries.items() if x != asks[key].value})
