"""The page that one browser gets."""

from pathlib import Path

from nicegui import ui

from irmrta_ros.console.desk import Desk
from irmrta_ros.console.panels import Field, Fleet, Header, Past, Risk, Suggesting, box
from irmrta_ros.nodes.client import Client

STYLE = Path(__file__).with_name("console.css").read_text("utf-8")
REFRESH = 0.1  # seconds


def build_page(client: Client) -> None:
    """Lay out the panels, and keep them up to date."""
    desk = Desk(client)
    ui.add_css(STYLE)
    ui.colors(primary="#2563eb")
    header = Header(desk)
    with box("columns"):
        with box("wide"):
            field = Field(desk)
            past = Past(desk)
        with box("narrow"):
            panels = header, field, past, Suggesting(desk), Risk(desk), Fleet(desk)

    def refresh() -> None:
        desk.tick()
        for panel in panels:
            panel.show()

    refresh()
    ui.timer(REFRESH, refresh)
