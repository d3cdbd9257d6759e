"""What is stuck or failing, for the log, `irmrta status` and /diagnostics."""

import math
from collections.abc import Iterable, Iterator

from irmrta_ros.core.wording import count, some
from irmrta_ros.dispatch.freezing import NAMED_ROBOTS
from irmrta_ros.dispatch.machine import Machine
from irmrta_ros.dispatch.reasons import WITHHELD, with_rule
from irmrta_ros.domain.events import DispatchStatus, Event, EventKind, shown_chance
from irmrta_ros.domain.health import Health, Level, verdict
from irmrta_ros.domain.records import AllocatorState, Assignment, Phase, WaitingTarget, WaitReason

MOST_UNCONFIRMED = 12  # that are named in one sentence


class Alerts:
    """Times how long things have waited. An alert's words stay the same for as long as it holds."""

    def __init__(self, machine: Machine) -> None:
        self._machine = machine
        self._waiting_since: dict[str, float] = {}
        self._explained = AllocatorState()
        self._reasons: dict[str, WaitingTarget] = {}
        self._proposed: dict[str, str] = {}

    def current(self, shown: AllocatorState, now: float) -> tuple[Event, ...]:
        """The faults, then stored names that the fleet lacks, then what has waited too long."""
        faults = (Event(EventKind.FAULT, text, Level.ERROR) for text in self._faults(now) if text)
        return (*faults, *self._unknown_names(), *self._withheld(shown), *self._stuck(shown, now))

    def _faults(self, now: float) -> Iterator[str]:
        fleet, proposer = self._machine.fleet, self._machine.proposer
        yield fleet.model_trouble(now)
        if proposer.busy_for(now) > fleet.policy.world_timeout + fleet.policy.deadline:
            yield "the next round is slow to be made"
        if proposer.fault:
            yield f"no round can be made ({proposer.fault})"
        if fleet.store.fault:
            yield f"orders are in force, but a restart may undo them: {fleet.store.fault}"

    def _unknown_names(self) -> Iterator[Event]:
        """Orders and habits are stored by name, so they go astray if a robot is renamed."""
        machine, fleet = self._machine, self._machine.fleet
        if not (estimate := fleet.estimator.estimate):
            return
        orders, robots = fleet.store.orders, estimate.rows
        texts = [
            f"{robot} is out of service, but the fleet has no robot of that name; if it was "
            f"renamed, take out its new name too, and run `irmrta service {robot} in`"
            for robot in orders.out_of_service
            if robot not in robots
        ]
        texts += [
            f"{robot} is called back from {target}, but the fleet has no robot of that name; "
            f"`irmrta allow {robot}` ends that"
            for robot, target in orders.cancelled
            if robot not in robots and target in estimate.columns
        ]
        for habit in machine.guidance.taste.habits:
            robot, feature = habit.term.robot, habit.term.feature
            # A large world may be estimated with no features at all.
            lost_feature = feature and estimate.features and feature not in estimate.features
            if lost_feature or (robot and robot not in robots):
                texts.append(
                    f"a stored habit is about {robot or feature}, which the fleet no longer has, "
                    f"so it has no effect; `irmrta habits --forget {habit.name}` drops it"
                )
        yield from (Event(EventKind.FAULT, text, Level.WARN) for text in texts[:NAMED_ROBOTS])

    def _withheld(self, shown: AllocatorState) -> Iterator[Event]:
        """Work that only a learned habit holds back is put to the operator at once."""
        fleet = self._machine.fleet
        if self._machine.guidance.taste.least_liking == -math.inf:
            return
        waiting = fleet.availability.present.targets if fleet.world else _targets(shown.waiting)
        unserved = sorted(waiting - _targets(fleet.trips.pairs))
        held = [name for name in unserved if self.why_waiting(name, shown).startswith(WITHHELD)]
        if held:
            others = f" and {count(len(held) - 1, 'other')}" if held[1:] else ""
            text = (
                f"{WITHHELD} robots from {held[0]}{others}; send one yourself, or see "
                "`irmrta habits`"
            )
            yield Event(EventKind.WAITING, text, Level.WARN, target=held[0])

    def _stuck(self, shown: AllocatorState, now: float) -> Iterator[Event]:
        fleet, review = self._machine.fleet, self._machine.review
        patience = fleet.policy.stuck_after
        unserved = fleet.availability.present.targets - {pair.target for pair in fleet.trips.pairs}
        self._waiting_since = {target: self._waiting_since.get(target, now) for target in unserved}
        proposed = set()
        if shown.state == Phase.PROPOSED:
            proposed = {pair.target for pair in shown.assignments}
            if review.deserted:
                text = "an editor has left with an edit unsent, so the proposal needs an approval"
                yield Event(EventKind.PROPOSED, text, Level.WARN)
            elif (review.countdown < 0 or review.keepers) and now - review.began_at > patience:
                awaited = "an edit" if review.keepers else "an approval"
                text = f"a proposal has waited over {patience:g} s for {awaited}"
                yield Event(EventKind.PROPOSED, text, Level.WARN)
        stuck = [
            (since, target)
            for target, since in self._waiting_since.items()
            if now - since > patience and target not in proposed
        ]
        if stuck:
            _, oldest = min(stuck)
            more = len(stuck) - 1
            others = f", as {'has' if more == 1 else 'have'} {count(more, 'other')}" if more else ""
            why = self.why_waiting(oldest, shown)
            text = f"{oldest} has waited over {patience:g} s{others}: {why}"
            yield Event(EventKind.WAITING, text, Level.WARN, target=oldest)

    def why_waiting(self, target: str, shown: AllocatorState) -> str:
        """The reason of the latest round, unless the latest estimate has overtaken it."""
        fleet = self._machine.fleet
        if shown is not self._explained:
            self._explained, self._reasons = shown, {item.target: item for item in shown.waiting}
            self._proposed = {pair.target: pair.robot for pair in shown.assignments}
        estimate, item = fleet.estimator.estimate, self._reasons.get(target)
        if shown.state == Phase.PROPOSED and target in self._proposed:
            return f"{self._proposed[target]} is proposed for it"
        if fleet.next_steps and (reason := fleet.next_steps.why_waiting(target)):
            if not (estimate and fleet.rules):
                return reason
            free = sorted(fleet.availability.present.robots)
            return with_rule(reason, target, estimate, free, fleet.trips.pairs)
        if estimate and (obstacle := estimate.why_nobody(target)):
            return obstacle
        if fleet.world and not fleet.availability.present.robots:
            return "no robot is ready"
        if not item:
            return "it is in no round yet"
        robots_freed = item.reason == WaitReason.NO_ROBOT and self._machine.latest.ended
        if robots_freed or item.reason == WaitReason.UNREACHABLE:
            return "it waits for a round"
        return item.message


