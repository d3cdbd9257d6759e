"""Rules 1 to 7 of docs/dispatch.md, over random commands, worlds, restarts and failed writes.

The model is a table here, so that any figure can be changed. test_site_rules.py has a real site.
"""

import itertools
import math
import tempfile
from collections import Counter
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
)

from irmrta_ros.core import Bounds, InputError, Problem, Status
from irmrta_ros.domain import RobotState
from irmrta_ros.domain.records import Assignment, Phase, Suggestion
from irmrta_ros.storage.database import StorageError
from support import reference
from support.mission import SlowWorker, fail_writes
from support.rule_checker import RuleChecker, explore
from support.table_mission import TableMission

ROBOTS, TARGETS = "abcd", "vwxyz"
SURVIVALS = 0.45, 0.7, 0.85, 0.9, 0.93, 0.95, 0.97, 0.99
robots, targets = st.sampled_from(ROBOTS), st.sampled_from(TARGETS)
seeds = st.integers(0, 999)
seen = Counter()


def figures(rng):
    return None if rng.random() < 0.15 else (rng.uniform(1, 100), rng.choice(SURVIVALS))


class Rules(RuleBasedStateMachine):
    """Guidance reaches the allocator only by `deliver`, so commands can overtake it."""

    @initialize(
        start=seeds,
        review=st.sampled_from([math.inf, 3.0, math.inf, 3.0, 0.0]),
        floor=st.sampled_from([0.0, 0.6, 0.8]),
        memory=st.sampled_from([3, 0]),
        worldly=st.sampled_from([True, True, True, False]),
        prompt=st.sampled_from([True, True, False]),
    )
    def begin(self, start, review, floor, memory, worldly, prompt):
        self.folder, rng = tempfile.TemporaryDirectory(), np.random.default_rng(start)
        table = {f"{r}:{t}": figures(rng) for r in ROBOTS for t in TARGETS}
        options = {"dispatch": {"min_intact": floor}, "memory": memory}
        self.mission = TableMission(
            Path(self.folder.name), table, review, SlowWorker(prompt), **options
        )
        self.worldly, self.checker = worldly, RuleChecker(review)
        self.loop = self.mission.loop
        self.history = []  # (values, lessons) before each change that is not undone
        self.plans = []  # the last few that were published
        self.own_chances = {}  # of the pairs under way that a submitted problem sent
        self.broken_disk, self.restored, self.lessons = False, (), []
        self.loop.late_topics = {"guidance", "risk_parameters"}
        self.loop.watchers.append(self.watch)
        self.deliver()
        self.pass_time(0.0)
        if not worldly:
            self.submit(start, pin=False)

    def teardown(self):
        if hasattr(self, "mission"):
            seen.update(event.kind for event in self.mission.events)
            self.loop.close()
            self.folder.cleanup()

    # The checks of every allocation that is published

    def watch(self, topic, record):
        if topic == "allocation":
            self.see(record)
        elif topic == "guidance":
            self.checker.note_guidance(record, record.suggested)

    def see(self, plan):
        frozen, left = (
            self.mission.dispatcher.round,
            self.checker.see(plan, self.mission.now, self.restored),
        )
        self.own_chances = {p: c for p, c in self.own_chances.items() if p in plan.under_way}
        dispatched = self.mission.status.state == "dispatched"
        if frozen and frozen.submitted and dispatched and plan not in self.plans:
            self._note_own_chances(plan, left)
        if left:
            self._check_departure(plan, left)
        self.plans = [*self.plans[-3:], plan]

    def publish(self):
        """Let the sides advance. An allocation that stays the same is not published, but counts."""
        self.mission.sync()
        self.see(self.mission.plan)
        self._look_for_approvals()
        return self.mission.plan

    def _look_for_approvals(self):
        lessons, self.lessons = self.lessons, self._lessons()
        if lessons != self.lessons:
            self._note_lesson_without_change()

    def _note_own_chances(self, plan, left):
        for pair, pick in zip(plan.assignments, plan.picks, strict=True):
            if pair in plan.under_way and (pair in left or pick.reward > 0):
                self.own_chances[pair] = pick.survival

    def _check_departure(self, plan, left):
        """Rules 3 and 6, by the last world and the last estimate."""
        mission, estimates = self.mission, self.mission.model.last_used
        if world := mission.dispatcher.fleet.world:
            for pair in left:
                assert pair.robot in world.ready_robots() and pair.target in world.targets
                assert pair in self.own_chances or estimates[pair]
        chances = [
            self.own_chances.get(pair) or (estimates.get(pair) or (0, 1))[1]
            for pair in plan.under_way
        ]
        assert math.prod(chances) >= mission.allocating["min_intact"] - 1e-9

    def _lessons(self):
        return [
            (old.round.number, set(old.assignments)) for old in self.mission.supervision.lessons
        ]

    def _learned(self):
        return self.mission.supervision.revision.values, self._lessons()

    def _note_lesson_without_change(self):
        """It may push older ones out, so an undo need no longer give the very same list."""
        self.history = [(values, None) for values, _ in self.history]

    def _change(self, act):
        """Do something that may make a revision. If the disk refuses, nothing may change."""
        before, revision = self._learned(), self.mission.supervision.revision
        try:
            outcome = act()
        except (StorageError, InputError):
            assert (self._learned(), self.mission.supervision.revision) == (before, revision)
            return None
        if self.mission.supervision.revision != revision:
            self.history.append(before)
        elif self._learned() != before:
            self._note_lesson_without_change()
        self.lessons = self._lessons()
        return outcome

    def _flush(self):
        while self.mission.worker.work():
            self.publish()
        return self.publish()

    @rule()
    def deliver(self):
        self.loop.catch_up()
        self.publish()

    @rule()
    def work(self):
        self.mission.worker.work()
        self.publish()

    # The world

    @rule(seconds=st.sampled_from([0.1, 0.6, 1.5, 2.9, 6.0]))
    def pass_time(self, seconds):
        mission = self.mission
        if self.worldly:
            self.restored = () if mission.dispatcher.fleet.world else [*mission.following.items()]
            mission.observe(after=seconds)
            self.restored = ()
        else:
            self.loop.time += seconds
        self.publish()

    @rule()
    def lose_the_world(self):
        self.loop.time += 2.5
        self.publish()

    @rule(name=targets)
    def toggle_target(self, name):
        self.mission.targets = sorted(set(self.mission.targets) ^ {name})
        self.pass_time(0.1)

    @rule(robot=robots, state=st.sampled_from([*RobotState, RobotState.READY]))
    def change_robot(self, robot, state):
        self.mission.robots[robot] = state
        self.pass_time(0.1)

    @rule(start=seeds)
    def change_estimates(self, start):
        rng = np.random.default_rng(start)
        if shown := self.plans[-1].assignments:
            self.mission.model.set({str(shown[start % len(shown)]): figures(rng)})
        self.mission.model.set({f"{rng.choice([*ROBOTS])}:{rng.choice([*TARGETS])}": figures(rng)})
        self.pass_time(0.6)

    @precondition(lambda self: self.worldly and self.plans[-1].under_way)
    @rule(figures=st.sampled_from([None, (50, 0.45)]))
    def endanger_a_trip(self, figures):
        self.mission.model.set({str(self.plans[-1].under_way[0]): figures})
        for _ in range(2):
            self.pass_time(2.9)
            self._flush()

    @precondition(lambda self: self.worldly and self.checker.shown)
    @rule(start=seeds, approve=st.booleans())
    def approve_late(self, start, approve):
        """A proposed pair worsens or goes while the operator looks at it."""
        looked_at, pair = self.plans[-1], min(self.checker.shown)
        if known := self.mission.model.pairs.get(pair):
            self.mission.model.set({str(pair): (known[0], known[1] - 0.045) if start % 3 else None})
        self.pass_time(0.6)
        self._flush()
        if approve and looked_at.round:
            self.plans.insert(-1, looked_at)
            self.approve(2)

    # The operator

    @rule(age=st.sampled_from([1, 1, 1, 2, 4]))
    def approve(self, age):
        looked_at = self.plans[-min(age, len(self.plans))]
        if not looked_at.round:
            return
        before = self.checker.consent
        if self.plans[-1].state == Phase.PROPOSED:
            self.checker.consent = set(looked_at.assignments)
        try:
            revision = looked_at.parameters.revision
            self.loop.call("approve_round", round=looked_at.round, revision=revision)
        except InputError:
            self.checker.consent = before
        self.publish()

    @rule(start=seeds, once=st.booleans())
    def work_a_round(self, start, once):
        """The usual course, which random steps would seldom take."""
        self.hold(False)
        self.mission.targets = list(TARGETS)
        self.pass_time(0.6)
        self._flush()
        if start % 2:
            self.approve(1)
        if start % 3:
            self.suggest(start, once, age=1, race=False)
        if under_way := self.plans[-1].under_way[start % 3 :]:
            self.toggle_target(under_way[0].target)

    @rule(start=seeds, once=st.booleans(), age=st.sampled_from([1, 1, 1, 3]), race=st.booleans())
    def suggest(self, start, once, age, race):
        looked_at = self.plans[-min(age, len(self.plans))]
        request = Suggestion(_edit(looked_at, start), looked_at.round, override=bool(start % 4))
        supervision, service = (
            self.mission.supervision,
            "suggest_once" if once else "suggest_allocation",
        )
        if supervision.rounds.expects(request.round):
            return  # it would wait for that round, and then be refused
        before, revision = self._learned(), supervision.revision
        reply = self._change(lambda: self.loop.call(service, **vars(request)))
        if changed := supervision.revision != revision:
            if race:
                self.toggle_target(TARGETS[start % len(TARGETS)])
            reply = self._await(reply)
        if changed and reply.status == Status.STALE_ROUND:
            self.history.pop()
            self.deliver()
        seen[reply.status] += 1
        if not self.broken_disk and (once or not reply.success):  # rules 5 and 3
            assert self._learned() == before
        if reply.status == Status.STORAGE_ERROR:
            assert self.broken_disk and not changed
        if reply.followed:
            assert set(request.assignments) <= set(reply.assignments)

    def _await(self, call):
        history = list(self.history)
        self.deliver()
        self._flush()
        while isinstance(call, Future) and not call.done():
            self.pass_time(0.6)
        self.history = history  # a suggestion that is taken back changes the lessons twice
        return self.mission.reply_to(call)

    @rule(delta=st.sampled_from([0.3, 0.6, 0.8, 0.95]), alpha=st.sampled_from([0.6, 1.0, 1.5]))
    def set_parameters(self, delta, alpha):
        self._change(lambda: self.mission.supervisor.configure({"delta": delta, "alpha": alpha}))
        self.deliver()

    @rule()
    def reset(self):
        if self._change(lambda: self.loop.call("reset_parameters")):
            assert not self._lessons()

    @precondition(lambda self: self.history and not self.broken_disk)
    @rule(at_once=st.booleans())
    def undo(self, at_once):
        """Rule 7."""
        values, lessons = self.history.pop()
        self.loop.call("undo_parameters")
        self.lessons = self._lessons()
        least_delta = self.mission.supervision.policy.bounds.delta[0]
        assert self._learned()[0] == replace(values, delta=max(values.delta, least_delta))
        assert lessons in (None, self._lessons())
        seen["undone"] += 1
        if at_once:
            self.deliver()

    @rule(start=seeds, pin=st.booleans())
    def submit(self, start, pin):
        rng = np.random.default_rng(start)
        names = [
            sorted(rng.choice([*side], 3, replace=False).tolist()) for side in (ROBOTS, TARGETS)
        ]
        matrices = rng.uniform(1, 100, (3, 3)), rng.choice(SURVIVALS, (3, 3))
        problem = Problem(*matrices, robots=names[0], targets=names[1], pinned=[(0, 0)] * pin)
        with suppress(InputError, StorageError):
            self.mission.allocator.serves["submit_problem"](problem=problem)
            self.checker.consent, self.checker.editing_until = set(), -math.inf
            self.checker.shown = set()
        self.publish()

    @rule(seconds=st.sampled_from([0.0, 2.0, 8.0]))
    def edit(self, seconds):
        with suppress(InputError):
            self.mission.allocator.serves["hold_review"](editor="me", round=0, seconds=seconds)
        if self.publish().editing or not seconds:
            self.checker.editing_until = self.mission.now + seconds if seconds else -math.inf

    @rule(floor=st.sampled_from([0.0, 0.6, 0.8, 0.9]))
    def set_floor(self, floor):
        self.mission.configure(min_intact=floor)
        self.publish()

    # The brakes: rule 2

    def _order(self, service, **fields):
        receipt = self.loop.call(service, **fields)
        assert receipt.success and ("could not be stored" in receipt.message) == self.broken_disk
        self.publish()

    @rule(held=st.sampled_from([True, False, False]))
    def hold(self, held):
        self.checker.held = held
        self._order("hold_dispatch", data=held)

    @precondition(lambda self: self.plans[-1].under_way or self.checker.shown)
    @rule(start=seeds)
    def call_back(self, start):
        choices = sorted({*self.plans[-1].under_way, *self.checker.shown})
        pair = choices[start % len(choices)]
        self.checker.called_back.add(pair)
        self._order("cancel_pair", **pair._asdict())

    @precondition(lambda self: self.checker.called_back)
    @rule()
    def allow(self):
        pair = min(self.checker.called_back)
        self.checker.called_back.remove(pair)
        self._order("allow_pair", **pair._asdict())

    @rule(robot=robots, in_service=st.booleans())
    def set_service(self, robot, in_service):
        before = set(self.checker.out)
        (self.checker.out.discard if in_service else self.checker.out.add)(robot)
        try:
            self._order("set_robot_service", robot=robot, in_service=in_service)
        except InputError:
            self.checker.out = before

    # Failures

    @rule(broken=st.sampled_from([True, False, False]))
    def break_disk(self, broken):
        self.broken_disk = broken
        for owner in (self.mission.store, self.mission.journal):
            fail_writes(owner, broken)

    @rule()
    def restart_allocator(self):
        mission, checker = self.mission, self.checker
        unsaved = mission.store.fault
        self.break_disk(False)
        mission.worker.jobs.clear()
        self.loop.remove(mission.allocator)
        mission.allocator = mission.make_allocator()
        if unsaved:  # the reply said that they might be lost
            orders = mission.store.orders
            checker.held, checker.out = orders.held, set(orders.out_of_service)
            checker.called_back = set(orders.cancelled)
        checker.restart()
        self.plans, self.own_chances = [], {}
        self.loop.join(mission.allocator)
        self.deliver()

    @rule(least_delta=st.sampled_from([0.05, 0.75]))
    def restart_supervisor(self, least_delta):
        mission = self.mission
        self.break_disk(False)
        self.deliver()
        values, lessons = self._learned()
        mission.restart_supervisor(bounds=Bounds(delta=(least_delta, 0.99)))
        assert self._learned() == (replace(values, delta=max(values.delta, least_delta)), lessons)
        self.deliver()

    # What has to hold in the end

    @precondition(lambda self: self.worldly)
    @rule()
    def settle(self):
        """Rules 3 and 4, once a world has stood still for long enough."""
        mission = self.mission
        self.deliver()
        for seconds in (0.6, 2.1, 9.0, 3.1, 3.1, 31.0, 0.6, 3.1, 0.6):
            self.pass_time(seconds)
            plan = self._flush()
        frozen, values = mission.dispatcher.round, plan.parameters.values
        assert all(mission.model.pairs[pair] for pair in plan.under_way)
        if frozen and frozen.submitted and plan.state == Phase.PROPOSED:
            return
        new = [pair for pair in self.checker.shown if pair not in frozen.kept]
        assert all(map(self._possible, new)) or (plan.held and self.checker.been_out)
        if not (plan.under_way or new or plan.held):
            least = max(values.least_survival, mission.allocating["min_intact"]) + 1e-9
            pairs = filter(self._possible, itertools.product(ROBOTS, TARGETS))
            assert not [pair for pair in pairs if mission.model.pairs[pair][1] > least]
        seen["settled"] += 1

    def _possible(self, pair):
        mission, (robot, target) = self.mission, pair
        able = mission.robots[robot] == RobotState.READY and robot not in self.checker.out
        wanted = target in mission.targets and pair not in self.checker.called_back
        return able and wanted and mission.model.pairs[pair]

    @invariant()
    def parameters_are_within_the_bounds(self):
        seen["steps"] += 1
        assert self.mission.supervision.revision.values in self.mission.supervision.policy.bounds

    @invariant()
    def a_round_is_greedys_but_for_its_own_suggestion(self):
        """Rule 5: nothing that was forced in one round shows in another."""
        plan, frozen = self.plans[-1], self.mission.dispatcher.round
        if frozen and not self.mission.dispatcher.machine.latest.direction:
            expected = reference.greedy(frozen.problem, plan.parameters.values)
            planning = self.mission.dispatcher.machine.state == "planning"
            assert (
                planning
                or plan.state == Phase.DISPATCHED
                or frozen.indexed(plan.assignments) == expected
            )


def _edit(plan, start):
    """Drop a pair, add one, or both."""
    rng, pairs = np.random.default_rng(start), list(plan.assignments)
    if pairs and rng.random() < 0.6:
        del pairs[rng.integers(len(pairs))]
    if rng.random() < 0.6:
        new = Assignment(str(rng.choice([*ROBOTS])), str(rng.choice([*TARGETS])))
        pairs = [*(p for p in pairs if p.robot != new.robot and p.target != new.target), new]
    return tuple(pairs)


def test_the_rules_hold():
    expected = "dispatched", "withdrawn", "ended", "undone", "settled", "overridden", "below_floor"
    explore(Rules, seen, expected, steps=4000, length=60)
