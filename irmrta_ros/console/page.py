"""The page that one browser gets."""

from pathlib import Path

from nicegui import ui

from irmrta_ros.console.edit_session import EditSession
from irmrta_ros.console.panels import Field, Header, Past, Risk, RobotsPanel, Suggesting, box
from irmrta_ros.nodes.client import Client

STYLE = Path(__file__).with_name("console.css").read_text("utf-8")
REFRESH = 0.1  # seconds


def build_page(client: Client) -> None:
    """Lay out the panels, and keep them up to date."""
    session = EditSession(client)
    ui.add_css(STYLE)
    ui.colors(primary="#2563eb")
    header = Header(session)
    with box("columns"):
        with box("wide"):
            field = Field(session)
            past = Past(session)
        with box("narrow"):
            panels = header, field, past, Suggesting(session), Risk(session), RobotsPanel(session)

    def refresh() -> None:
        session.tick()
        for panel in panels:
            panel.show()

    refresh()
    ui.timer(REFRESH, refresh)
