"""`irmrta approve`, which covers only what the operator has been shown."""

from argparse import Namespace
from typing import Any

from irmrta_ros.cli import display, shown
from irmrta_ros.cli.common import add_live_verb, bounded, connect, report
from irmrta_ros.domain.events import DispatchStatus
from irmrta_ros.domain.records import AllocatorState, Assignments, Phase, Receipt, briefly


def register(verbs: Any) -> None:
    parser = add_live_verb(verbs, "approve", approve)
    parser.add_argument("--round", type=bounded(int, 0), default=0, help="default: the latest")
    parser.add_argument(
        "--revision", type=bounded(int, 0), default=0, help="of the parameters that you saw"
    )


def approve(options: Namespace) -> int:
    """Dispatch the round under review.

    If it has gained pairs since you were shown it, it is shown again instead.
    """
    with connect(options, ("allocation", "dispatch_status")) as client:
        plan, status = client.plan_and_status()
        number, revision = options.round or plan.round, options.revision
        checked = number == plan.round and not (options.round and revision)
        if checked and (unseen := _unseen(options, plan, status)):
            seen = shown.recall(options)
            replaced = seen and not set(seen.assignments).isdisjoint(unseen)
            note = " (a new attempt, or a new task of the same name)" if replaced else ""
            shown.remember(options, plan, status.tickets)
            again = f"irmrta approve --round {plan.round} --revision {plan.parameters.revision}"
            message = (
                f"Refused: the proposal has gained {briefly(unseen)}{note}. "
                f"To approve it as it now is, run this again, or `{again}`."
            )
            return report(options, Receipt(False, message), f"{display.plan_text(plan)}\n{message}")
        # Both named, so that neither a retry nor a change just now can approve something else.
        revision = revision or plan.parameters.revision
        receipt = client.command("approve_round", round=number, revision=revision)
    if receipt.success:
        shown.forget(options)
    return report(options, receipt)


def _unseen(options: Namespace, plan: AllocatorState, status: DispatchStatus) -> Assignments:
    if plan.state != Phase.PROPOSED:
        return ()
    seen = shown.recall(options)
    if seen and options.round in (0, seen.round):
        replaced = {task for task, old in seen.tickets.items() if status.tickets.get(task) != old}
        known = {pair for pair in seen.assignments if pair.target not in replaced}
        known.update(plan.under_way)
        return tuple(pair for pair in plan.assignments if pair not in known)
    return status.revised if options.round else status.added
