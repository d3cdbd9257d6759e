"""Brings a queue into step with the tasks of the site file, when the allocator starts.

Each task is stored as a request too, as the file last had it. That tells what has changed since.
"""

import math
from collections.abc import Sequence
from dataclasses import fields, replace

from irmrta_ros.core import InputError
from irmrta_ros.domain.requests import Request
from irmrta_ros.domain.tasks import EDITABLE, Task, TaskState
from irmrta_ros.sites import schedules
from irmrta_ros.sites.queue import TaskQueue
from irmrta_ros.sites.task_store import digest
from irmrta_ros.storage.codec import from_json, to_json


def follow_file(queue: TaskQueue, tasks: Sequence[Task]) -> list[str]:
    """Each task is added once. Returns what later changes of the file have led to, in words."""
    names, news = {task.name for task in tasks}, []
    for name in [name for name in queue.open if name not in names]:
        if (earlier := _as_it_was(queue, name)) and earlier.every:
            queue.cancel(name, _request_id(name))  # so it counts as changed if it is put back
            news.append(f"{name} is no longer in the site file, and will not come again.")
    for task in tasks:
        request = Request(_request_id(task.name), digest((task,)), to_json(task))
        stored = queue.store.request(request.id)
        if stored and stored.digest == request.digest:
            continue
        if earlier := _as_it_was(queue, task.name):
            state = queue.open[task.name]
            queue.change(*_changed(state, earlier, task), request)
        elif task.name not in queue.open and (task.every or not stored):
            queue.add_from_file(task, request)
        else:  # it is over, or a user has added another of that name
            queue.remember(request)
            continue
        if stored:
            news.append(f"{task.name} has changed in the site file, and the queue follows that.")
    return news


def _request_id(name: str) -> str:
    return f"site file: {name}"


def _as_it_was(queue: TaskQueue, name: str) -> Task | None:
    """What the file last said of an open task; None if that did not come from the file."""
    state, stored = queue.open.get(name), queue.store.request(_request_id(name))
    if not (state and stored):
        return None
    if state.from_file:
        return from_json(Task, stored.message)
    # Format 1 has neither the mark nor the text, but its tasks could not be edited.
    return state.task if stored.digest == digest((state.task,)) else None


def _changed(state: TaskState, earlier: Task, task: Task) -> tuple[TaskState, bool]:
    """With only what the file has changed; and whether that makes it a new attempt."""
    keys = [x.name for x in fields(Task) if getattr(task, x.name) != getattr(earlier, x.name)]
    try:
        merged = replace(state.task, **{key: getattr(task, key) for key in keys})
    except InputError:  # an operator's deadline does not fit the new not_before
        merged = task
    state = schedules.redefined(replace(state, from_file=True), merged, math.nan)
    return state, not {item.name for item in EDITABLE}.issuperset(keys)
