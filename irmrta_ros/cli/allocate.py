"""`irmrta allocate`."""

from argparse import Namespace
from typing import Any

from irmrta_ros.cli import display
from irmrta_ros.cli.common import SUCCESS, print_json
from irmrta_ros.cli.inputs import parse_suggestion
from irmrta_ros.cli.offline import add_offline_verb, prepare
from irmrta_ros.dispatch.reasons import propose
from irmrta_ros.domain.records import spell
from irmrta_ros.storage.codec import plain

FIELDS = "assignments", "assessment", "picks", "waiting", "proven"


def register(verbs: Any) -> None:
    add_offline_verb(verbs, "allocate", allocate).add_argument(
        "--pin", action="append", default=[], metavar="ROBOT:TARGET", help="keep a pair; repeatable"
    )


def allocate(options: Namespace) -> int:
    """Allocate a problem from a file. Needs no ROS."""
    frozen, revision = prepare(options)
    pins = parse_suggestion(options.pin)
    plan = propose(frozen, revision, pins, options.deadline)
    if options.json:
        fields = {name: plain(getattr(plan, name)) for name in FIELDS}
        print_json(fields | {"parameters": vars(revision.values)})
    else:
        note = "" if plan.proven else " (not proven best within the deadline)"
        details = display.allocation_lines(plan.picks, plan.waiting, plan.assessment)
        print(f"Allocation: {spell(plan.assignments)}{note}", *details, sep="\n")
    if options.plot:
        from irmrta_ros.cli.plot import plot  # Matplotlib is slow to import

        plot(options.plot, frozen, plan.assignments, pins, revision.values)
    return SUCCESS
