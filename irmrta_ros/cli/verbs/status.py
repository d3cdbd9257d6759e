"""`irmrta status`."""

from argparse import Namespace
from typing import Any

from irmrta_ros.cli import display, shown
from irmrta_ros.cli.common import SUCCESS, add_live_verb, connect, print_json
from irmrta_ros.dispatch.health import warnings
from irmrta_ros.domain.records import spell
from irmrta_ros.storage.codec import plain


def register(verbs: Any) -> None:
    add_live_verb(verbs, "status", status)


def status(options: Namespace) -> int:
    """Show the latest round and the parameters in force."""
    with connect(options, ("allocation", "dispatch_status")) as client:
        client.plan()
        # An allocator that has just started is about to know more.
        client.wait_until(lambda: client.latest["allocation"].round, 1.0)
        plan, details = client.plan_and_status()
    shown.remember(options, plan, details.tickets)
    if options.json:
        print_json(plain(plan) | {"dispatch": plain(details)})
        return SUCCESS
    print(display.plan_text(plan), *display.habit_lines(details.habit_picks), sep="\n")
    print(f"Under way: {spell(plan.under_way)}")
    if details.called_back:
        print(f"Called back: {spell(details.called_back)}")
    if plan.out_of_service:
        print(f"Out of service: {' '.join(plan.out_of_service)}")
    if details.sent_home:
        print(f"Sent home: {' '.join(details.sent_home)}")
    if plan.parameters.revision:
        print(display.parameters_line(plan.parameters))
    floor = f"Floor: {details.min_intact:.1%}" if details.min_intact else "No floor"
    print(f"{floor}; the true chance that no robot is damaged is now {details.true_intact:.1%}")
    for warning in warnings(plan, details):
        print(f"Note: {warning}.")
    return SUCCESS
