"""The rules of docs/dispatch.md on a site, with habits on and the simulator as the fleet."""

import math
import tempfile
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from types import MappingProxyType

import numpy as np
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule

from irmrta_ros.core import InputError
from irmrta_ros.domain.records import Assignment, Cause, Phase
from irmrta_ros.domain.round import named
from irmrta_ros.domain.tasks import Stage, Task
from irmrta_ros.sites.queue import SAVE_CLOCK
from irmrta_ros.sites.standing import HORIZON
from support.banded_site import (
    RATE,
    ROBOTS,
    SITE,
    STATED,
    TASKS,
    best_chance,
    breaks,
    prefers_the_worse,
)
from support.rule_checker import RuleChecker, explore
from support.small_sites import SiteMission

robots, tasks, seeds = st.sampled_from(ROBOTS), st.sampled_from(TASKS), st.integers(0, 999)
seen = Counter()


def by_attempt(pairs, tickets):
    return tuple(Assignment(robot, f"{task}#{tickets.get(task)}") for robot, task in pairs)


class SiteRules(RuleBasedStateMachine):
    """The checker is shown each task with its ticket, so a new attempt is a new target: rule 9."""

    allocating = MappingProxyType({})

    @initialize(
        start=seeds,
        review=st.sampled_from([math.inf, 3.0, math.inf, 0.0]),
        floor=st.sampled_from([0.0, 0.85, 0.9]),
    )
    def begin(self, start, review, floor):
        self.folder, self.floor = tempfile.TemporaryDirectory(), floor
        self.mission = SiteMission(
            Path(self.folder.name),
            SITE,
            review,
            "habits",
            start,
            min_intact=floor,
            **self.allocating,
        )
        self.loop, self.checker = self.mission.loop, RuleChecker(review)
        self.plans = []  # the last few, as published and by attempt
        self.stopped = set()  # out of service, and not coming home
        self.added_at = {}  # by task, on the loop's own clock
        self.uncounted = 0.0  # seconds that jumps of the clock may have hidden
        self.restored = ()
        self.proposed = set()  # attempts, which an operator may have taken out of their round
        self.confirmed = {}  # by attempt, the rules in force when an operator let it pass them
        self.loop.watchers.append(self.watch)
        self.mission.step()
        for place, name in enumerate(TASKS[:3]):
            self.add(name, start + place)

    def teardown(self):
        if hasattr(self, "mission"):
            self.loop.close()
            self.folder.cleanup()

    # The checks of what is published

    def watch(self, topic, record):
        if topic == "allocation":
            self.see(record)
        elif topic == "guidance":
            self.checker.note_guidance(record, by_attempt(record.suggested, self.round_tickets()))
            self.check_learned(record)
        elif topic == "events":
            seen[record.kind] += 1

    def round_tickets(self):
        frozen = self.mission.dispatcher.round
        return frozen.notes.tickets if frozen else {}

    def see(self, plan):
        tickets = self.round_tickets()
        picks = [replace(p, target=f"{p.target}#{tickets.get(p.target)}") for p in plan.picks]
        judged = replace(
            plan,
            assignments=by_attempt(plan.assignments, tickets),
            under_way=by_attempt(plan.under_way, self.mission.coordinator.tickets),
            picks=tuple(picks),
        )
        self.proposed.update(judged.assignments)
        left = self.checker.see(judged, self.mission.now, self.restored)
        self.plans = [*self.plans[-3:], (plan, judged)]
        if left:
            assert best_chance(self.mission, plan, self.stopped) >= self.floor  # rule 8
        assert not left.intersection(self.unconfirmed(plan))  # rule 11

    def unconfirmed(self, plan):
        """The attempts under way that break a "never" which no operator has let them pass."""
        found, queue = set(), self.mission.coordinator.queue.open
        attempts = by_attempt(plan.under_way, self.mission.coordinator.tickets)
        for (name, task), attempt in zip(plan.under_way, attempts, strict=True):
            for stated in self.mission.dispatcher.machine.guidance.rules:
                broken = breaks(stated, name, queue[task].task)
                if broken and stated not in self.confirmed.get(attempt, ()):
                    found.add(attempt)
                seen["past a rule"] += broken
        return found

    def check_learned(self, guidance):
        """Rule 12."""
        if guidance.taste.least_liking > -math.inf:
            assert guidance.taste.habits and sum(self.mission.supervision.habits().corrected) >= 3
        assert not prefers_the_worse(guidance)

    # The world

    @rule(steps=st.sampled_from([1, 2, 4, 7, 42]))
    def pass_time(self, steps):
        for _ in range(steps):
            self.mission.step()
            self.restored = ()
            self.see(self.mission.plan)
        if self.mission.now > 2:
            self.check_risk()
            assert not self.unconfirmed(self.mission.plan)  # a new rule has called them back

    def check_risk(self):
        """Rule 8."""
        plan = self.mission.plan
        best = best_chance(self.mission, plan, self.stopped)
        assert self.mission.status.true_intact <= best + 1e-9
        seen["at risk with no task"] += best < 1 and not plan.under_way
        seen["standing in heat"] += best < math.exp(-RATE * HORIZON / 2)

    @rule(name=tasks, start=seeds)
    def add(self, name, start, deadlines=(0, 20, 40)):
        """A task of that name is replaced, perhaps by its very like."""
        rng, known = np.random.default_rng(start), self.mission.coordinator.queue.open.get(name)
        at = float(rng.choice([2.75, 7.25, 12.25])), float(rng.choice([1.75, 5.75]))
        task = Task(name, at, 100.0, duration=1.0, deadline=float(rng.choice(deadlines)))
        if known:
            self.mission.replace(known.task if start % 2 else task)
            seen["replaced"] += 1
        else:
            self.mission.add(task)
        self.added_at[name] = self.mission.now, self.uncounted

    @rule(name=tasks, start=seeds)
    def add_what_is_due_too_soon(self, name, start):
        """Otherwise a fleet that looks ahead would hardly ever let a task expire."""
        self.add(name, start, deadlines=[1.5])
        self.pass_time(4)

    @precondition(lambda self: self.mission.plan.under_way)
    @rule()
    def fail_an_attempt(self):
        self.mission.simulation.orders.end(self.mission.plan.under_way[0].robot, False, "blocked")
        self.pass_time(1)

    @rule(offset=st.sampled_from([0.0, 3600.0, -3600.0, 1.8e9]), restart=st.booleans())
    def change_the_clock(self, offset, restart):
        self.loop.clock_offset = offset
        self.uncounted += 0.5 + SAVE_CLOCK * restart
        self.restart_allocator() if restart else self.pass_time(1)

    # The operator

    @rule(age=st.sampled_from([1, 1, 1, 2, 4]))
    def approve(self, age):
        plan, judged = self.plans[-min(age, len(self.plans))]
        before = self.checker.consent
        if self.mission.plan.state == Phase.PROPOSED:
            self.checker.consent = set(judged.assignments)
        try:
            self.loop.call(
                "approve_round", round=plan.round or -1, revision=plan.parameters.revision
            )
        except InputError:
            self.checker.consent = before

    @rule(name=tasks, start=seeds)
    def approve_after_a_replacement(self, name, start):
        plan, _ = looked_at = self.plans[-1]
        self.add(plan.assignments[0].target if plan.assignments else name, start)
        self.pass_time(1)
        self.plans.append(looked_at)
        self.approve(1)

    @precondition(lambda self: self.mission.plan.round)
    @rule(name=robots, task=tasks, once=st.booleans(), override=st.booleans())
    def suggest(self, name, task, once, override):
        plan = self.mission.plan
        others = [p for p in plan.assignments if p.robot != name and p.target != task]
        pairs = (*others, Assignment(name, task))
        reply = self.mission.suggest(pairs, once, round=plan.round, override=override)
        seen["followed"] += reply.followed

    @precondition(lambda self: self.mission.plan.state == Phase.PROPOSED)
    @rule(once=st.booleans())
    def take_a_pair_out(self, once):
        plan = self.mission.plan
        self.mission.suggest(plan.assignments[:-1], once, round=plan.round)

    @precondition(lambda self: self.mission.plan.state == Phase.PROPOSED)
    @rule(start=seeds)
    def teach_another_robot(self, start):
        frozen, plan = self.mission.dispatcher.round, self.mission.plan
        last, busy = plan.assignments[-1:], dict(plan.assignments)
        options = [
            pair
            for pair in named(frozen.problem, np.argwhere(frozen.problem.allowed))
            if pair.robot not in busy and last and pair.target == last[0].target
        ]
        if options:
            pairs = (*plan.assignments[:-1], options[start % len(options)])
            seen["followed"] += self.mission.suggest(pairs, round=plan.round).followed
            self.learn()

    @rule(stated=st.sampled_from(STATED))
    def add_or_remove_a_rule(self, stated):
        known = self.mission.supervision.rules.added
        if stated in known:
            self.loop.call("remove_rule", name=known[known.index(stated)].name)
        else:
            self.mission.add_rule(stated)

    @precondition(lambda self: self.mission.dispatcher.round)
    @rule(confirm=st.booleans())
    def send_what_a_rule_forbids(self, confirm):
        if STATED[2] not in self.mission.supervision.rules.added:
            self.add_or_remove_a_rule(STATED[2])
            self.pass_time(2)
        frozen, plan = self.mission.dispatcher.round, self.mission.plan
        if not frozen:
            return
        for pair in named(frozen.problem, np.argwhere(frozen.problem.rewards < 0)[:1]):
            others = [p for p in plan.assignments if p.robot != pair[0] and p.target != pair[1]]
            if confirm:
                for attempt in by_attempt((*others, pair), self.round_tickets()):
                    self.confirmed[attempt] = (
                        self.mission.dispatcher.machine.latest.frozen.fleet.rules
                    )
            options = {"round": plan.round, "override": True}
            reply = self.mission.suggest((*others, pair), True, confirm, **options)
            assert confirm or not reply.success

    @rule()
    def learn(self):
        if self.mission.learner.work():
            self.mission.sync()
            seen["habits"] += self.mission.supervision.revision.cause == Cause.HABITS

    @rule()
    def undo(self):
        with suppress(InputError):
            self.mission.undo()

    @rule(held=st.sampled_from([True, False, False]))
    def hold(self, held):
        self.checker.held = held
        self.loop.call("hold_dispatch", data=held)

    @precondition(lambda self: self.mission.plan.under_way)
    @rule()
    def call_back(self):
        pair = self.mission.plan.under_way[0]
        self.checker.called_back.update(by_attempt([pair], self.mission.coordinator.tickets))
        self.loop.call("cancel_pair", **pair._asdict())

    @rule(name=robots, order=st.sampled_from(["in", "in", "out", "home first"]))
    def set_service(self, name, order):
        (self.checker.out.discard if order == "in" else self.checker.out.add)(name)
        (self.stopped.add if order == "out" else self.stopped.discard)(name)
        service = "set_robot_service" + "_home_first" * (order == "home first")
        self.loop.call(service, robot=name, in_service=order == "in")

    @precondition(lambda self: self.mission.plan.under_way)
    @rule()
    def stop_a_robot_on_its_way(self):
        name = self.mission.plan.under_way[0].robot
        self.pass_time(5)
        self.set_service(name, "out")
        self.pass_time(2)
        before = self.mission.place(ROBOTS.index(name)).copy()
        self.pass_time(2)
        fetched = any(event.robot == name for event in self.mission.told("damaged"))
        assert fetched or all(self.mission.place(ROBOTS.index(name)) == before)

    @rule(restart=st.booleans())
    def stop_every_robot(self, restart):
        """Rule 2."""
        out, self.checker.held = self.stopped, True
        self.loop.call("stop_fleet")
        self.stopped, before = set(ROBOTS), self.mission.world()
        if restart:
            self.restart_allocator()
        self.pass_time(4)
        after = self.mission.world()
        for row, name in enumerate(ROBOTS):
            fetched = name not in before.ready_robots()
            assert fetched or all(before.robot_positions[row] == after.robot_positions[row])
        self.stopped = out
        self.hold(False)
        self.pass_time(1)

    @rule(name=tasks, value=st.sampled_from(["90", "110"]), urgent=st.sampled_from(["yes", "no"]))
    def change_a_task_and_approve_what_was_shown_before(self, name, value, urgent):
        """Rule 9."""
        looked_at = self.plans[-1]
        if name in self.mission.coordinator.queue.open:
            self.loop.call("edit_task", name=name, values={"value": value, "urgent": urgent})
            self.pass_time(1)
            self.plans.append(looked_at)
            self.approve(1)

    @rule()
    def restart_allocator(self):
        self.restored = by_attempt(self.mission.plan.under_way, self.mission.coordinator.tickets)
        self.checker.restart()
        self.plans = []
        self.mission.restart_allocator()
        self.pass_time(1)

    @rule()
    def restart_supervisor(self):
        self.mission.restart_supervisor()

    # What always holds

    @invariant()
    def a_call_back_is_for_a_task_that_is_still_the_same(self):
        """Rule 9. Only a retry after a failure keeps the task's call backs."""
        seen["steps"] += 1
        for name, task in self.mission.status.called_back:
            state = self.mission.coordinator.queue.open[task]
            attempt = Assignment(name, f"{task}#{state.ticket}")
            assert state.failed_by or attempt in self.checker.called_back | self.proposed

    @invariant()
    def a_task_expires_when_its_own_time_is_up(self):
        """Rule 10."""
        latest, (listed, time) = {}, self.loop.call("list_tasks")
        for state in listed.tasks:
            latest.setdefault(state.task.name, state)
        for name, (added_at, uncounted) in self.added_at.items():
            state, age = latest[name], self.mission.now - added_at
            if state.state == Stage.EXPIRED:
                seen["expired"] += 1
                assert age >= state.task.deadline > 0
            elif state.state.open and state.task.deadline:
                lost = state.due - time - (state.task.deadline - age)
                assert -1e-6 <= lost <= self.uncounted - uncounted + 1e-6


class LookingAhead(SiteRules):
    allocating = MappingProxyType({"look_ahead": True, "plan_time": 0.0})

    @invariant()
    def the_planner_never_fails_and_every_task_in_the_world_has_an_entry(self):
        assert not self.mission.allocator.look_ahead.trouble
        fleet, timetable = self.mission.dispatcher.fleet, self.mission.timetable
        if fleet.world and not fleet.stale(self.mission.now):
            assert set(fleet.world.targets) <= {entry.task for entry in timetable.entries}
            assert all(entry.reason for entry in timetable.left_out)


def test_the_rules_hold_while_it_looks_ahead():
    seen.clear()
    expected = "dispatched", "withdrawn", "replaced", "followed", "expired", "past a rule"
    explore(LookingAhead, seen, expected, steps=600, length=50)


def test_the_rules_hold_on_a_site_with_habits():
    seen.clear()
    expected = "dispatched", "withdrawn", "replaced", "followed", "habits", "expired"
    expected += "at risk with no task", "standing in heat", "past a rule"
    explore(SiteRules, seen, expected, steps=1200, length=50)
