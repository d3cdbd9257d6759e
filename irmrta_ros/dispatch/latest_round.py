"""All that dispatch knows of the latest round."""

from dataclasses import dataclass, field

from irmrta_ros.dispatch.availability import Names
from irmrta_ros.dispatch.freezing import Snapshot, Submission
from irmrta_ros.dispatch.proposing import Frozen
from irmrta_ros.domain.events import Event
from irmrta_ros.domain.records import AllocatorState, Assignment, Assignments, WaitReason
from irmrta_ros.domain.rules import Rules
from irmrta_ros.habits.guidance import Guidance


@dataclass
class LatestRound:
    """`frozen` and `proposal` are filled in once the worker has made them."""

    number: int = 0
    opened_at: float = 0.0
    submission: Submission | None = None
    reserved: Names = field(default_factory=Names)  # kept out of it
    frozen: Frozen | None = None
    proposal: AllocatorState = field(default_factory=AllocatorState)
    habit_picks: tuple[Event, ...] = ()
    gap: float = 0.0
    habits_outdated: bool = False  # by an operator, not by the learner
    direction: Guidance | None = None  # the last suggestion or undo for this round
    offered: set[Assignment] = field(default_factory=set)  # new pairs: proposed, or suggested since
    sent: frozenset[Assignment] | None = None  # once dispatched: all that it has had under way
    ended: set[Assignment] = field(default_factory=set)  # since it opened; these stay ended

    @property
    def kept(self) -> Assignments:
        """The pairs that its problem pins."""
        return self.frozen.round.kept if self.frozen else ()

    @property
    def excused(self) -> dict[Assignment, Rules]:
        """The stated rules that an operator has confirmed that each pair may break."""
        if not (self.frozen and self.direction and self.direction.past_rules):
            return {}
        return {pair: self.frozen.ruling.broken(pair) for pair in self.direction.suggested}

    def governs(self, pair: Assignment) -> bool:
        """Whether dispatching this round decides what becomes of a pair under way."""
        assert self.frozen
        return self.frozen.names.touch(pair)

    def is_behind(self, fleet: Snapshot, present: Names) -> bool:
        """Whether robots have become free, targets have come or the plan has changed since then."""
        assert self.frozen
        then, names = self.frozen.fleet, self.frozen.names
        robots_back = then.unavailable.robots - fleet.unavailable.robots
        call_backs_lifted = set(then.cancelled).difference(fleet.cancelled)
        steps_then, steps_now = (s and set(s.pairs) for s in (then.next_steps, fleet.next_steps))
        if self.ended or robots_back or call_backs_lifted or steps_then != steps_now:
            return True
        new_attempts = not fleet.tickets.items() <= then.tickets.items()
        return not self.submission and (new_attempts or not present.targets <= names.targets)

    def left_on_purpose(self) -> Names:
        """Who is idle because a submission or an operator had it so."""
        if self.submission:
            names, sent = self.submission.names, self.proposal.assignments
            robots = names.robots - {pair.robot for pair in sent}
            return Names(robots, names.targets - {pair.target for pair in sent})
        waiting = self.proposal.waiting if self.direction else ()
        targets = [item.target for item in waiting if item.reason != WaitReason.UNREACHABLE]
        return Names(targets=frozenset(targets))
