"""Brings a queue into step with the tasks of the site file, when the allocator starts."""

from collections.abc import Sequence
from dataclasses import replace

from irmrta_ros.domain.tasks import EDITABLE, Task
from irmrta_ros.sites.queue import TaskQueue
from irmrta_ros.sites.task_store import Request, digest


def follow_file(queue: TaskQueue, tasks: Sequence[Task]) -> list[str]:
    """Each task is added once. Returns what later changes of the file have led to, in words."""
    names = {task.name for task in tasks}
    news = []
    for name, state in list(queue.open.items()):
        if state.from_file and state.task.every and name not in names:
            queue.cancel(name, _request_id(name))  # so it counts as changed if it is put back
            news.append(f"{name} is no longer in the site file, and will not come again.")
    for task in tasks:
        request = Request(_request_id(task.name), digest((task,)))
        earlier = queue.store.request(request.id)
        if not earlier and task.name not in queue.open:
            queue.add([task], request.id, from_file=True)
        elif not earlier:  # a user has added one of that name
            queue.remember(request)
        elif earlier.digest not in (request.digest, digest(())) and _change(queue, task, request):
            news.append(f"{task.name} has changed in the site file, and the queue follows that.")
    return news


def _request_id(name: str) -> str:
    return f"site file: {name}"


def _change(queue: TaskQueue, task: Task, request: Request) -> bool:
    """Whether the queue has changed. A task that is over comes again only if it recurs."""
    state = queue.open.get(task.name)
    if not (state or task.every):
        queue.remember(request)
        return False
    if state:
        wanted = {item.name: getattr(task, item.name) for item in EDITABLE}
        changes = {key: x for key, x in wanted.items() if x != getattr(state.task, key)}
        if replace(task, deadline=0.0) == replace(state.task, **wanted | {"deadline": 0.0}):
            queue.edit(task.name, changes, request, new_attempt=False)
            return bool(changes)
        queue.cancel(task.name, "")
    queue.add([task], request.id, from_file=True)
    return True
