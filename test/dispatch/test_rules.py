"""The seven rules of docs/dispatch.md, over random commands, worlds, restarts and failed writes.

IRMRTA_STEPS sets how many steps are taken.
"""

import itertools
import math
import os
import tempfile
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
from hypothesis import HealthCheck, seed, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

from irmrta_ros.core import Bounds, InputError, Problem, Status
from irmrta_ros.domain import RobotState
from irmrta_ros.domain.records import Assignment, Cause, Phase, Suggestion
from irmrta_ros.storage.database import StorageError
from irmrta_ros.supervision.solving import SuggestionJob
from irmrta_ros.supervision.supervision import Change
from support import reference
from support.mission import fail_writes
from support.rule_checker import RuleChecker
from support.table_mission import SlowWorker, TableMission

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
        self.history = []  # (values, lessons) before each change that is not undone
        self.plans = []  # the last few that were published
        self.own_chances = {}  # of the pairs under way that a submitted problem sent
        self.adopted, self.broken_disk = None, False
        self.deliver()
        self.pass_time(0.0)
        if not worldly:
            self.submit(start, pin=False)

    def teardown(self):
        if hasattr(self, "mission"):
            self.mission.store.close()
            self.mission.journal.close()
            self.folder.cleanup()

    # The wiring, with the checks of every allocation that is published

    def publish(self, restored=()):
        mission = self.mission
        plan, frozen = mission.dispatcher.advance(mission.now), mission.dispatcher.round
        status = mission.dispatcher.status(mission.now)
        seen.update(event.kind for event in mission.dispatcher.take_events())
        left = self.checker.see(plan, mission.now, restored)
        self.own_chances = {p: c for p, c in self.own_chances.items() if p in plan.under_way}
        if frozen and frozen.submitted and status.state == "dispatched" and plan not in self.plans:
            self._note_own_chances(plan, left)
        if left:
            self._check_departure(plan, left)
        if frozen and mission.supervision.rounds.find(0) is not frozen:
            mission.supervision.add_round(frozen)
        lessons = self._lessons()
        with suppress(StorageError):
            mission.supervision.note(plan)
        if lessons != self._lessons():
            self._note_lesson_without_change()
        if plan.round or not plan.world_stale:
            mission.follow(plan)
        self.plans = [*self.plans[-3:], plan]
        return plan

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
        assert math.prod(chances) >= mission.dispatching.min_intact - 1e-9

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
        return outcome

    def _flush(self):
        while self.mission.worker.work():
            self.publish()
        return self.publish()

    @rule()
    def deliver(self):
        guidance, plan = self.mission.supervision.revisions.guidance, self.checker.plan
        if guidance != self.adopted and plan and guidance.parameters.round == plan.round:
            undone = guidance.parameters.cause == Cause.UNDO
            self.checker.consent = set(self.checker.been_out if undone else guidance.suggested)
        self.adopted = guidance
        self.mission.dispatcher.adopt(guidance, self.mission.now)
        self.publish()

    @rule()
    def work(self):
        self.mission.worker.work()
        self.publish()

    # The world

    @rule(seconds=st.sampled_from([0.1, 0.6, 1.5, 2.9, 6.0]))
    def pass_time(self, seconds):
        mission, restored = self.mission, ()
        mission.now += seconds
        if self.worldly:
            restored = () if mission.dispatcher.fleet.world else mission.following.items()
            mission.dispatcher.observe(mission.world(), mission.now)
        self.publish(list(restored))

    @rule()
    def lose_the_world(self):
        self.mission.now += 2.5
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

    # The operator

    @rule(age=st.sampled_from([1, 1, 1, 2, 4]))
    def approve(self, age):
        looked_at = self.plans[-min(age, len(self.plans))]
        if not looked_at.round:
            return
        with suppress(InputError):
            self.mission.dispatcher.approve(
                looked_at.round, looked_at.parameters.revision, self.mission.now
            )
            if self.plans[-1].state == Phase.PROPOSED:
                self.checker.consent = set(looked_at.assignments)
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
        before = self._learned()
        outcome = self._change(lambda: self._solve(request, once))
        if isinstance(outcome, Change):
            if race:
                self.toggle_target(TARGETS[start % len(TARGETS)])
            outcome = self._confirm(outcome)
        if outcome and not self.broken_disk:
            seen[outcome.status] += 1
            if once or not outcome.success:  # rules 5 and 3
                assert self._learned() == before
            if outcome.followed:
                assert set(request.assignments) <= set(outcome.assignments)

    def _solve(self, request, once):
        job = self.mission.supervision.prepare(request, 0, once=once)
        if not isinstance(job, SuggestionJob):
            return job
        return self.mission.supervision.commit(job, job.solve(), 0)

    def _confirm(self, change):
        supervision = self.mission.supervision
        self.deliver()
        self._flush()
        reply = supervision.confirm(
            change, supervision.rounds.answer_to(change.reply.parameters), 0
        )
        if reply.status == Status.STALE_ROUND:
            self.history.pop()
            self.deliver()
        return reply

    @rule(delta=st.sampled_from([0.3, 0.6, 0.8, 0.95]), alpha=st.sampled_from([0.6, 1.0, 1.5]))
    def set_parameters(self, delta, alpha):
        supervision = self.mission.supervision
        values = replace(supervision.revision.values, delta=delta, alpha=alpha)
        self._change(lambda: supervision.revisions.set(values, 0))
        self.deliver()

    @rule()
    def reset(self):
        if self._change(lambda: self.mission.supervision.reset("", 0)):
            assert not self._lessons()

    @precondition(lambda self: self.history and not self.broken_disk)
    @rule(at_once=st.booleans())
    def undo(self, at_once):
        """Rule 7."""
        values, lessons = self.history.pop()
        self.mission.supervision.undo("", 0)
        least_delta = self.mission.learning.bounds.delta[0]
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
            self.mission.dispatcher.submit(problem, "", self.mission.now)
            self.checker.consent, self.checker.editing_until = set(), -math.inf
            self.checker.shown = set()
        self.publish()

    @rule(seconds=st.sampled_from([0.0, 2.0, 8.0]))
    def edit(self, seconds):
        with suppress(InputError):
            self.mission.dispatcher.hold_review("me", 0, seconds, self.mission.now)
        if self.publish().editing or not seconds:
            self.checker.editing_until = self.mission.now + seconds if seconds else -math.inf

    @rule(floor=st.sampled_from([0.0, 0.6, 0.8, 0.9]))
    def set_floor(self, floor):
        self.mission.configure(min_intact=floor)
        self.publish()

    # The brakes: rule 2

    def _order(self, receipt):
        assert receipt.success and ("could not be stored" in receipt.message) == self.broken_disk
        self.publish()

    @rule(held=st.sampled_from([True, False, False]))
    def hold(self, held):
        self.checker.held = held
        self._order(self.mission.dispatcher.hold_dispatch(held))

    @precondition(lambda self: self.plans[-1].under_way or self.checker.shown)
    @rule(start=seeds)
    def call_back(self, start):
        choices = sorted({*self.plans[-1].under_way, *self.checker.shown})
        pair = choices[start % len(choices)]
        self.checker.called_back.add(pair)
        self._order(self.mission.dispatcher.cancel(*pair))

    @precondition(lambda self: self.checker.called_back)
    @rule()
    def allow(self):
        pair = min(self.checker.called_back)
        self.checker.called_back.remove(pair)
        self._order(self.mission.dispatcher.allow(*pair))

    @rule(robot=robots, in_service=st.booleans())
    def set_service(self, robot, in_service):
        with suppress(InputError):
            receipt = self.mission.dispatcher.set_service(robot, in_service)
            (self.checker.out.discard if in_service else self.checker.out.add)(robot)
            self._order(receipt)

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
        mission.restart_allocator()
        if unsaved:  # the reply said that they might be lost
            orders = mission.store.orders
            checker.held, checker.out = orders.held, set(orders.out_of_service)
            checker.called_back = set(orders.cancelled)
        checker.restart()
        self.plans, self.own_chances = [], {}
        self.deliver()

    @rule(least_delta=st.sampled_from([0.05, 0.75]))
    def restart_supervisor(self, least_delta):
        mission, (values, lessons) = self.mission, self._learned()
        self.break_disk(False)
        mission.learning = replace(mission.learning, bounds=Bounds(delta=(least_delta, 0.99)))
        mission.restart_supervisor()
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
            least = max(values.least_survival, mission.dispatching.min_intact) + 1e-9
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
        assert self.mission.supervision.revision.values in self.mission.learning.bounds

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
    wanted = int(os.environ.get("IRMRTA_STEPS", 4000))
    options = settings(
        max_examples=40,
        stateful_step_count=60,
        deadline=None,
        database=None,
        phases=["generate"],  # shrinking takes minutes
        suppress_health_check=list(HealthCheck),
    )
    expected = "dispatched", "withdrawn", "ended", "undone", "settled", "overridden", "below_floor"
    for number in range(wanted // 400):
        run_state_machine_as_test(seed(number)(Rules), settings=options)
        if seen["steps"] >= wanted and all(seen[word] for word in expected):
            break
    print({str(word): times for word, times in seen.items()})
    assert all(seen[word] for word in expected)
