"""A timetable in plain words: why a task waits, what will be missed, and what an edit changes."""

import math
from collections.abc import Iterator, Mapping, Sequence

from irmrta_ros.core.wording import count, duration, figure, some
from irmrta_ros.domain.events import Event, EventKind
from irmrta_ros.domain.health import Level
from irmrta_ros.domain.tasks import TaskState
from irmrta_ros.domain.timetable import Entry, Timetable

NAMED = 3  # tasks in one sentence, or with an alert of their own
NOTICEABLE = 15.0  # seconds of delay


def why_waiting(steps: Sequence[Entry]) -> dict[str, str]:
    """For each task of one robot's steps, what comes before it."""
    reasons, before = {}, ""
    for step in steps:
        if step.task:
            reasons[step.task] = f"it is planned for {step.robot}{before}"
            before = f", after {step.task}"
        else:
            before = ", after charging" if step.finish > step.arrive else ", by way of its home"
    return reasons


def missed_text(entry: Entry) -> str:
    """That a task will miss its deadline, and why."""
    why = entry.reason or f"{entry.robot} will not finish it in time"
    return f"{entry.task} will miss its deadline: {why}"


def missed_alerts(missed: Sequence[Entry]) -> Iterator[Event]:
    """One for each of the first few, and one for all others."""
    for entry in missed[:NAMED]:
        yield Event(EventKind.WAITING, missed_text(entry), Level.WARN, target=entry.task)
    if more := len(missed[NAMED:]):
        text = f"{count(more, 'more task')} will miss a deadline; `irmrta task list` says why"
        yield Event(EventKind.WAITING, text, Level.WARN)


def edit_effect(before: Timetable, after: Timetable, tasks: Mapping[str, TaskState]) -> str:
    """What an edit loses, saves and delays; the most valuable or the longest first."""
    lost, saved, delayed = (list[tuple[float, str]]() for _ in range(3))
    for ticket, new in after.by_ticket.items():
        if not (old := before.by_ticket.get(ticket)) or new.task not in tasks:
            continue
        value, delay = tasks[new.task].task.value, new.finish - old.finish
        was_done, is_done = (e.finish < math.inf and not e.misses_deadline for e in (old, new))
        if was_done != is_done:
            (saved if is_done else lost).append((value, f"{new.task} (worth {figure(value)})"))
        elif is_done and delay >= NOTICEABLE:
            delayed.append((delay, f"{new.task} by {duration(delay)}"))
    effects = (("loses", lost), ("saves", saved), ("delays", delayed))
    sentences = [f"It {verb} {_listed(items)}." for verb, items in effects if items]
    if not (lost or delayed):
        sentences.append("It delays no task, and loses none.")
    return " ".join(sentences)


def _listed(items: list[tuple[float, str]]) -> str:
    return some([text for _, text in sorted(items, key=lambda item: -item[0])], NAMED)
