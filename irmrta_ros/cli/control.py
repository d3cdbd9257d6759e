"""The verbs that are one service call each."""

from argparse import Namespace
from typing import Any

from irmrta_ros.cli.common import add_live_verb, bounded, connect, report


def register(verbs: Any) -> None:
    parser = add_live_verb(verbs, "approve", approve)
    parser.add_argument("--round", type=bounded(int, 0), default=0, help="default: the latest")


def approve(options: Namespace) -> int:
    """Dispatch the round under review."""
    with connect(options) as client:
        # Named, so that a retry cannot approve the round after it.
        number = options.round or client.plan().round
        return report(options, client.command("approve_round", round=number))
