"""A site's open tasks as others see them: in a world, in the list of tasks, and in the log."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

from irmrta_ros.core.wording import count
from irmrta_ros.domain import World
from irmrta_ros.domain.events import Event, EventKind
from irmrta_ros.domain.health import Level
from irmrta_ros.domain.progress import Activity
from irmrta_ros.domain.records import Assignments
from irmrta_ros.domain.tasks import Stage, TaskState
from irmrta_ros.domain.timetable import Entry, Timetable
from irmrta_ros.sites.fleet_orders import as_targets
from irmrta_ros.sites.model import Facts
from irmrta_ros.sites.schedules import NOT_YET, wait_for

UNSTORED = "its attempt has ended, but that cannot be stored yet"


def current_part(facts: Facts, world: World) -> World:
    """A world as the queue has it, since the fleet hears of changes late.

    That leaves out tasks that have closed, moved or yet to start, and robots' earlier attempts.
    """
    known = {name: state for name, state in facts.tasks.items() if not state.coming}
    places = zip(world.targets, world.target_positions.tolist(), strict=True)
    tasks = [known[n].task for n, at in places if n in known and known[n].task.at == tuple(at)]
    tickets = facts.progress.tickets
    goals = tuple(
        task if task in known and tickets.get(robot) in (None, known[task].ticket) else ""
        for robot, task in zip(world.robots, world.robot_targets, strict=True)
    )
    same_tasks = [task.value for task in tasks] == world.target_values.tolist()
    if same_tasks and goals == world.robot_targets:
        return world
    return replace(world, robot_targets=goals, **as_targets(tasks))


def with_coming(facts: Facts, world: World, horizon: float) -> World:
    """A current world, with the tasks that start within so many seconds too."""
    now, known = facts.progress.time, facts.tasks
    coming = [s.task for s in known.values() if s.coming and wait_for(s, now) <= horizon]
    tasks = [known[name].task for name in world.targets]
    return replace(world, **as_targets([*tasks, *coming])) if coming else world


def open_states(
    facts: Facts, under_way: Assignments, why_waiting: Callable[[str], str], timetable: Timetable
) -> Iterator[TaskState]:
    """Each open task with its robot, or with the reason that it waits."""
    activities, robots = facts.progress.doing, {pair.target: pair.robot for pair in under_way}
    ended = {attempt.ticket for attempt in facts.progress.attempts}
    for name, state in facts.tasks.items():
        if (entry := timetable.by_ticket.get(state.ticket)) and entry.robot:
            state = replace(state, expected=entry.finish)
        if math.isnan(state.added):  # which would never be equal to itself
            state = replace(state, added=0.0)
        if name in robots:
            working = activities.get(robots[name]) == Activity.WORKING
            stage = Stage.WORKING if working else Stage.UNDER_WAY
            yield replace(state, state=stage, robot=robots[name], reason="")
        elif state.coming:
            yield replace(state, reason=_why_coming(entry))
        else:
            yield replace(state, reason=UNSTORED if state.ticket in ended else why_waiting(name))


def release_event(state: TaskState) -> Event:
    """That a task's time has come."""
    name, skipped = state.task.name, f"; it has skipped {count(state.skipped, 'occurrence')}"
    text = f"{name} is to be done now{skipped * bool(state.skipped)}."
    return Event(EventKind.TASK, text, target=name)


def ending_event(state: TaskState, robot: str = "") -> Event:
    """That a task, or an attempt at it, has ended."""
    name, level = state.task.name, Level.OK if state.state == Stage.DONE else Level.WARN
    texts = {
        Stage.DONE: f"{robot} has done {name}.",
        Stage.WAITING: f"{name} is to be tried again ({state.reason}).",
        Stage.FAILED: f"{name} has failed{' for good' * (not state.task.every)} ({state.reason}).",
        Stage.EXPIRED: f"{name} has expired.",
    }
    return Event(EventKind.TASK, texts[state.state], level, 0, robot, name)


def _why_coming(entry: Entry | None) -> str:
    if not entry:
        return NOT_YET
    return f"{NOT_YET}; {f'it is planned for {entry.robot}' if entry.robot else entry.reason}"