def _targets(items: Iterable[Assignment | WaitingTarget]) -> frozenset[str]:
    return frozenset(item.target for item in items)


def stop_report(status: DispatchStatus) -> str:
    """Which robots have confirmed a stop."""
    if status.unconfirmed:
        outcome = f"not confirmed by {some(status.unconfirmed, MOST_UNCONFIRMED)}"
    elif status.confirmed:
        outcome = "all have confirmed"
    else:
        outcome = "none has confirmed"
    homing = f", but {some(status.sent_home)} may drive home" * bool(status.sent_home)
    return f"every robot is told to stop{homing}, and dispatch is held: {outcome}"


def warnings(plan: AllocatorState, status: DispatchStatus) -> list[str]:
    """All that keeps the allocator from working as usual, or makes its work risky."""
    intact = min(status.true_intact, shown_chance(plan, status))
    risky = f"the true chance of no damage is {intact:.0%}, below {status.warn_below:.0%}"
    unproven = "the optimal allocation was not proven in time"
    found = {
        "waiting for risk parameters from the supervisor": not plan.parameters.revision,
        "there is no fresh world, so nothing is dispatched": plan.world_stale,
        f"round {plan.round} is withdrawn": status.withdrawn and bool(status.alerts),
        stop_report(status): status.stopped,
        "dispatch is held": plan.held and not status.stopped,
        f"{unproven} (within {status.gap:.2%} of the best)": not plan.proven,
        risky: intact < status.warn_below,
    }
    texts = [text for text, applies in found.items() if applies]
    return texts + [alert.message for alert in status.alerts]


def allocator_health(plan: AllocatorState, status: DispatchStatus) -> Health:
    """The allocator's warnings and figures, for /diagnostics."""
    health = verdict(
        warnings(plan, status),
        round=plan.round,
        revision=plan.parameters.revision,
        under_way=len(plan.under_way),
        true_intact=shown_chance(plan, status),
        perceived_intact=plan.assessment.perceived_intact,
        state=status.state,
    )
    worst = max([health.level, *(alert.level for alert in status.alerts)])
    return Health(worst, health.message, health.values)
