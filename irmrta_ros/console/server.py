"""Serves a page until SIGINT or SIGTERM."""

import socket
from collections.abc import Callable, Iterable
from typing import NamedTuple

import uvicorn
from fastapi import FastAPI, Response
from nicegui import app as nicegui_app
from nicegui import core, ui

from irmrta_ros.console.guard import Guard
from irmrta_ros.core import IrmrtaError
from irmrta_ros.nodes.stopping import stop_on_signals

# Seconds. NiceGUI's 4 and 2 drop a page that is busy for 2 s, as when a tablet draws a large
# matrix. With these a lost page is noticed as soon, and a busy one has longer to answer.
PING_INTERVAL, PING_TIMEOUT = 1, 5
ICON = """<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 32 32">
<path d="M10 22 24 8" stroke="#64748b" stroke-width="3"/>
<circle cx="10" cy="22" r="9" fill="#2563eb"/>
<circle cx="24" cy="8" r="5.5" fill="#fff" stroke="#9333ea" stroke-width="3"/></svg>"""


class _Server(uvicorn.Server):
    def __init__(self, config: uvicorn.Config) -> None:
        super().__init__(config)
        self._stopping = stop_on_signals()  # uvicorn hears signals only while it runs

    async def on_tick(self, counter: int) -> bool:
        return await super().on_tick(counter) or self._stopping()

    def handle_exit(self, *_: object) -> None:
        # uvicorn would abort on a second signal, which `ros2 launch` always sends.
        self.should_exit = True


class Address(NamedTuple):
    """Where to listen, the secret that opens the page, and the other names of this host."""

    host: str
    port: int
    token: str
    names: Iterable[str]


def serve(
    name: str,
    address: Address,
    build_page: Callable[[], None],
    ground: Callable[[], bytes],
    begin: Callable[[], None] = lambda: None,
) -> None:
    """Print a page's address, and serve it there. `ground` gives the picture under its map."""
    host, port, token, names = address
    app = FastAPI(openapi_url=None)
    guarded = Guard(app, host, token, names)

    @app.get("/ground.png")
    def picture() -> Response:
        return Response(ground(), 200, {"Cache-Control": "no-store"}, "image/png")

    nicegui_app.on_startup(begin)
    nicegui_app.on_startup(_set_pings)
    with _listen(host, port) as listener:
        ui.run_with(
            app,
            root=build_page,
            title=f"irmrta {name.lower()}",
            favicon=ICON,
            dark=None,
            language="en-US",
            tailwind=False,
            message_history_length=0,  # a page that reconnects loads afresh
            show_welcome_message=False,
        )
        config = uvicorn.Config(
            guarded, log_level="warning", proxy_headers=False, timeout_graceful_shutdown=2
        )
        server = _Server(config)
        shown = socket.gethostname() if host in ("0.0.0.0", "::") else host
        shown = f"[{shown}]" if ":" in shown else shown
        query = "?token=TOKEN" if token else ""
        print(f"{name}: http://{shown}:{listener.getsockname()[1]}/{query}")
        server.run([listener])


def _set_pings() -> None:
    core.sio.eio.ping_interval, core.sio.eio.ping_timeout = PING_INTERVAL, PING_TIMEOUT


def _listen(host: str, port: int) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        return socket.create_server((host, port), family=family)
    except OSError as error:
        reason = str(error.strerror).partition(" (")[0]
        raise IrmrtaError(
            f"the console cannot listen on {host}:{port} ({reason}); choose another --port"
        ) from None
