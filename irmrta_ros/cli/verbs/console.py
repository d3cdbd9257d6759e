"""`irmrta console`."""

import os
from argparse import ArgumentParser, Namespace
from typing import Any

from irmrta_ros.cli.common import SUCCESS, add_namespace, add_verb, bounded, connect, require


def register(verbs: Any) -> None:
    parser = add_verb(verbs, "console", console)
    add_port(parser)
    parser.add_argument("--host", default="127.0.0.1", help="any other address takes a token")
    parser.add_argument(
        "--token",
        default=os.environ.get("IRMRTA_TOKEN", ""),
        help="the secret that opens the page (default: IRMRTA_TOKEN, which `ps` does not show)",
    )
    parser.add_argument(
        "--allow-host",
        action="append",
        default=[],
        metavar="NAME",
        help="another name of this host",
    )
    add_namespace(parser)


def add_port(parser: ArgumentParser) -> None:
    """The option that the demo shares."""
    parser.add_argument(
        "--port",
        type=bounded(int, 0, 65535),
        default=8080,
        metavar="N",
        help="of the console; 0 takes a free one (default: %(default)s)",
    )


def console(options: Namespace) -> int:
    """Serve the operator's web page for a running system."""
    require("nicegui")
    from irmrta_ros.console.logbook import Logbook
    from irmrta_ros.console.server import serve
    from irmrta_ros.console.situation import TOPICS
    from irmrta_ros.console.state import ConsoleState

    logbook = Logbook()
    with connect(options, TOPICS, on_record=logbook.hear, paused=True) as client:
        serve(
            ConsoleState(client, logbook),
            options.host,
            options.port,
            options.token,
            options.allow_host,
        )
    return SUCCESS
