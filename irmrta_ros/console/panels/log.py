"""The log, with its filters and its export."""

from typing import Any

from nicegui import ui

from irmrta_ros.console.components import EventList
from irmrta_ros.console.logbook import GROUPS, Line, as_csv
from irmrta_ros.console.panels.parts import box
from irmrta_ros.console.state import PageState

SHOWN = 100  # lines; the export has all that pass the filters


class Log:
    def __init__(self, page: PageState) -> None:
        self._logbook, self._version = page.console.logbook, -1
        self._groups, self._search = list(GROUPS), ""
        with box("card history", "section"):
            self._list = EventList()
        self._list.on("filter", self._on_filter)
        self._list.on("export", lambda: ui.download.content(as_csv(self._lines()[::-1]), "log.csv"))

    def show(self) -> None:
        if self._version != self._logbook.version:
            self._version = self._logbook.version
            self._list.show({"groups": list(GROUPS), "lines": self._lines()[:SHOWN]})

    def _lines(self) -> list[Line]:
        return self._logbook.lines(self._groups, self._search)

    def _on_filter(self, event: Any) -> None:
        only, self._search = event.args
        self._groups, self._version = only or list(GROUPS), -1
        self.show()
