"""The dialog that adds a task to a site."""

import itertools

from nicegui import ui

from irmrta_ros.console.panels.parts import box, button, card, write
from irmrta_ros.console.state import PageState
from irmrta_ros.core import InputError
from irmrta_ros.domain.tasks import Task

NUMBERS = {
    "x": "x (m)",
    "y": "y (m)",
    "value": "Value",
    "duration": "Work (s)",
    "deadline": "Deadline (s; 0 for none)",
}
LOOK = "dense outlined"


class NewTask:
    """It keeps what was typed, so a task that is refused can be put right."""

    def __init__(self, page: PageState) -> None:
        self._page = page
        self._dialog = ui.dialog().props('aria-label="Add a task"')
        with self._dialog, card("dialog", "Add a task"):
            with box("form"):
                self._name = ui.input("Name").props(f"{LOOK} autofocus")
                self._kind = ui.input("Kind").props(LOOK)
                self._numbers = {
                    k: ui.number(text, value=0).props(LOOK) for k, text in NUMBERS.items()
                }
                self._needs = ui.select([], label="Needs", multiple=True).props(LOOK)
            self._fault = ui.label()
            with box("buttons"):
                button("Cancel", self._dialog.close)
                button("Add", self._add, "main")
        self._numbers["value"].value = 100

    def open(self, x: float, y: float) -> None:
        """Ask for the rest of a task at this place."""
        if not (site := self._page.situation.site):
            return
        taken = {state.task.name for state in self._page.situation.tasks.tasks}
        if not self._name.value or self._name.value in taken:
            self._name.value = next(
                f"task-{n}" for n in itertools.count(1) if f"task-{n}" not in taken
            )
        self._numbers["x"].value, self._numbers["y"].value = round(x, 2), round(y, 2)
        self._needs.set_options(list(site.capabilities))
        write(self._fault, "")
        self._dialog.open()

    def _add(self) -> None:
        given = {key: float(field.value or 0) for key, field in self._numbers.items()}
        at, needs = (given.pop("x"), given.pop("y")), tuple(self._needs.value or ())
        name, kind = ((field.value or "").strip() for field in (self._name, self._kind))
        try:
            task = Task(name, at, kind=kind, needs=needs, **given)
        except InputError as error:
            write(self._fault, f"{error}.", "notice warn")
            return
        self._page.session.command("add_tasks", tasks=[task])
        self._dialog.close()
