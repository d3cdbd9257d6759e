"""Keeps a site's timetable up to date, and tells dispatch which steps are next."""

import math
from collections.abc import Iterator
from concurrent.futures import Future
from dataclasses import dataclass, replace
from functools import partial
from itertools import count
from typing import NamedTuple

from irmrta_ros.core import InputError
from irmrta_ros.dispatch.availability import Names
from irmrta_ros.dispatch.dispatcher import Dispatcher
from irmrta_ros.dispatch.planned import NextSteps
from irmrta_ros.dispatch.policy import RESPECT_FOR
from irmrta_ros.dispatch.proposing import error_text
from irmrta_ros.dispatch.states import State
from irmrta_ros.domain.events import Event, EventKind
from irmrta_ros.domain.health import Level
from irmrta_ros.domain.records import Assignment, Assignments, Cause
from irmrta_ros.domain.round import indexed
from irmrta_ros.domain.timetable import Entry, Timetable
from irmrta_ros.domain.worker import Worker
from irmrta_ros.sites import timetable_wording as wording
from irmrta_ros.sites.coordinator import SiteCoordinator
from irmrta_ros.sites.plan_layout import FULL, PlanRequest
from irmrta_ros.sites.planner import MOST_TIMED_EFFORT
from irmrta_ros.sites.priorities import LongWaits, haste
from irmrta_ros.sites.queue_views import current_part, with_coming
from irmrta_ros.system.timetabling import Timetabler

REFRESH = 5.0  # seconds after which it plans again even with no news, as robots run early or late
HORIZON = 1800.0  # seconds; a task that starts later than this is not planned yet
LATE_AFTER = 3.0  # seconds beyond the time for its search


@dataclass(frozen=True)
class _Pending:
    work: Future[Timetable]
    late_at: float
    awaited: bool  # whether it answers news, so that a round should wait for it
    jumps: float  # of the fleet's clock, when it began


class _Basis(NamedTuple):
    """A round, and the timetable that it was proposed by, with the clock's jumps at that time."""

    round: int
    timetable: Timetable
    jumps: float


