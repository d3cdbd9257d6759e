"""The dialog in which things are added and changed."""

from collections.abc import Awaitable, Callable, Mapping, Sequence
from dataclasses import Field
from functools import partial
from typing import Any, NamedTuple

from nicegui import ui

from irmrta_ros.console.panels.parts import LOOK, box, button, card, write
from irmrta_ros.core import IrmrtaError
from irmrta_ros.domain.units import Unit

Entries = dict[str, Any]  # by key: a text, true or false, or a list of choices
Action = Callable[[Entries], Awaitable[object]]


class Ask(NamedTuple):
    """One field. It is a switch if `value` is true or false, and a menu if there are `choices`."""

    label: str
    value: Any = ""
    hint: str = ""
    choices: Sequence[str] | Mapping[str, str] | None = None
    wide: bool = False

    @staticmethod
    def about(item: Field[Any], value: Any = "") -> "Ask":
        """For a field of a dataclass, whose metadata has its label and its help."""
        is_time = item.metadata.get("unit") in (Unit.TIME, Unit.DELAY)
        hint = item.metadata["help"] + ", such as 5 min" * is_time
        return Ask(item.metadata["label"], bool(value) if item.type is bool else value, hint)


PLACE = Ask("Place", hint="x and y (m)")
CORNERS = Ask("Corners", hint="x and y of each (m)", wide=True)
RATE = Ask("Rate", hint="damages for the time spent inside, such as 1 per 40 h")


def place_text(x: float, y: float) -> str:
    """A place, as a form shows it."""
    return f"{round(x, 2)}, {round(y, 2)}"


def corners_text(corners: Sequence[Sequence[float]]) -> str:
    """A polygon, as a form shows it."""
    return ", ".join(f"[{place_text(*corner)}]" for corner in corners)


class Form:
    """It closes only when its action has succeeded. Otherwise it shows why, and keeps all."""

    def __init__(self) -> None:
        self.dialog = ui.dialog().props("no-backdrop-dismiss no-shake")
        self._inputs: dict[str, Any] = {}

    def open(
        self, title: str, asks: Mapping[str, Ask], actions: Mapping[str, Action], note: str = ""
    ) -> None:
        """Each action has a button. The last is the main one, and is also taken on Enter."""
        *others, main = actions
        self.dialog.clear()
        self.dialog.props["aria-label"] = title
        with self.dialog, card("dialog", title):
            write(ui.label(), note, "hint")
            with box("form"):
                self._inputs = {key: _input_for(ask) for key, ask in asks.items()}
            self._fault = ui.label().classes("hidden").props("role=alert")
            with box("buttons"):
                for label in others:
                    button(label, partial(self._run, actions[label]), "link apart")
                button("Cancel", self.dialog.close)
                self._main = button(main, lambda: self._run(actions[main]), "main")
        typed = [element for element in self._inputs.values() if isinstance(element, ui.input)]
        for element in typed:
            element.on("keydown.enter", lambda: self._run(actions[main]))
        typed[0].props("autofocus").on("focus", js_handler="(event) => event.target.select?.()")
        self.dialog.open()

    async def _run(self, action: Action) -> None:
        fault, main = self._fault, self._main
        if main.props.get("loading") or not self.dialog.value:  # the second click of two
            return
        main.props("loading")
        try:
            await action({key: element.value for key, element in self._inputs.items()})
            cause = ""
        except IrmrtaError as error:
            cause = " ".join(f"{line.rstrip('.')}." for line in str(error).splitlines())
        if main.is_deleted:  # its page has gone, or another form has been opened meanwhile
            return
        main.props(remove="loading")
        write(fault, cause, "notice warn")
        self.dialog.value = bool(cause) and self.dialog.value


def _input_for(ask: Ask) -> Any:
    element: Any
    if isinstance(ask.value, bool):
        return (
            ui.switch(f"{ask.label}: {ask.hint}", value=ask.value).props("dense").classes("whole")
        )
    if ask.choices is None:
        element = ui.input(ask.label, value=ask.value)
    else:
        options = dict(ask.choices) if isinstance(ask.choices, Mapping) else list(ask.choices)
        several = isinstance(ask.value, list)
        element = ui.select(options, label=ask.label, value=ask.value, multiple=several)
    element.props["hint"] = ask.hint
    return element.props(LOOK).classes("whole" * ask.wide)
