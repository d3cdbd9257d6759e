"""`irmrta console`."""

import os
from argparse import ArgumentParser, Namespace
from typing import Any

from irmrta_ros.cli.common import SUCCESS, add_namespace, add_verb, bounded, connect, require


def register(verbs: Any) -> None:
    add_address(parser := add_verb(verbs, "console", console))
    add_namespace(parser)


def add_address(parser: ArgumentParser) -> None:
    """The options that say where a page is served, and to whom."""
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


def add_port(parser: ArgumentParser) -> None:
    """The option that the demo shares."""
    parser.add_argument(
        "--port",
        type=bounded(int, 0, 65535),
        default=8080,
        metavar="N",
        help="the page's port; 0 takes a free one (default: %(default)s)",
    )


def console(options: Namespace) -> int:
    """Serve the operator's web page for a running system."""
    require("nicegui")
    from irmrta_ros.console.logbook import Logbook
    from irmrta_ros.console.page import build_page
    from irmrta_ros.console.server import Address, serve
    from irmrta_ros.console.situation import TOPICS
    from irmrta_ros.console.state import ConsoleState

    logbook = Logbook()
    with connect(options, TOPICS, on_record=logbook.hear, paused=True) as client:
        state = ConsoleState(client, logbook)
        address = Address(options.host, options.port, options.token, options.allow_host)
        serve("Console", address, lambda: build_page(state), state.ground, state.begin)
    return SUCCESS
