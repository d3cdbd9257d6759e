"""Plans and replies as text for a terminal."""

import re
from collections.abc import Sequence

from irmrta_ros.core import Assessment
from irmrta_ros.core.wording import figure
from irmrta_ros.domain.events import Event
from irmrta_ros.domain.records import (
    AllocatorState,
    Phase,
    Pick,
    Reply,
    Revision,
    WaitingTarget,
    spell,
)


def table(rows: Sequence[Sequence[str]]) -> list[str]:
    """Rows as indented lines, with the columns lined up."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def exact(values: Revision) -> str:
    """Parameters as options, with every digit: an answer on a boundary needs them to replay."""
    return f"--alpha {values.alpha!r} --beta {values.beta!r} --delta {values.delta!r}"


def allocation_lines(
    picks: Sequence[Pick], waiting: Sequence[WaitingTarget], totals: Assessment
) -> list[str]:
    """The pairs, the targets left waiting, and the totals."""
    rows = [
        (
            f"{pick.robot}:{pick.target}",
            str(pick.basis),
            figure(pick.reward),
            f"{pick.survival:.1%}",
            figure(pick.score) if pick.survival < 1 else "no risk",
            f"{pick.runner_up} ({figure(pick.runner_up_score)})" if pick.runner_up else "-",
        )
        for pick in picks
    ]
    header = "pair", "basis", "reward", "survival", "score", "runner-up"
    return [
        *(table([header, *rows]) if rows else ["  nobody is sent"]),
        *(f"  {item.target} waits: {item.message}" for item in waiting),
        f"  This earns {figure(totals.reward)}, and uses {totals.budget_used:.0%} of the risk "
        f"budget. The chance of no damage is {totals.true_intact:.1%} "
        f"(perceived: {totals.perceived_intact:.1%}).",
    ]


def habit_lines(notes: Sequence[Event]) -> list[str]:
    """Which habit decided each such pick."""
    return [f"  {note.robot}:{note.target} is by habit: {note.message}" for note in notes]


def headline(plan: AllocatorState) -> str:
    """The round, and what it waits for."""
    if plan.state == Phase.IDLE:
        return "No round yet."
    if plan.state == Phase.DISPATCHED:
        dropped = f" (gone: {spell(plan.dropped)})" if plan.dropped else ""
        return f"Round {plan.round} dispatched: {spell(plan.assignments)}{dropped}"
    wait = "on approval" if plan.review_remaining < 0 else f"in {plan.review_remaining:g} s"
    return f"Round {plan.round} proposed, dispatch {wait}: {spell(plan.assignments)}"


def parameters_line(risk: Revision) -> str:
    """The parameters in force, rounded."""
    return (
        f"Revision {risk.revision} ({risk.cause}): "
        f"alpha {risk.alpha:.6g}, beta {risk.beta:.6g}, delta {risk.delta:.6g}"
    )


def plan_text(plan: AllocatorState) -> str:
    """A round, with its reasons."""
    details = allocation_lines(plan.picks, plan.waiting, plan.assessment) if plan.round else []
    return "\n".join([headline(plan), *details])


def reply_text(reply: Reply, more_options: Sequence[str] = ()) -> str:
    """The answer to a suggestion, with a line for each sentence."""
    lines = re.split(r"(?<=\.) (?=[A-Z])", f"{reply.status}: {reply.message}")
    if reply.success:
        lines += table(
            [
                ("allocation", spell(reply.assignments)),
                *([("pinned", spell(reply.pinned))] if reply.pinned else []),
                (
                    "distance",
                    f"{reply.distance:.4f}" + ("" if reply.proven else " (not proven least)"),
                ),
                ("parameters", " ".join([exact(reply.parameters), *more_options])),
            ]
        )
    elif (why := reply.explanation).has_closest:
        lines += table(
            [("closest", spell(why.closest)), ("distance", f"{why.closest_distance:.4f}")]
        )
    return "\n".join(lines)
