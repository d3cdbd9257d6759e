"""Plans and previews in words for someone who knows nothing of optimisation."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from irmrta_ros.core import Obstacle
from irmrta_ros.core.wording import describe_change, some
from irmrta_ros.domain.records import AllocatorState, Assignment, Phase, Reply
from irmrta_ros.editing.preview import Preview
from irmrta_ros.habits.wording import PHRASES
from irmrta_ros.supervision.wording import LEARNS_SLOWLY, later_rounds

SPOKEN = 3
AGREES = "This round already agrees with your edit, which still holds the countdown."
STRIKING = 0.5  # standard deviations of a feature


class Verdict(NamedTuple):
    """A preview in words."""

    style: str
    headline: str
    reason: str = ""
    later: str = ""  # what learning it would mean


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


def verdict(preview: Preview, warn_below: float) -> Verdict:
    """Danger comes before whether the plan can be learned."""
    if not preview.once.success:
        return Verdict("refused", "Cannot be done", preview.once.message)
    if broken := _broken_rules(preview):
        return Verdict(
            "refused", "Breaks a rule", broken, "It can go just this once, if you confirm."
        )
    if preview.draft.redirected:
        reason = f"It ends {listed(preview.draft.redirected)}."
        found = Verdict("overridden", "Redirects a robot", reason, "A redirection is not learned.")
    elif not preview.learning.success:
        found = Verdict("overridden", "Cannot be learned", _obstacle(preview.alone))
    elif not preview.alone.success:
        found = Verdict(
            "overridden", "Needs an override", _obstacle(preview.alone), _later(preview)
        )
    else:
        found = Verdict("learned", "Can be learned", _least_change(preview), _later(preview))
    if not preview.alarming(warn_below):
        return found
    reason = f"It is below the warning level of {warn_below:.0%}. {found.reason}"
    return Verdict("refused", "Much riskier", reason.strip(), found.later)


def question(preview: Preview, warn_below: float, overrules: bool) -> str:
    """What a plan has to be confirmed by; empty if it need not be."""
    doubts = [broken] if (broken := _broken_rules(preview)) else []
    if preview.alarming(warn_below):
        before, after = preview.chances
        doubts.append(
            f"The chance that no robot is damaged falls from {before:.0%} to {after:.0%}."
        )
    if overrules:
        doubts.append("Someone else is editing this round, and their changes are not in your plan.")
    return " ".join([*doubts, "Send this plan all the same?"]) if doubts else ""


def listed(pairs: Sequence[Assignment]) -> str:
    """A few pairs, and how many more there are."""
    return some([f"{robot}\u00a0→\u00a0{target}" for robot, target in pairs], SPOKEN)


def _broken_rules(preview: Preview) -> str:
    return " ".join(f"{listed([pair])}: {why}." for pair, why in preview.draft.broken_rules.items())


def _least_change(preview: Preview) -> str:
    before, after = preview.once.parameters.values, preview.alone.parameters.values
    if before == after:
        return ""
    return f"The least change of parameters is {describe_change(before, after)}."


def _later(preview: Preview) -> str:
    learning = preview.learning
    if learning.message.endswith(LEARNS_SLOWLY):
        towards = " and ".join(_leanings(preview)) or "choices like this one"
        return f"Later rounds lean a little towards {towards}, and more once other edits agree."
    floor = preview.draft.round.problem.min_intact
    later = later_rounds(preview.once.parameters.values, learning.parameters.values, floor)
    if learning.forgotten_rounds:
        numbers = ", ".join(map(str, learning.forgotten_rounds))
        later += f" It contradicts round {numbers}, which would be forgotten."
    return later


def _leanings(preview: Preview) -> list[str]:
    """The two features in which the added pairs differ most from those that they replace."""
    draft = preview.draft
    problem, (before, after) = draft.round.problem, preview.chances
    added = tuple(set(draft.assignments).difference(draft.base))
    dropped = tuple(set(draft.base).difference(draft.assignments))
    if not (added and dropped):
        return ["more risk" if after < before else "less risk"]
    new, old = (problem.flat(draft.round.indexed(pairs)) for pairs in (added, dropped))
    shifts = {}
    for name, values in problem.features.items():
        if spread := np.std(values[problem.allowed]):
            shifts[name] = (values.take(new).mean() - values.take(old).mean()) / spread
    striking = sorted(
        (n for n in shifts if abs(shifts[n]) > STRIKING), key=lambda n: -abs(shifts[n])
    )
    words = (PHRASES.get(name, (f"less {name}", f"more {name}")) for name in striking[:2])
    return [pair[int(shifts[name] > 0)] for name, pair in zip(striking, words, strict=False)]


def _obstacle(reply: Reply) -> str:
    why = reply.explanation
    if why.cause == Obstacle.OUTRANKED:
        better, worse = listed((why.blockers[0].pair,)), listed(why.blockers[0].outranks)
        return f"However bold or cautious it is, the allocator prefers {better} to {worse}."
    reasons: dict[str, str] = {
        Obstacle.ALPHA_CLASH: "No one attitude to risk leads to all of these pairs together.",
        Obstacle.TOO_RISKY: "This takes more risk than the allocator may be taught to accept.",
        Obstacle.TOO_CAUTIOUS: f"Even at its most cautious it would send {listed(why.rival)}.",
        Obstacle.OUTEARNED: f"For no more risk, {listed(why.rival)} would earn more.",
    }
    return reasons.get(why.cause, reply.message)
