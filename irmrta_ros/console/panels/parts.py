"""What the panels are made of."""

import itertools
from collections.abc import Callable, Collection
from pathlib import Path
from typing import TYPE_CHECKING

from nicegui import ui

from irmrta_ros.console.components import Component

if TYPE_CHECKING:  # the site editor uses these parts too, and has no ROS
    from irmrta_ros.console.state import PageState

LOOK = "dense outlined"  # of a form's fields
STYLE = (Path(__file__).parents[1] / "console.css").read_text("utf-8")


def style_page() -> None:
    """Give a page its look."""
    ui.add_css(STYLE)
    ui.colors(primary="#2563eb")


def free_name(stem: str, taken: Collection[str]) -> str:
    """The first of stem-1, stem-2 and so on that is not taken."""
    return next(name for n in itertools.count(1) if (name := f"{stem}-{n}") not in taken)


def box(classes: str, tag: str = "div") -> ui.element:
    """A plain container."""
    return ui.element(tag).classes(classes)


def heading(text: str = "", classes: str = "title", level: int = 2) -> ui.label:
    """A title that screen readers can jump to."""
    return ui.label(text).classes(classes).props(f"role=heading aria-level={level}")


def card(name: str, title: str) -> ui.element:
    """A titled section, placed by its name."""
    with box(f"card {name}", "section") as section:
        heading(title)
    return section


def button(label: str, act: Callable[[], object], style: str = "outline") -> ui.button:
    """A button in the page's own colours."""
    return ui.button(label, on_click=act, color=None).props("unelevated no-caps").classes(style)


def write(label: ui.label, text: str, classes: str = "") -> None:
    """Set a label, which takes no room while it is empty."""
    label.text = text
    label.classes(replace=classes if text else "hidden")


def editing(component: Component, page: "PageState") -> None:
    """Let a component's events edit the round."""
    component.on("begin", lambda: page.session.edit())
    component.on("assign", lambda e: page.session.edit(lambda draft: draft.assigning(*e.args)))
    component.on("remove", lambda e: page.session.edit(lambda draft: draft.without(*e.args)))


def commanding(component: Component, page: "PageState", *services: str) -> None:
    """Let a component call these services, by events of their names."""
    for service in services:
        component.on(service, lambda e, name=service: page.session.command(name, **e.args))


class Question:
    """A dialog that asks before a grave step. Its safe answer has the focus."""

    def __init__(self, title: str, yes: str, act: Callable[[], object]) -> None:
        self._act = act
        self.dialog = ui.dialog().props(f'aria-label="{title}"')
        with self.dialog, card("dialog", title):
            self._text = ui.label()
            with box("buttons"):
                button("Go back", self.dialog.close).props("autofocus")
                button(yes, self._agree, "danger")

    def ask(self, text: str) -> None:
        """Open it."""
        self._text.text = text
        self.dialog.open()

    def _agree(self) -> None:
        if self.dialog.value:  # not the second click of two
            self._act()
        self.dialog.close()
