"""The page that one browser gets."""

import itertools

from nicegui import context, ui

from irmrta_ros.console.components import Introduction, Pulse
from irmrta_ros.console.panels.areas import AreasPanel
from irmrta_ros.console.panels.field import Field
from irmrta_ros.console.panels.habits import HabitsPanel
from irmrta_ros.console.panels.header import Header
from irmrta_ros.console.panels.log import Log
from irmrta_ros.console.panels.parts import box, style_page
from irmrta_ros.console.panels.risk import Risk
from irmrta_ros.console.panels.robots import Robots
from irmrta_ros.console.panels.rules import RulesPanel
from irmrta_ros.console.panels.suggestion import Suggesting
from irmrta_ros.console.panels.targets import Targets
from irmrta_ros.console.panels.task_forms import TaskForms
from irmrta_ros.console.panels.timeline import Timeline
from irmrta_ros.console.state import ConsoleState

DEAD = (
    "Nothing here is live, and no button works. The fleet may still be moving: `irmrta stop` stops "
    "every robot. A round with an unsent edit waits for an approval."
)
REFRESH = 0.1  # seconds
SLOWLY = 5  # refreshes between two of the lists


def build_page(console: ConsoleState) -> None:
    """Lay out the panels, and keep them up to date."""
    browser, refreshes = context.client, itertools.count()
    page = console.open_page(lambda: browser.has_socket_connection)
    style_page()
    with Pulse() as pulse:
        ui.label(DEAD)
    header = Header(page, show_help=lambda: introduction.run_method("open"))
    task_forms = TaskForms(page)
    with box("columns"):
        with box("wide"):
            field, timeline = Field(page, task_forms), Timeline(page)
            targets, log = Targets(page, task_forms), Log(page)
        with box("narrow"):
            introduction = Introduction()
            suggesting, risk = Suggesting(page), Risk(page)
            robots, areas = Robots(page), AreasPanel(page)
            rules, habits = RulesPanel(page), HabitsPanel(page)

    def show() -> None:
        for panel in (header, field, timeline, targets, suggesting, risk):
            panel.show()
        if next(refreshes) % SLOWLY == 0:
            pulse.beat()
            for slow_panel in (robots, areas, rules, habits, log):
                slow_panel.show()

    def refresh() -> None:
        if page.connected():  # with nobody there, an edit's hold must lapse
            console.attend(page)
            if not pulse.behind:  # or a slow browser would show an ever older fleet as live
                show()

    show()
    ui.timer(REFRESH, refresh)