class LookAhead:
    """Call `update` before each step of dispatch. Times are on the steady clock.

    Attributes:
        timetable: Empty if it is off, or if the planner has failed or is late.
        trouble: Which of those two it is, if either.
    """

    def __init__(
        self,
        coordinator: SiteCoordinator,
        dispatcher: Dispatcher,
        model_worker: Worker,
        planner: Worker,
    ) -> None:
        self._coordinator, self._dispatcher, self._planner = coordinator, dispatcher, planner
        self._timetabler = Timetabler(coordinator.model, model_worker)
        self._seconds: float | None = None
        self.timetable = self._last = Timetable()
        self._pending: _Pending | None = None
        self._planned_for: object = None
        self._planned_at, self._jumps, self.trouble = -math.inf, 0.0, ""
        self._long_waits, self._seeds = LongWaits(), count()
        self._proposed_by, self._revision = _Basis(0, self._last, 0.0), 0
        self._reasons: dict[str, str] = {}
        self._missed: list[Entry] = []  # the most valuable first
        self._told: set[int] = set()  # the tickets whose missed deadlines are in the log

    def update(self, now: float, plan_time: float | None) -> None:
        """Take in a finished plan, begin another if need be, and pass on the next steps.

        A `plan_time` of None turns it off.
        """
        self._seconds = plan_time
        if plan_time is None:
            self._pending, self._planned_for, self.trouble = None, None, ""
            self.timetable, self._missed = Timetable(), []
            self._dispatcher.follow(None)
            return
        self._note_long_waits()
        self._note_undo()
        answered = self._collect()
        if not self._pending and self._can_plan(now):
            self._start_if_due(now)
            answered |= self._collect()
        if self._pending and now > self._pending.late_at:
            self.trouble = "the planner is late"
        if self.trouble:
            self.timetable = Timetable()
            self._dispatcher.follow(None)
        else:
            # An awaited plan is used even if there is news again, or none might ever be.
            news = self._pending and (self._pending.awaited or self._inputs() != self._planned_for)
            self._dispatcher.follow(self._next_steps(), awaited=bool(news) and not answered)

    def alerts(self) -> Iterator[Event]:
        """That the planner is of no use now, or which deadlines will be missed."""
        if self.trouble:
            text = f"{self.trouble}, so rounds go by plain greedy"
            yield Event(EventKind.FAULT, text, Level.WARN)
        else:
            yield from wording.missed_alerts([*filter(self._is_open, self._missed)])

    def preview(self, pairs: Assignments) -> Future[Timetable]:
        """Begin the timetable that would follow if the latest round sent these pairs."""
        fleet, world = self._dispatcher.fleet, self._dispatcher.fleet.world
        if not (self.timetable.entries and world):
            raise InputError(self.trouble or "there is no timetable; is look_ahead on?")
        indexed(world.robots, world.targets, pairs)
        for pair in pairs:
            if reason := fleet.availability.why_not(pair):
                raise InputError(f"{pair} cannot go, as {reason}")
        edited = Names.of(pairs)
        pins = dict((*(pair for pair in fleet.trips.pairs if not edited.touch(pair)), *pairs))
        rest = RESPECT_FOR * self._coordinator.model.facts.progress.clock_speed
        offered = fleet.next_steps.pairs if fleet.next_steps else ()
        resting = {robot: rest for robot, _ in offered if robot not in pins}
        return self._submit(replace(self._request(seed=0), pins=pins, resting=resting))

    def _can_plan(self, now: float) -> bool:
        fleet, revision = self._dispatcher.fleet, self._dispatcher.machine.guidance.parameters
        return bool(fleet.world and revision.revision) and not fleet.stale(now)

    def _start_if_due(self, now: float) -> None:
        period = max(REFRESH, self._dispatcher.fleet.policy.estimate_period)
        inputs = self._inputs()
        news = inputs != self._planned_for or not (self.trouble or self._foresaw_pins())
        if not news and now < self._planned_at + period:
            return
        self._planned_for, self._planned_at = inputs, now
        request = self._request(next(self._seeds))
        late_at = now + LATE_AFTER + MOST_TIMED_EFFORT * request.seconds
        self._pending = _Pending(self._submit(request), late_at, news, self._clock_jumps())

    def _inputs(self) -> object:
        """What calls for a new plan at once if it changes."""
        fleet, model = self._dispatcher.fleet, self._coordinator.model
        present, tickets = fleet.availability.present, fleet.availability.tickets
        guidance, facts = self._dispatcher.machine.guidance, model.facts
        return (
            (
                present.robots,
                {tickets.get(t) for t in present.targets},
                {state.ticket for state in facts.tasks.values() if state.coming},
                self._coordinator.queue.edits,
                fleet.store.orders.cancelled,
            ),
            (guidance.parameters.values, guidance.taste, fleet.policy, fleet.rules),
            (facts.site, facts.failed_lately, model.costs, round(self._clock_jumps())),
        )

    def _foresaw_pins(self) -> bool:
        """Whether every robot that is sent is on its next step, so that its going is no news."""
        for robot, task in self._pins().items():
            steps = self.timetable.by_robot.get(robot)
            if steps and next((s.task for s in steps if s.task and self._is_open(s)), "") != task:
                return False
        return True

    def _pins(self) -> dict[str, str]:
        availability = self._dispatcher.fleet.availability
        pairs = self._dispatcher.committed()
        return dict(pair for pair in pairs if not availability.why_not(pair))

    def _request(self, seed: int) -> PlanRequest:
        fleet, model = self._dispatcher.fleet, self._coordinator.model
        queue = self._coordinator.queue
        assert fleet.world and self._seconds is not None
        world, review = current_part(model.facts, fleet.world), fleet.policy.review
        return PlanRequest(
            facts=model.facts,
            costs=model.costs,
            world=with_coming(model.facts, world, HORIZON),
            robots=tuple(
                name for name in world.robots if name in fleet.availability.present.robots
            ),
            pins=self._pins(),
            risk=self._dispatcher.machine.guidance.parameters.values,
            min_intact=fleet.policy.min_intact,
            review=review * model.facts.progress.clock_speed if review < math.inf else review,
            haste=haste((*queue.open.values(), *queue.closed), model.facts.progress.time),
            passed_over=self._long_waits.passed_over,
            shown=self._last.moved_by(self._clock_jumps() - self._jumps),
            seconds=self._seconds,
            seed=seed,
        )

    def _submit(self, request: PlanRequest) -> Future[Timetable]:
        fleet = self._dispatcher.fleet.snapshot(None, Names())
        habits = self._dispatcher.machine.guidance.taste
        return self._planner(partial(self._timetabler.make, request, fleet, habits))

    def _clock_jumps(self) -> float:
        """The part of the fleet's time that has not really passed."""
        coordinator = self._coordinator
        return coordinator.model.facts.progress.time - coordinator.queue.elapsed

    def _note_long_waits(self) -> None:
        fleet = self._dispatcher.fleet
        tickets = fleet.availability.tickets
        trips = {(robot, tickets.get(task, 0)) for robot, task in fleet.trips.pairs}
        self._long_waits.update(self._coordinator.queue.open.values(), self._last, trips)

    def _note_undo(self) -> None:
        """After an undo, start again from the plan that the round was proposed by."""
        machine = self._dispatcher.machine
        if self._proposed_by.round != machine.latest.number or not machine.latest.frozen:
            self._proposed_by = _Basis(machine.latest.number, self._last, self._jumps)
        if machine.state == State.PLANNING:  # the pairs that an undo ends are still under way
            return
        revision, before = machine.guidance.parameters, self._revision
        self._revision = revision.revision
        if revision.revision != before and revision.cause == Cause.UNDO:
            _, self._last, self._jumps = self._proposed_by
            self._pending = self._planned_for = None

    def _collect(self) -> bool:
        """Take the planner's result if it is ready, and say whether it was awaited."""
        if not (self._pending and self._pending.work.done()):
            return False
        finished, self._pending = self._pending, None
        if error := finished.work.exception():
            self.trouble = f"the planner has failed ({error_text(error)})"
            return False
        self.trouble, self._jumps = "", finished.jumps
        self._take(finished.work.result())
        return finished.awaited

    def _take(self, timetable: Timetable) -> None:
        self.timetable = self._last = timetable
        self._reasons = {entry.task: entry.reason for entry in timetable.left_out}
        for steps in timetable.by_robot.values():
            self._reasons |= wording.why_waiting(steps)
        tasks = self._coordinator.queue.open
        missed = [e for e in timetable.entries if e.misses_deadline and self._is_open(e)]
        self._missed = sorted(missed, key=lambda entry: -tasks[entry.task].task.value)
        for entry in self._missed:
            if entry.ticket not in self._told:
                text = f"{wording.missed_text(entry)}."
                event = Event(EventKind.WAITING, text, Level.WARN, target=entry.task)
                self._coordinator.events.append(event)
        self._told = {entry.ticket for entry in self._missed}

    def _is_open(self, entry: Entry) -> bool:
        return self._dispatcher.fleet.availability.tickets.get(entry.task) == entry.ticket

    def _next_steps(self) -> NextSteps:
        fleet, found = self._dispatcher.fleet, []
        busy = Names.of(fleet.trips.pairs)
        for robot, steps in self.timetable.by_robot.items():
            if robot in busy.robots:
                continue
            for step in steps:
                if step.task and self._is_open(step) and step.task not in busy.targets:
                    found.append((step.leave, step.due, Assignment(robot, step.task)))
                    break
                if not step.task and not self._has_charged(step):
                    break
        pairs = tuple(pair for *_, pair in sorted(found) if not fleet.availability.why_not(pair))
        return NextSteps(pairs, self._reasons)

    def _has_charged(self, stop: Entry) -> bool:
        """Whether a robot has what it was to get at a stop at home."""
        coordinator = self._coordinator
        robot, progress = coordinator.site.robots[stop.robot], coordinator.model.facts.progress
        if stop.finish == stop.arrive:  # so the next task may go as soon as its risk fits
            return True
        level = min(stop.battery, FULL)
        at_home = coordinator.site.at_home(robot, coordinator.places[stop.robot])
        return at_home and progress.battery_of(robot.name, robot.battery) >= level
