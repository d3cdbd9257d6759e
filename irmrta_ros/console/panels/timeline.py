"""A row for each robot with what it is planned to do; during an edit, what it would do then."""

import math
from typing import Any

from irmrta_ros.console.components import TimelineChart
from irmrta_ros.console.panels.parts import box
from irmrta_ros.console.state import PageState
from irmrta_ros.domain.timetable import Timetable

MOST_STEPS, MOST_LEFT_OUT = 30, 50  # for each robot, and in all; the table of tasks has the rest


class Timeline:
    def __init__(self, page: PageState) -> None:
        self._page = page
        with box("card timeline", "section") as self._card:
            self._chart = TimelineChart()
        self._shown: object = None

    def show(self) -> None:
        situation, edited = self._page.situation, self._page.edited_timetable()
        timetable = edited.timetable if edited and edited.success else situation.timetable
        self._card.visible = bool(timetable.entries)
        if timetable is not self._shown:
            self._shown = timetable
            self._chart.show(_view(timetable) | {"edited": timetable is not situation.timetable})
        # Apart from the rest, so that the passing of time sends only one number.
        if (now := round(situation.progress.time)) != self._chart.props.get("now"):
            self._chart.props["now"] = now
            self._chart.update()


def _view(timetable: Timetable) -> dict[str, Any]:
    rows = []
    for robot, steps in timetable.by_robot.items():
        bars = [
            [step.task, *(_time(t) for t in (step.leave, step.arrive, step.finish, step.due))]
            for step in steps[:MOST_STEPS]
            if step.task or step.finish > step.leave
        ]
        rows.append({"robot": robot, "steps": bars})
    left_out = [[entry.task, entry.reason] for entry in timetable.left_out]
    return {"rows": rows, "leftOut": left_out[:MOST_LEFT_OUT], "leftOutCount": len(left_out)}


def _time(seconds: float) -> float | None:
    return round(seconds, 1) if seconds < math.inf else None
