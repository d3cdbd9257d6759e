"""What the system says now, and what a draft would do."""

from dataclasses import dataclass

from irmrta_ros.domain.events import DispatchStatus
from irmrta_ros.domain.records import AllocatorState, Assignment, Phase, Reply
from irmrta_ros.domain.round import Round
from irmrta_ros.editing.draft import Draft


@dataclass(frozen=True)
class DispatchView:
    """The allocator's latest messages. `round` is None until its problem has arrived."""

    plan: AllocatorState
    status: DispatchStatus
    round: Round | None


@dataclass(frozen=True)
class Preview:
    """What a draft would do under one revision."""

    draft: Draft
    revision: int
    once: Reply
    alone: Reply  # learning, by parameters alone
    overriding: Reply | None = None

    @property
    def learning(self) -> Reply:
        """The reply that "Apply and learn" would get."""
        return self.overriding if self.overriding and self.overriding.success else self.alone

    def allows(self, once: bool) -> bool:
        """Whether it can be applied in that way. A redirection is never learned."""
        return self.once.success and (once or (self.learning.success and not self.draft.redirected))

    @property
    def chances(self) -> tuple[float, float]:
        """The true chance of no damage, before and after."""
        return self.once.before.true_intact, self.once.after.true_intact

    def alarming(self, warn_below: float) -> bool:
        """Whether it lowers that chance, to below the level of a warning."""
        before, after = self.chances
        return after < min(warn_below, before)


def pair_kinds(plan: AllocatorState, draft: Draft | None) -> dict[Assignment, str]:
    """Each pair worth showing: dispatched, proposed, added, removed, or under way but ending."""
    proposed = plan.assignments if plan.state == Phase.PROPOSED else ()
    kinds = dict.fromkeys(proposed, "proposed") | dict.fromkeys(plan.under_way, "dispatched")
    if draft:
        before, after = set(draft.base), set(draft.assignments)
        for pair in kinds.keys() & before - after:
            kinds[pair] = "ending" if kinds[pair] == "dispatched" else "removed"
        kinds |= {pair: "added" for pair in draft.assignments if pair not in before}
    return kinds
