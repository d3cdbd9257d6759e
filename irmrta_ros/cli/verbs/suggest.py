"""`irmrta suggest`."""

from argparse import Namespace
from typing import Any

from irmrta_ros.cli import display
from irmrta_ros.cli.common import add_live_verb, bounded, connect, report
from irmrta_ros.cli.inputs import add_pairs, parse_suggestion
from irmrta_ros.domain.records import Suggestion


def register(verbs: Any) -> None:
    parser = add_live_verb(verbs, "suggest", suggest)
    add_pairs(parser)
    parser.add_argument("--round", type=bounded(int, 0), default=0, help="default: the latest")
    parser.add_argument("--preview", action="store_true", help="answer, but change nothing")
    parser.add_argument(
        "--once",
        action="store_true",
        help="carry it out, but learn nothing; with --override it may redirect robots under way",
    )
    parser.add_argument("--request-id", default="", help="a repeat of the same id acts only once")


def suggest(options: Namespace) -> int:
    """Suggest an allocation, and have the fleet learn from it and follow it."""
    request = Suggestion(
        parse_suggestion(options.pairs),
        options.round,
        options.request_id,
        options.preview,
        options.override,
    )
    with connect(options, topics=()) as client:
        reply = client.suggest(request, once=options.once)
        note = ""
        if options.preview and reply.success and client.serves("preview_timetable"):
            effect = client.preview_timetable(reply.assignments)
            note = f"\n{effect.message}" * effect.success
    note += "\nThis was a preview: nothing has changed." * options.preview
    return report(options, reply, display.reply_text(reply) + note)
