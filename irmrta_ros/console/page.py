"""The page that one browser gets."""

import itertools
from pathlib import Path

from nicegui import context, ui

from irmrta_ros.console.components import Introduction, Pulse
from irmrta_ros.console.panels.field import Field
from irmrta_ros.console.panels.habits import HabitsPanel
from irmrta_ros.console.panels.header import Header
from irmrta_ros.console.panels.log import Log
from irmrta_ros.console.panels.parts import box
from irmrta_ros.console.panels.risk import Risk
from irmrta_ros.console.panels.robots import Robots
from irmrta_ros.console.panels.suggestion import Suggesting
from irmrta_ros.console.panels.targets import Targets
from irmrta_ros.console.station import Station

STYLE = Path(__file__).with_name("console.css").read_text("utf-8")
REFRESH = 0.1  # seconds
SLOWLY = 5  # refreshes between two of the lists


def build_page(station: Station) -> None:
    """Lay out the panels, and keep them up to date."""
    browser, beats = context.client, itertools.count()
    seat = station.seat(lambda: browser.has_socket_connection)
    ui.add_css(STYLE)
    ui.colors(primary="#2563eb")
    pulse = Pulse()
    header = Header(seat, show_help=lambda: introduction.run_method("open"))
    with box("columns"):
        with box("wide"):
            field = Field(seat)
            targets, log = Targets(seat), Log(seat)
        with box("narrow"):
            introduction = Introduction()
            suggesting, risk = Suggesting(seat), Risk(seat)
            robots, habits = Robots(seat), HabitsPanel(seat)

    def show() -> None:
        for panel in (header, field, targets, suggesting, risk):
            panel.show()
        if (beat := next(beats)) % SLOWLY == 0:
            pulse.show({"beat": beat})
            for slow_panel in (robots, habits, log):
                slow_panel.show()

    def refresh() -> None:
        if seat.connected():  # with nobody there, an edit's hold must lapse
            station.attend(seat)
            show()

    show()
    ui.timer(REFRESH, refresh)
