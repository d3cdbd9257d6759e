"""The tasks of a site. A change is on disk before it is in force."""

import math
import time
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from irmrta_ros.core import InputError
from irmrta_ros.core.errors import unknown
from irmrta_ros.core.problem import check_names
from irmrta_ros.core.wording import count
from irmrta_ros.domain import limits
from irmrta_ros.domain.fleet_clock import FleetClock
from irmrta_ros.domain.progress import Attempt
from irmrta_ros.domain.records import Receipt
from irmrta_ros.domain.requests import Request
from irmrta_ros.domain.tasks import Stage, Task, TaskState
from irmrta_ros.sites import schedules
from irmrta_ros.sites.task_store import WALL_TIME, TaskStore, digest

LISTED = 200  # closed tasks
SAVE_CLOCK = 10.0  # seconds between two writes of the time alone
NO_REQUEST = Request()


class TaskQueue:
    """Each attempt at a task has a ticket of its own, so a late report cannot close the next.

    Times are on the fleet's clock. A task that is added before that has been heard counts from
    then. If the clock jumps, the open tasks' times jump with it, so none gains or loses time.
    A task that recurs is closed, and its next occurrence added, in one write.
    """

    def __init__(
        self, directory: Path | None, attempts: int, wall_time: Callable[[], float] = time.time
    ) -> None:
        self.store, self._attempts, self._wall_time = TaskStore(directory), attempts, wall_time
        self.open = {state.task.name: state for state in self.store.open_tasks()}
        self.closed = deque(self.store.closed_tasks(LISTED), maxlen=LISTED)
        self.totals, self.value = self.store.totals()
        self._last_ticket = max((s.ticket for s in (*self.open.values(), *self.closed)), default=0)
        self.elapsed = 0.0  # on the fleet's clock since it was first heard, leaving out its jumps
        self.edits = 0  # a count that rises whenever a task is changed
        self._time, self._read_at = self.store.clock()
        self._saved_time = self._time
        self._clock: FleetClock | None = None
        self._unsaved_jump = 0.0

    def repeated(self, request_id: str, content: object) -> Receipt | None:
        """The reply that this request has had before."""
        limits.check_texts([request_id])
        earlier = self.store.request(request_id)
        return earlier.reply_again(digest(content)) if earlier else None

    def named(self, name: str) -> TaskState:
        """An open task, or an error."""
        if name not in self.open:
            raise InputError(unknown("open task", name[: limits.MAX_NAME_LENGTH], self.open))
        return self.open[name]

    @property
    def now(self) -> float:
        """The last reading, by the clock that the tasks' times are on; NaN until it is heard."""
        if not self._clock or self._time is None:
            return math.nan
        return self._time - self._unsaved_jump

    def add(self, tasks: Sequence[Task], request_id: str) -> Receipt:
        """Add all of the tasks, or none."""
        what = tasks[0].name if len(tasks) == 1 else count(len(tasks), "task")
        request = Request(request_id, digest(tuple(tasks)), f"Added {what}.")
        return self._commit(self._new_states(tasks, from_file=False), request)

    def add_from_file(self, task: Task, request: Request) -> None:
        """Add a task of the site file."""
        self._commit(self._new_states([task], from_file=True), request)

    def change(self, state: TaskState, new_attempt: bool, request: Request) -> Receipt:
        """Put this in the place of the open task of its name. A `new_attempt` gets a new ticket."""
        if new_attempt:
            state = replace(state, ticket=self._last_ticket + 1)
        self.edits += 1
        return self._commit([state], request)

    def cancel(self, name: str, request_id: str) -> Receipt:
        """Close an open task, and end its schedule."""
        state = replace(self.named(name), state=Stage.CANCELLED, reason="", closed=self._time)
        message = f"Cancelled {name}{'; it will not come again' * bool(state.task.every)}."
        return self._commit([state], Request(request_id, digest(name), message))

    def remember(self, request: Request) -> None:
        """Store a request that has changed no task."""
        self._commit([], request)

    def settle(self, attempt: Attempt) -> TaskState | None:
        """Take in how an attempt ended, and return the task as it now is; None if that is over."""
        state = self.open.get(attempt.task)
        if not state or state.ticket != attempt.ticket:
            return None
        if attempt.success:
            state = replace(state, state=Stage.DONE, robot=attempt.robot, reason="")
        else:
            failed_by = (*state.failed_by, attempt.robot)
            reason = f"{attempt.robot}: {attempt.message}"
            state = replace(state, failed_by=failed_by, reason=reason, ticket=self._last_ticket + 1)
            if len(failed_by) >= self._attempts:
                state = replace(state, state=Stage.FAILED)
        if not state.state.open:
            state = replace(state, closed=self._time)
        self._commit([state])
        return state

    def note_departures(self, pairs: Iterable[tuple[str, str]]) -> None:
        """Store that these robots have set off for these tasks."""
        if robots := {self.open[task].ticket: robot for robot, task in pairs if task in self.open}:
            self.store.save_departures(robots, self._wall_time())

    def read_clock(self, time: float, now: float, wall_time: float, speed: float = 1.0) -> float:
        """Take in the fleet's time, and return how far it has jumped. `now` is our steady clock."""
        if self._clock and self._time is not None:
            jump = self._clock.read(time, now, speed)
            self.elapsed += time - self._time - jump
        else:
            jump = self._jump_since_stored(time, wall_time, speed)
            self._clock = FleetClock(time, now)
        self._unsaved_jump += jump
        if self._unsaved_jump or self._time is None:
            self._saved_time = None
        self._time, self._read_at = time, wall_time
        overdue = self._saved_time is None or time - self._saved_time >= SAVE_CLOCK
        stamped = [schedules.occurrence(s, time) for s in self.open.values() if math.isnan(s.added)]
        if stamped or (self.open and overdue):
            self._commit(stamped)
        elif not self.open:
            self._unsaved_jump = 0.0
        return jump

    def release(self) -> list[TaskState]:
        """Let robots go to the coming tasks whose times have come, and return those."""
        now = self.now
        released = [
            schedules.started(state, now)
            for state in self.open.values()
            if state.coming and not schedules.wait_for(state, now)
        ]
        if released:
            self._commit(released)
        return released

    def expire(self) -> list[TaskState]:
        """Close the tasks whose deadlines have passed, and return them."""
        expired = [
            replace(state, state=Stage.EXPIRED, reason="its deadline passed", closed=self._time)
            for state in self.open.values()
            if state.due < self.now
        ]
        if expired:
            self._commit(expired)
        return expired

    def _new_states(self, tasks: Sequence[Task], from_file: bool) -> list[TaskState]:
        check_names("task", [task.name for task in tasks])
        limits.check_size(0, len(self.open) + len(tasks))
        for task in tasks:
            if task.name in self.open:
                raise InputError(f"a task called {task.name!r} is open already")
        now = self.now + self._unsaved_jump  # a new task has no jump to make up
        tickets = enumerate(tasks, start=self._last_ticket + 1)
        return [schedules.first(task, ticket, now, from_file) for ticket, task in tickets]

    def _jump_since_stored(self, time: float, wall_time: float, speed: float) -> float:
        if self._time is None:
            return 0.0
        if self._read_at is not None:
            return FleetClock(self._time, self._read_at).read(time, wall_time, speed)
        # Format 1 lacks the wall time, so it shows only a step back, or a change to wall time.
        jumped = time < self._time or self._time < WALL_TIME < time
        return time - self._time if jumped else 0.0

    def _commit(self, states: Sequence[TaskState], request: Request = NO_REQUEST) -> Receipt:
        """Store changed tasks with the clock; and move the open ones by any jump of the clock."""
        if self._unsaved_jump:
            states = self._after_jump(states)
        tickets = {name: state.ticket for name, state in self.open.items()}
        changes = [(tickets.get(state.task.name, 0), state) for state in states]
        last_ticket = max([self._last_ticket, *(state.ticket for state in states)])
        for state in states:
            if following := schedules.following(state, last_ticket + 1):
                changes.append((0, following))
                last_ticket += 1
        self.store.save(changes, (self._time, self._read_at), request, self._wall_time())
        self._saved_time, self._unsaved_jump, self._last_ticket = self._time, 0.0, last_ticket
        for _, state in changes:
            self._take(state)
        return Receipt(True, request.message)

    def _after_jump(self, changed: Sequence[TaskState]) -> list[TaskState]:
        """The changed tasks and the other open ones, with their times moved by the jump."""
        states = self.open | {state.task.name: state for state in changed}
        for name, before in self.open.items():
            if not math.isnan(before.added):
                states[name] = schedules.moved(states[name], self._unsaved_jump)
        return list(states.values())

    def _take(self, state: TaskState) -> None:
        if state.state.open:
            self.open[state.task.name] = state
        else:
            del self.open[state.task.name]
            self.closed.append(state)
            self.totals[state.state] += 1
            self.value += state.task.value * (state.state == Stage.DONE)
