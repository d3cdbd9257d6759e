"""The page that one browser gets."""

import math
import shlex
from collections.abc import Callable
from functools import partial
from typing import Any

from nicegui import ui

from irmrta_ros.console.components import ItemList, Map, Pulse
from irmrta_ros.console.panels.form import corners_text, place_text
from irmrta_ros.console.panels.legend import write_legend
from irmrta_ros.console.panels.parts import box, button, card, heading, style_page, write
from irmrta_ros.console.site_editor.forms import NOUNS, ItemForms
from irmrta_ros.console.site_editor.state import EditorState
from irmrta_ros.core import InputError
from irmrta_ros.core.wording import count, figure, rate
from irmrta_ros.files.document import entry
from irmrta_ros.files.typed import from_typed
from irmrta_ros.system.site_check import SECTIONS, records

REFRESH = 0.25  # seconds
TOOLS = {
    "robots": "Click where a robot has its home. Drag a disc to move it, or click it to change it.",
    "tasks": "Click where a task is. Drag a disc to move it, or click it to change it.",
    "hazards": "Draw where robots may be damaged. They go round it when that pays.",
    "keepout_zones": "Draw where no robot may go.",
}
DRAWN = "hazards", "keepout_zones"
SECTION_OF = {"robot": "robots", "target": "tasks"}  # by the map's word for a disc
KEYS = {
    "robot": "Robot",
    "target": "Task",
    "target pressing": "Has a problem",
    "hazard unknown": "Unknown ground",
}
DEAD = "Every change that was made is in the file. Start `irmrta site` again to go on."


