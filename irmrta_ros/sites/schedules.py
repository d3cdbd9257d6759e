"""When an occurrence of a task may start, when it is due, and which one follows it.

A task that is added at time T has its occurrences at T, T + `every`, T + 2 `every` and so on.
`not_before` and `deadline` count from those. Only one occurrence is open at a time.
"""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from irmrta_ros.domain.tasks import Stage, Task, TaskState

NOT_YET = "its time has yet to come"  # why a coming task waits


def occurrence(state: TaskState, added: float) -> TaskState:
    """With the times that follow from `added`, which is NaN until the fleet's clock is known."""
    task, known = state.task, not math.isnan(added)
    return replace(
        state,
        added=added,
        starts=added + task.not_before if known else None,
        due=added + task.deadline if task.deadline and known else math.inf,
    )


def first(task: Task, ticket: int, now: float, from_file: bool) -> TaskState:
    """A task that has just been added."""
    state = TaskState(task, ticket=ticket, coming=bool(task.not_before), from_file=from_file)
    return occurrence(state, now)


def following(closed: TaskState, ticket: int) -> TaskState | None:
    """The occurrence after one that has closed, if there is any.

    Work that is done late also serves for the occurrences whose times it has overrun.
    """
    task = closed.task
    if not task.every or closed.state.open or closed.state == Stage.CANCELLED:
        return None
    skipped = _periods_passed(closed, closed.closed) if closed.state == Stage.DONE else 0
    state = TaskState(task, ticket=ticket, coming=True, skipped=skipped, from_file=closed.from_file)
    return occurrence(state, closed.added + (skipped + 1) * task.every)


def started(coming: TaskState, now: float) -> TaskState:
    """An occurrence whose time has come. After an outage, only the latest of those missed does."""
    missed = _periods_passed(coming, now)
    state = moved(coming, missed * coming.task.every)
    return replace(state, coming=False, skipped=coming.skipped + missed)


def edited(state: TaskState, changes: Mapping[str, Any], now: float) -> TaskState:
    """With some fields changed. A new deadline counts from now.

    For an occurrence of a schedule that has yet to start, it counts from that occurrence's time.
    """
    before, recurs = state.task, changes.get("every", state.task.every)
    if "deadline" in changes and not recurs:
        changes = {**changes, "not_before": wait_for(state, now)}
    state = replace(state, task=(task := replace(before, **changes)))
    if math.isnan(state.added):
        return state
    if state.coming and recurs:
        follows_another = state.added > now  # so a new period counts from that one
        return occurrence(state, state.added + (task.every - before.every) * follows_another)
    if "deadline" in changes:
        state = replace(state, due=now + task.deadline if task.deadline else math.inf)
    return state


def wait_for(state: TaskState, now: float) -> float:
    """The seconds until a robot may be sent."""
    if not state.coming:
        return 0.0
    return state.task.not_before if state.starts is None else max(state.starts - now, 0.0)


def moved(state: TaskState, seconds: float) -> TaskState:
    """With its times later by so much."""
    starts = None if state.starts is None else state.starts + seconds
    return replace(state, added=state.added + seconds, starts=starts, due=state.due + seconds)


def _periods_passed(state: TaskState, now: float | None) -> int:
    if not state.task.every or now is None or math.isnan(state.added):
        return 0
    return max(math.floor((now - state.added - state.task.not_before) / state.task.every), 0)
