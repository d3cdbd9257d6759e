"""The fleet as the allocator knows it: who is there, who is under way, and at what risk."""

import math
from collections.abc import Collection

from irmrta_ros.core import Problem
from irmrta_ros.core.problem import LEAST_SURVIVAL
from irmrta_ros.dispatch.availability import Availability, Names
from irmrta_ros.dispatch.estimator import Estimator
from irmrta_ros.dispatch.freezing import Snapshot, Submission, idle_chances
from irmrta_ros.dispatch.planned import NextSteps
from irmrta_ros.dispatch.policy import DispatchPolicy
from irmrta_ros.dispatch.removals import forget_lifted
from irmrta_ros.dispatch.store import AllocatorStore
from irmrta_ros.dispatch.trips import Trips
from irmrta_ros.domain import World
from irmrta_ros.domain.records import Assignment
from irmrta_ros.domain.rules import Rules
from irmrta_ros.domain.worker import Worker

Endings = dict[Assignment, str]  # pairs that are no longer under way, with the reasons


class FleetState:
    """`changed` is true if robots or targets have come or gone since the last round opened."""

    def __init__(self, store: AllocatorStore, policy: DispatchPolicy, worker: Worker) -> None:
        self.store, self.policy = store, policy
        self.availability = Availability(store)
        self.trips = Trips()
        self.estimator = Estimator(worker)
        self.changed = True
        self.next_steps: NextSteps | None = None
        self.awaits_plan = False
        self.site_rules: Rules = ()
        self.rules = store.orders.rules  # all that are in force

    @property
    def world(self) -> World | None:
        """The latest, however old."""
        return self.availability.world

    @property
    def has_work(self) -> bool:
        """Whether some robot is ready, and some target has none."""
        present = self.availability.present
        return bool(present.robots) and len(present.targets) > len(self.trips.pairs)

    @property
    def idle_survival(self) -> dict[str, float]:
        """By the latest estimate, for each robot that would be at risk even with no pair."""
        return self.estimator.estimate.idle_survival if self.estimator.estimate else {}

    @property
    def true_intact(self) -> float:
        """The true chance that every robot that is out stays intact, with or without a pair."""
        return math.prod(
            [*self.trips.chances.values(), *idle_chances(self.idle_survival, self.trips.pairs)]
        )

    def stale(self, now: float) -> bool:
        """Whether there has been a world, and it is too old."""
        return bool(self.world) and now - self.availability.heard_at > self.policy.world_timeout

    def model_trouble(self, now: float) -> str:
        """Why the estimate of the world cannot be relied on; empty if it can."""
        if self.estimator.fault:
            return f"the model has failed ({self.estimator.fault})"
        if self.estimator.busy_for(now) > self.policy.world_timeout:
            return "the model is slow to estimate the world"
        return ""

    def obstacle(self, now: float) -> str:
        """What keeps any proposal from going out; empty if nothing does."""
        if self.store.orders.held:
            return "dispatch is held"
        if self.stale(now):
            return "the world is stale"
        if self.world and not (self.estimator.estimate or self.estimator.fault):
            return "the world has yet to be estimated"
        return self.model_trouble(now)

    def observe(self, world: World, now: float) -> Endings:
        """Take in a world. The first one tells a restarted allocator what is under way."""
        first, before = self.world is None, self.availability.present
        self.availability.observe(world, now)
        if first:
            self.trips.restore(world)
        self.changed |= self.availability.present != before
        return self._end_unavailable()

    def track_tickets(self, tickets: dict[str, int], retried: Collection[str]) -> Endings:
        """Take in a site's open tasks. A trip or a call back ends with its attempt.

        The exception is a task that is `retried` after a failure: its call backs stay.
        """
        before, self.availability.tickets = self.availability.tickets, tickets
        over = {task for task, ticket in before.items() if tickets.get(task) != ticket}
        cancelled = self.store.orders.cancelled
        staying = tuple(
            pair
            for pair in cancelled
            if pair.target in tickets and (pair.target in retried or pair.target not in over)
        )
        if staying != cancelled:
            self.store.enforce(cancelled=staying)
            self.availability.refresh()
        forget_lifted(self.store)
        self.changed |= bool(over)
        return self.end(
            {pair: "its attempt has ended" for pair in self.trips.pairs if pair.target in over}
        )

    def obey_rules(self, added: Rules) -> None:
        """Put in force the site file's rules, and these of the operators."""
        if added != self.store.orders.rules:
            self.store.enforce(rules=added)
        before, self.rules = self.rules, (*self.site_rules, *added)
        if self.rules != before:
            self.changed = True
            self.estimator.hurry()

    def obey_orders(self) -> Endings:
        """Take in a change of the standing orders."""
        forget_lifted(self.store)
        self.changed = True
        return self._end_unavailable()

    def end_hopeless(self, now: float) -> Endings:
        """End the pairs that the estimates have shown to be hopeless for long enough."""
        assert self.estimator.estimate
        idle_intact = max(
            math.prod(idle_chances(self.idle_survival, self.trips.pairs)), LEAST_SURVIVAL
        )
        floor = self.policy.min_intact / idle_intact  # what is left for the pairs under way
        return self.end(self.trips.reconsider(self.estimator.estimate, floor, now))

    def submission(self, problem: Problem) -> Submission:
        """A user's problem, as it stands to the world now."""
        names = Names(frozenset(problem.robots), frozenset(problem.targets))
        if not self.world:
            return Submission(problem, names, Names())
        robots = names.robots.difference(self.world.robots)
        return Submission(
            problem, names, Names(robots, names.targets.difference(self.world.targets))
        )

    def snapshot(self, submission: Submission | None, reserved: Names) -> Snapshot:
        """What a round needs to know, for a submission or else for the world."""
        orders, present = self.store.orders, self.availability.present
        robots, targets = frozenset(orders.out_of_service), frozenset[str]()
        if self.world and submission:
            robots |= submission.names.robots - submission.foreign.robots - present.robots
            targets = submission.names.targets - submission.foreign.targets - present.targets
        elif self.world:
            robots |= frozenset(self.world.robots) - present.robots
        return Snapshot(
            under_way=self.trips.chances,
            submitted=self.trips.submitted,
            cancelled=orders.cancelled,
            unavailable=Names(robots, targets),
            reserved=reserved,
            min_intact=self.policy.min_intact,
            tickets=self.availability.tickets,
            idle_survival=self.idle_survival,
            next_steps=None if submission else self.next_steps,
            rules=self.rules,
            sent_home=orders.sent_home,
            world_ruling=self.estimator.estimate.ruling if self.estimator.estimate else None,
        )

    def _end_unavailable(self) -> Endings:
        if self.store.orders.stopped:
            return self.end(dict.fromkeys(self.trips.pairs, "every robot is stopped"))
        reasons = {pair: self.availability.why_not(pair) for pair in self.trips.pairs}
        return self.end({pair: reason for pair, reason in reasons.items() if reason})

    def end(self, reasons: Endings) -> Endings:
        """End these pairs."""
        self.trips.end(reasons)
        self.changed |= bool(reasons)
        return reasons
