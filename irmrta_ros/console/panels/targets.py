"""A row for each target: its robot and why, or why it waits. On a site, this is the queue."""

import math
from collections.abc import Iterator
from typing import Any

from irmrta_ros.console.components import TargetTable
from irmrta_ros.console.panels.parts import box, commanding, editing
from irmrta_ros.console.panels.task_forms import TaskForms
from irmrta_ros.console.situation import Situation
from irmrta_ros.console.state import PageState
from irmrta_ros.core.wording import duration, figure
from irmrta_ros.domain.records import Basis, Pick
from irmrta_ros.domain.tasks import Stage, TaskState
from irmrta_ros.editing.draft import Draft
from irmrta_ros.editing.preview import pair_kinds
from irmrta_ros.sites.schedules import NOT_YET, wait_for

CLOSED_SHOWN = 20
CLOCK_STEP = 10.0  # seconds of the fleet's time between two looks at the deadlines
BASES = {
    Basis.KEPT: "sent in an earlier round",
    Basis.OVERRIDE: "an operator's choice",
    Basis.HABIT: "decided by a learned habit",
}


class Targets:
    def __init__(self, page: PageState, task_forms: TaskForms) -> None:
        self._page = page
        with box("card table", "section"):
            self._table = TargetTable()
        editing(self._table, page)
        commanding(self._table, page, "cancel_pair", "cancel_task")
        self._table.on("edit", lambda e: task_forms.edit(e.args))
        self._shown: object = None

    def show(self) -> None:
        situation, draft = self._page.situation, self._page.session.draft
        plan, frozen, clock = situation.plan, situation.round, situation.progress.time // CLOCK_STEP
        shown = plan, frozen, draft, situation.tasks, clock, _present(situation)
        if shown != self._shown and (frozen or not plan.round):
            self._shown = shown
            robots = frozen.problem.robots if frozen else ()
            rows = [*_rows(situation, draft), *_closed_rows(situation)]
            self._table.show(
                {
                    "site": bool(situation.site),
                    "planned": bool(situation.timetable.entries),
                    "robots": robots,
                    "rows": rows,
                }
            )


def _present(situation: Situation) -> tuple[str, ...]:
    """A site's urgent tasks go first, then those that are due soonest, and the coming ones last."""
    if situation.site and not situation.submitted:
        states = situation.open_tasks.values()
        ordered = sorted(states, key=lambda s: (s.coming, not s.task.urgent, s.due, -s.task.value))
        return tuple(state.task.name for state in ordered)
    if situation.world and situation.mapped:
        return situation.world.targets
    return situation.round.problem.targets if situation.round else ()


def _rows(situation: Situation, draft: Draft | None) -> Iterator[dict[str, Any]]:
    plan, frozen, kinds = situation.plan, situation.round, pair_kinds(situation.plan, draft)
    live = {pair.target: pair for pair, kind in kinds.items() if kind in ("proposed", "dispatched")}
    live |= {pair.target: pair for pair, kind in kinds.items() if kind == "added"}
    leaving = {pair.target: kind for pair, kind in kinds.items() if kind in ("removed", "ending")}
    sent = {pair.target: pair.robot for pair in plan.under_way}
    picks, notes = {pick.target: pick for pick in plan.picks}, _notes(situation)
    source = draft if draft and draft.round is frozen else plan
    known = tuple(set(live.values()).intersection(source.assignments))
    cells = dict(zip(known, frozen.indexed(known), strict=True)) if frozen else {}
    for target in _present(situation):
        pair, pick, task = live.get(target), picks.get(target), situation.open_tasks.get(target)
        kind = kinds[pair] if pair else leaving.get(target, "waiting")
        row: dict[str, Any] = {
            "key": target,
            "target": target,
            "robot": pair and pair.robot,
            "kind": kind,
            "sent": sent.get(target),
        }
        row["editable"] = bool(frozen) and not (task and task.coming)
        if kind == "waiting":
            row["note"] = (task and task.reason) or notes.get(target, "it joins the next round")
        elif pick and kind in ("proposed", "dispatched"):
            row |= {
                "note": notes[target, pick.robot],
                "score": "" if frozen and frozen.notes.planned else _score(pick),
            }
        if frozen and pair in cells:
            reward, ruled = frozen.problem.rewards[cells[pair]], frozen.rules_against(cells[pair])
            row["reward"] = figure(round(reward * (-1 if ruled else 1), 1))
            row["survival"] = f"{frozen.problem.survival[cells[pair]]:.1%}"
        if task:
            row |= _task_cells(task) | _open_task_cells(task, situation)
            if (task.state, kind) == (Stage.WORKING, "dispatched"):
                row["kind"] = "working"
        yield row


def _task_cells(state: TaskState) -> dict[str, Any]:
    task = state.task
    return {
        "category": task.kind,
        "value": task.value,
        "valueText": figure(task.value),
        "tag": ", ".join(task.tags),
        "recurs": bool(task.every),
    }


def _open_task_cells(state: TaskState, situation: Situation) -> dict[str, Any]:
    cells: dict[str, Any] = {"pressing": situation.is_pressing(state)}
    for name, time in (("due", state.due), ("expected", state.expected)):
        if time is not None and time < math.inf:
            cells |= {name: duration(time - situation.progress.time), f"{name}At": time}
    if state.coming:
        wait = duration(wait_for(state, situation.progress.time))
        cells |= {"kind": "coming", "note": state.reason.replace(NOT_YET, f"it starts in {wait}")}
    return cells


def _notes(situation: Situation) -> dict[Any, str]:
    """By target, why it waits; by target and robot, why that was picked."""
    notes: dict[Any, str] = {item.target: item.message for item in situation.plan.waiting}
    habits = {(event.target, event.robot): event.message for event in situation.status.habit_picks}
    planned = situation.round and situation.round.notes.planned
    for pick in situation.plan.picks:
        rival = f"next best is {pick.runner_up}" if pick.runner_up else "no other free robot can go"
        chosen = "next in the robot's plan" if planned else f"most reward for its risk; {rival}"
        plainly = BASES.get(pick.basis, chosen)
        notes[pick.target, pick.robot] = habits.get((pick.target, pick.robot), plainly)
    return notes


def _score(pick: Pick) -> str:
    rival = f" against {pick.runner_up_score:.0f}" if pick.runner_up else ""
    return f"{pick.score:.0f}{rival}" if pick.basis == Basis.CHOSEN else ""


def _closed_rows(situation: Situation) -> Iterator[dict[str, Any]]:
    closed = [state for state in situation.tasks.tasks if not state.state.open]
    for state in closed[:CLOSED_SHOWN]:
        row: dict[str, Any] = {"target": state.task.name, "robot": state.robot, "kind": state.state}
        row |= {"note": state.reason, "closed": state.ticket, "key": state.ticket}
        yield row | _task_cells(state)
