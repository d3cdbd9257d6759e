"""`irmrta status`."""

from argparse import Namespace
from typing import Any

from irmrta_ros.cli import display
from irmrta_ros.cli.common import SUCCESS, add_live_verb, connect, print_json
from irmrta_ros.dispatch.health import plan_warnings
from irmrta_ros.domain.records import spell


def register(verbs: Any) -> None:
    add_live_verb(verbs, "status", status)


def status(options: Namespace) -> int:
    """Show the latest round and the parameters in force."""
    with connect(options) as client:
        plan = client.plan()
        # An allocator that has just started is about to know more.
        client.wait_until(lambda: client.latest["allocation"].round, 0 if plan.round else 1.0)
        plan = client.plan()
    if options.json:
        print_json(plan)
        return SUCCESS
    print(display.plan_text(plan))
    print(f"Under way: {spell(plan.under_way)}")
    if plan.out_of_service:
        print(f"Out of service: {' '.join(plan.out_of_service)}")
    if plan.parameters.revision:
        print(display.parameters_line(plan.parameters))
    for warning in plan_warnings(plan):
        print(f"Note: {warning}.")
    return SUCCESS
