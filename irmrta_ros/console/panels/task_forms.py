"""The forms that add a task to a site, and that change one."""

import math

from irmrta_ros.console.panels.form import PLACE, Ask, Entries, Form, place_text
from irmrta_ros.console.panels.parts import free_name
from irmrta_ros.console.state import PageState
from irmrta_ros.core import InputError
from irmrta_ros.core.wording import duration, figure
from irmrta_ros.domain.tasks import EDITABLE, TASK_DETAILS, Task
from irmrta_ros.files.settings import convert
from irmrta_ros.files.typed import from_typed

USUAL_VALUE = "100"


class TaskForms:
    def __init__(self, page: PageState) -> None:
        self._page, self._form = page, Form()
        self._last: Entries = {"value": USUAL_VALUE}  # like tasks tend to come in a row

    def add(self, x: float, y: float) -> None:
        """Ask for the rest of a task at this place."""
        if not (site := self._page.situation.site):
            return
        taken = {state.task.name for state in self._page.situation.tasks.tasks}
        asks = {"name": Ask("Name", free_name("task", taken))}
        asks["at"] = PLACE._replace(value=place_text(x, y))
        asks |= {item.name: Ask.about(item, self._last.get(item.name, "")) for item in TASK_DETAILS}
        needs = [need for need in self._last.get("needs", ()) if need in site.capabilities]
        asks["needs"] = asks["needs"]._replace(value=needs, choices=site.capabilities)
        self._form.open("Add a task", asks, {"Add": self._add})

    def edit(self, name: str) -> None:
        """Ask for changes to an open task."""
        situation = self._page.situation
        if not (state := situation.open_tasks.get(name)):
            return
        task, repeats = state.task, state.coming and state.task.every
        left = task.deadline - task.not_before if repeats else state.due - situation.progress.time
        shown = {
            "value": figure(task.value),
            "deadline": duration(left) if task.deadline and left < math.inf else "",
            "every": duration(task.every) if task.every else "",
            "urgent": task.urgent,
        }

        async def change(entries: Entries) -> None:
            """Only what was touched is sent, as the times that are shown are rounded."""
            values = {key: str(x).strip() or "0" for key, x in entries.items() if x != shown[key]}
            current = self._page.situation.open_tasks.get(name, state)
            recurs_there = task.every and current.task.at == task.at
            if current.ticket != state.ticket and not recurs_there:
                raise InputError(f"{name} has been changed or replaced meanwhile; look at it again")
            if values:
                await self._page.send("edit_task", name=name, values=values)

        asks = {item.name: Ask.about(item, shown[item.name]) for item in EDITABLE}
        note = f"{name}: a new deadline counts from {'each start' if repeats else 'now'}."
        note += " Changes also hold for its later occurrences." * bool(task.every)
        self._form.open("Change a task", asks, {"Change": change}, note)

    async def _add(self, entries: Entries) -> None:
        nodes = {key: node for key, node in from_typed(Task, entries).items() if node}
        await self._page.send("add_tasks", tasks=[convert(Task, nodes)])
        self._last = {key: entries[key] for key in ("value", "kind", "needs", "duration")}
