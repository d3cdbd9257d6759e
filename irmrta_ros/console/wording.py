"""Plans and previews in words for someone who knows nothing of optimisation."""

from irmrta_ros.console.edit_session import Preview
from irmrta_ros.core import Obstacle
from irmrta_ros.domain.records import AllocatorState, Assignments, Phase, Reply
from irmrta_ros.supervision.wording import attitude, later_rounds

SPOKEN = 3


def round_state(plan: AllocatorState) -> str:
    """What the latest round waits for."""
    if plan.state != Phase.PROPOSED:
        return "Dispatched" if plan.round else "Waiting for work"
    if plan.held or plan.world_stale:
        return "Proposed · dispatch is stopped"
    if plan.review_remaining < 0:
        return "Proposed · waiting for approval"
    if plan.editing:
        return f"Proposed · paused at {plan.review_remaining:g} s for an edit"
    return f"Proposed · dispatch in {plan.review_remaining:g} s"


def verdict(preview: Preview) -> tuple[str, str, str]:
    """A style, a headline and a reason."""
    once, learning = preview.once, preview.learning
    if not once.success:
        return "refused", "✕ Cannot be done", once.message
    effect = f"Your plan {attitude(once.before.true_intact, once.after.true_intact)}."
    if preview.draft.redirected:
        ended = _listed(preview.draft.redirected)
        return "overridden", "! Redirects a robot", f"It ends {ended}. {effect}"
    if not learning.success:
        return "overridden", "! Cannot be learned", f"{_obstacle(preview.alone)} {effect}"
    floor = preview.draft.round.problem.min_intact
    later = later_rounds(once.parameters.values, learning.parameters.values, floor)
    effect += f" If you have it learned: {later}"
    if learning.forgotten_rounds:
        numbers = ", ".join(map(str, learning.forgotten_rounds))
        effect += f" It contradicts round {numbers}, which would be forgotten."
    if preview.alone.success:
        return "learned", "✓ Can be learned", effect
    return "overridden", "! Needs an override", f"{_obstacle(preview.alone)} {effect}"


def _obstacle(reply: Reply) -> str:
    why = reply.explanation
    if why.cause == Obstacle.OUTRANKED:
        better, worse = _listed((why.blockers[0].pair,)), _listed(why.blockers[0].outranks)
        return f"However bold or cautious it is, the allocator prefers {better} to {worse}."
    reasons: dict[str, str] = {
        Obstacle.ALPHA_CLASH: "No one attitude to risk leads to all of these pairs together.",
        Obstacle.TOO_RISKY: "This takes more risk than the allocator may be taught to accept.",
        Obstacle.TOO_CAUTIOUS: f"Even at its most cautious it would send {_listed(why.rival)}.",
        Obstacle.OUTEARNED: f"For no more risk, {_listed(why.rival)} would earn more.",
    }
    return reasons.get(why.cause, reply.message)


def _listed(pairs: Assignments) -> str:
    more = f" and {len(pairs) - SPOKEN} more" if len(pairs) > SPOKEN else ""
    return ", ".join(f"{robot}\u00a0→\u00a0{target}" for robot, target in pairs[:SPOKEN]) + more
