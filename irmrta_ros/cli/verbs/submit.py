"""`irmrta submit`."""

from argparse import Namespace
from typing import Any

from irmrta_ros.cli import display, shown
from irmrta_ros.cli.common import SUCCESS, add_live_verb, connect, print_json, report
from irmrta_ros.cli.inputs import add_problem_options, read_problem
from irmrta_ros.storage.codec import plain

PLANNING = 65.0  # seconds: beyond the longest deadline of the optimal strategy


def register(verbs: Any) -> None:
    add_problem_options(add_live_verb(verbs, "submit", submit))


def submit(options: Namespace) -> int:
    """Open a round on your own reward and survival matrices."""
    problem = read_problem(options)
    with connect(options, ("allocation", "dispatch_status")) as client:
        client.plan()
        client.wait_until(lambda: client.plan().parameters.revision, options.timeout)
        receipt = client.submit(problem)
        client.wait_until(
            lambda: client.plan().round >= receipt.round, max(options.timeout, PLANNING)
        )
        plan, status = client.plan_and_status()
    if not receipt.success or plan.round != receipt.round:
        return report(options, receipt)
    shown.remember(options, plan, status.tickets)
    if options.json:
        print_json(plain(receipt) | plain(plan))
        return SUCCESS
    return report(options, receipt, display.plan_text(plan))
