"""The dialog that adds a task to a site."""

import itertools
from dataclasses import Field
from typing import Any

from nicegui import ui

from irmrta_ros.console.panels.parts import LOOK, box, button, card, write
from irmrta_ros.console.state import PageState
from irmrta_ros.core import InputError
from irmrta_ros.domain.tasks import TASK_DETAILS, Task

USUAL_VALUE = 100


class NewTask:
    """The form keeps what was typed, so that a task that is refused can be put right."""

    def __init__(self, page: PageState) -> None:
        self._page = page
        self._dialog = ui.dialog().props('aria-label="Add a task"')
        with self._dialog, card("dialog", "Add a task"):
            with box("form"):
                self._name = ui.input("Name").props(f"{LOOK} autofocus")
                self._details = {item: _input_for(item).props(LOOK) for item in TASK_DETAILS}
                self._x, self._y = (ui.number(f"{axis} (m)").props(LOOK) for axis in "xy")
            self._fault = ui.label()
            with box("buttons"):
                button("Cancel", self._dialog.close)
                button("Add", self._add, "main")

    def open(self, x: float, y: float) -> None:
        """Ask for the rest of a task at this place."""
        if not (site := self._page.situation.site):
            return
        taken = {state.task.name for state in self._page.situation.tasks.tasks}
        if not self._name.value or self._name.value in taken:
            self._name.value = next(
                f"task-{n}" for n in itertools.count(1) if f"task-{n}" not in taken
            )
        self._x.value, self._y.value = round(x, 2), round(y, 2)
        for item, element in self._details.items():
            if item.name == "needs":
                element.set_options(list(site.capabilities))
        write(self._fault, "")
        self._dialog.open()

    def _add(self) -> None:
        given = {item.name: _entered(item, field.value) for item, field in self._details.items()}
        at = float(self._x.value or 0), float(self._y.value or 0)
        try:
            task = Task((self._name.value or "").strip(), at, **given)
        except InputError as error:
            write(self._fault, f"{error}.", "notice warn")
            return
        self._page.session.command("add_tasks", tasks=[task])
        self._dialog.close()


def _input_for(item: Field[Any]) -> Any:
    label = item.metadata["label"]
    if item.type is float:
        return ui.number(label, value=USUAL_VALUE if item.name == "value" else item.default)  # type: ignore[arg-type]
    return ui.input(label) if item.type is str else ui.select([], label=label, multiple=True)


def _entered(item: Field[Any], value: Any) -> Any:
    """A field that has been cleared holds None."""
    if item.type is float:
        return float(value or 0)
    return (value or "").strip() if item.type is str else tuple(value or ())