class EditorPage:
    def __init__(self, state: EditorState) -> None:
        self._state, self._tool = state, "robots"
        self._shown: object = None
        self._forms = ItemForms(state.document, self._tell)
        style_page()
        with Pulse() as self._pulse:
            ui.label(DEAD)
        with box("top", "header"):
            heading(state.document.path.name, "round", level=1)
            self._status = ui.label().classes("phase").props("aria-live=polite")
            ui.label("Each change is saved at once.").classes("totals")
            with box("buttons"):
                self._undo = button("Undo", lambda: self._try(self._take_back))
                button("Settings", self._forms.edit_settings)
        with box("columns editor"):
            with box("wide"):
                self._lay_out_map()
            with box("narrow"):
                self._lay_out_lists()

    def begin(self) -> None:
        """Keep it up to date from now on."""
        self._refresh()
        ui.timer(REFRESH, self._refresh)

    def _lay_out_map(self) -> None:
        with box("card field", "section"):
            with box("bar tools"):
                self._hint = ui.label().classes("hint")
                self._tools = {
                    section: button(noun.capitalize(), partial(self._choose, section))
                    for section, noun in NOUNS.items()
                }
            self._map, self._legend = Map(), box("legend")
        self._map.on("ground", lambda e: self._forms.add(self._tool, at=place_text(*e.args)))
        self._map.on("shape", lambda e: self._forms.add(self._tool, polygon=corners_text(e.args)))
        self._map.on("pick", lambda e: self._edit(SECTION_OF[e.args[0]], e.args[1]))
        self._map.on("place", lambda e: self._try(lambda: self._move(*e.args)))

    def _lay_out_lists(self) -> None:
        with box("card suggestion", "section").props("aria-live=polite"):
            self._notice, self._fault = ui.label().classes("hidden"), ui.label()
            self._lists = ItemList()
        self._lists.on("edit", lambda e: self._edit(*e.args))
        self._lists.on("add", lambda e: self._forms.add(e.args))
        with card("risk", "Then run it"):
            path = shlex.quote(str(self._state.document.path))
            for command in (f"irmrta simulate {path} --look-ahead", f"irmrta demo --site {path}"):
                ui.label(command).classes("command")

    def _choose(self, section: str) -> None:
        self._tool = section
        self._show()

    def _edit(self, section: str, name: str) -> None:
        self._try(lambda: self._forms.edit(section, name))

    def _move(self, side: str, name: str, x: float, y: float) -> None:
        section = SECTION_OF[side]
        nodes = from_typed(SECTIONS[section], {"at": place_text(x, y)})
        self._tell(f"Moved {name}. {self._state.document.change(section, name, nodes)}")

    def _take_back(self) -> None:
        self._state.document.undo()
        self._tell("Undone.")

    def _try(self, act: Callable[[], None]) -> None:
        try:
            act()
        except InputError as error:
            write(self._notice, f"{error}.", "notice warn")

    def _tell(self, text: str) -> None:
        write(self._notice, text.strip(), "notice")
        self._show()

    def _refresh(self) -> None:
        self._pulse.beat()
        self._show()

    def _show(self) -> None:
        state = self._state
        state.keep_up()
        problems = state.findings.problems
        verdict = count(len(problems), "problem") if problems else "Ready to run"
        self._status.text = "Checking…" if not state.checked else verdict
        self._undo.enabled, self._hint.text = state.document.can_undo, TOOLS[self._tool]
        write(self._fault, state.unreadable or self._unlisted_problems(), "notice warn")
        shown = state.document.root, state.findings, state.pictures, self._tool
        if shown == self._shown:
            return
        self._shown = shown
        for section, tool in self._tools.items():
            tool.classes(replace="main" if section == self._tool else "outline")
            tool.props(f"aria-pressed={str(section == self._tool).lower()}")
        found = {section: records(state.document.root, section) for section in SECTIONS}
        write_legend(self._legend, KEYS, state.layers)
        self._map.show(self._map_view(found))
        self._lists.show({"lists": [self._list(section, found[section]) for section in SECTIONS]})

    def _unlisted_problems(self) -> str:
        """Those of the site as a whole, and of the simulator's arrivals."""
        document, lines = self._state.document, []
        for (section, name), cause in self._state.findings.problems.items():
            if not section:
                lines.append(f"The site: {cause}.")
            elif name and name not in (entry(item, "name") for item in document.items(section)):
                lines += [f"The arrival {name}: {cause}."] * self._state.checked
        return "\n".join(lines)

    def _map_view(self, found: dict[str, list[Any]]) -> dict[str, Any]:
        state, problems = self._state, self._state.findings.problems
        zones = [
            zone for section in DRAWN for zone in found[section] if zone.circle or zone.polygon
        ]
        return {
            "arena": state.layers.map.shown.bounds.tolist(),
            "ground": f"ground.png?{state.pictures}",
            "robots": [
                [r.name, *r.at, r.radius, "faulty" * (("robots", r.name) in problems), -1]
                for r in found["robots"]
            ],
            "targets": [
                [task.name, *task.at, 0, 0, 0, {"pressing": ("tasks", task.name) in problems}]
                for task in found["tasks"]
            ],
            "zones": [(zone.name, zone.circle, zone.polygon) for zone in zones],
            "pairs": [],
            "homeward": [],
            "movable": True,
            "drawing": self._tool if self._tool in DRAWN else "",
        }

    def _list(self, section: str, found: list[Any]) -> dict[str, Any]:
        """Items with a problem go first."""
        findings, by_name, rows = self._state.findings, {x.name: x for x in found}, []
        for item in self._state.document.items(section):
            key = section, (name := str(entry(item, "name") or ""))
            facts = _facts(section, by_name[name]) if name in by_name else ""
            note = "; ".join(filter(None, (facts, findings.notes.get(key))))
            rows.append({"name": name, "note": note, "problem": findings.problems.get(key, "")})
        rows.sort(key=lambda row: not row["problem"])
        return {"section": section, "noun": NOUNS[section], "rows": rows}


def _facts(section: str, record: Any) -> str:
    if section == "robots":
        return ", ".join([f"radius {record.radius:g} m", f"{record.speed:g} m/s", *record.can])
    if section == "hazards":
        chance = -math.expm1(-60 * record.rate)
        return f"{rate(record.rate)}, so a minute inside has a {100 * chance:.2g}% chance of damage"
    return f"worth {figure(record.value)}" if section == "tasks" else ""
