"""`irmrta suggest`."""

from argparse import Namespace
from typing import TYPE_CHECKING, Any

from irmrta_ros.cli import display
from irmrta_ros.cli.common import (
    SUCCESS,
    add_live_verb,
    add_request_id,
    bounded,
    connect,
    print_json,
    report,
)
from irmrta_ros.cli.inputs import add_pairs, parse_suggestion
from irmrta_ros.domain.records import Assignments, Suggestion
from irmrta_ros.storage.codec import plain

if TYPE_CHECKING:
    from irmrta_ros.nodes.client import Client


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
    parser.add_argument(
        "--past-rules",
        action="store_true",
        help="as --once, and confirm that it may break stated rules",
    )
    add_request_id(parser)


def suggest(options: Namespace) -> int:
    """Suggest an allocation, and have the fleet learn from it and follow it."""
    request = Suggestion(
        parse_suggestion(options.pairs),
        options.round,
        options.request_id,
        options.preview,
        options.override,
        options.past_rules,
    )
    with connect(options, topics=["dispatch_status"] * options.preview) as client:
        reply = client.suggest(request, once=options.once)
        effect = _effect(client, reply.assignments) if options.preview and reply.success else ""
    if options.json and effect:
        print_json(plain(reply) | {"effect": effect})
        return SUCCESS
    notes = [effect, "This was a preview: nothing has changed." * options.preview]
    return report(options, reply, "\n".join([display.reply_text(reply), *filter(None, notes)]))


def _effect(client: "Client", pairs: Assignments) -> str:
    """What the pairs would delay or lose, if there is a plan."""
    status = client.wait_until(lambda: client.latest.get("dispatch_status"), client.timeout)
    return client.preview_timetable(pairs).message if status and status.looking_ahead else ""
