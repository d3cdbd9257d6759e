"""When an occurrence of a task may start, when it is due, and which one follows it.

A task that is added at time T has its occurrences at T, T + `every`, T + 2 `every` and so on.
`not_before` and `deadline` count from those. Only one occurrence is open at a time.
"""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from irmrta_ros.core import InputError
from irmrta_ros.core.risk import check_amounts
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
    return occurrence(replace(state, repeat=True), closed.added + (skipped + 1) * task.every)


def started(coming: TaskState, now: float) -> TaskState:
    """An occurrence whose time has come. After an outage, only the latest of those missed does."""
    missed = _periods_passed(coming, now)
    state = moved(coming, missed * coming.task.every)
    return replace(state, coming=False, skipped=coming.skipped + missed)


def edited(state: TaskState, changes: Mapping[str, Any], now: float) -> TaskState:
    """As an operator has changed it. `now` is NaN while the fleet's clock is unknown.

    A new deadline counts from now; but for the occurrences of a schedule that have yet to start,
    from each one's start.
    """
    others = {key: value for key, value in changes.items() if key != "deadline"}
    state = redefined(state, replace(state.task, **others), now)
    if (left := changes.get("deadline")) is None:
        return state
    task = state.task
    check_amounts(deadline=left)
    if not left:
        return replace(state, task=replace(task, deadline=0.0), due=math.inf)
    if math.isnan(state.added) or (task.every and state.coming):
        deadline = left + task.not_before * bool(task.every)
        return occurrence(replace(state, task=replace(task, deadline=deadline)), state.added)
    if math.isnan(now):
        raise InputError("a deadline counts from now, and the fleet's clock has yet to be heard")
    if left <= wait_for(state, now):
        raise InputError(f"it would be due before it starts, in {wait_for(state, now):.0f} s")
    deadline = task.not_before + left if task.every else now + left - state.added
    return replace(state, task=replace(task, deadline=deadline), due=now + left)


def redefined(state: TaskState, task: Task, now: float) -> TaskState:
    """With other fields. A schedule keeps its times, and what has started keeps its deadline."""
    before, state = state.task, replace(state, task=task)
    retimed = (task.deadline, task.not_before) != (before.deadline, before.not_before)
    if retimed and not task.every:
        return occurrence(replace(state, coming=bool(task.not_before)), now)
    if not (state.coming and task.every):
        return state
    added = state.added
    if state.repeat and task.every != before.every:  # the new period counts from the last one
        added += task.every - (before.every or task.every)
        if added + task.not_before < now:
            added = now - task.not_before
    return occurrence(state, added)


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
