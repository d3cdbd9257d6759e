"""Who may reach the console. It commands robots, so pages and sockets are checked alike."""

import hashlib
import ipaddress
import secrets
import socket
from collections.abc import Iterable

from starlette.requests import HTTPConnection
from starlette.responses import PlainTextResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from irmrta_ros.core import InputError

SHORTEST_TOKEN = 16
COOKIE = "irmrta_console"
NO_FRAMING = (b"content-security-policy", b"frame-ancestors 'none'")


class Guard:
    """ASGI middleware that refuses a foreign Host or Origin, and asks for any token set."""

    def __init__(self, app: ASGIApp, host: str, token: str = "", names: Iterable[str] = ()) -> None:
        address = _address(host)
        self._local = host == "localhost" or bool(address and address.is_loopback)
        if (token or not self._local) and len(token) < SHORTEST_TOKEN:
            raise InputError(
                f"listening on {host} takes a secret of at least {SHORTEST_TOKEN} characters, in "
                "IRMRTA_TOKEN or --token; `openssl rand -hex 16` makes one"
            )
        self.app, self._key = app, _digest(token) if token else ""
        own = () if self._local else (socket.gethostname(),)
        self._names = {name.lower() for name in ("localhost", host, *own, *names)}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_unframable(message: Message) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = [*message.get("headers", ()), NO_FRAMING]
            await send(message)

        answer = None if scope["type"] == "lifespan" else self._instead(HTTPConnection(scope))
        if not answer:
            await self.app(scope, receive, send_unframable)
        elif scope["type"] == "websocket":
            await send({"type": "websocket.close"})
        else:
            await answer(scope, receive, send)

    def _instead(self, request: HTTPConnection) -> Response | None:
        """The response to a request that must not reach the page."""
        headers = request.headers
        host, origin = headers.get("host", "").lower(), headers.get("origin")
        if not self._is_ours(host):
            return PlainTextResponse("Refused: unknown host name (see --allow-host).", 403)
        # A script or an image that another site embeds comes with no Origin.
        embedded = headers.get("sec-fetch-site") in ("cross-site", "same-site")
        if origin not in (None, f"http://{host}", f"https://{host}") or (
            embedded and headers.get("sec-fetch-mode") != "navigate"
        ):
            return PlainTextResponse("Refused: the request comes from another site.", 403)
        if not self._key:
            return None
        if self._opens(_digest(request.query_params.get("token", ""))):
            welcome = RedirectResponse("/", 303)  # takes the token out of the address bar
            welcome.set_cookie(COOKIE, self._key, httponly=True)
            return welcome
        if self._opens(request.cookies.get(COOKIE, "")):
            return None
        return PlainTextResponse("Refused: add /?token=TOKEN to the address.", 401)

    def _is_ours(self, host: str) -> bool:
        name = (host if host.endswith("]") else host.rsplit(":", 1)[0]).strip("[]")
        # Unlike a name, a numeric address cannot be pointed here by someone else's DNS.
        if address := _address(name):
            return address.is_loopback or not self._local or name in self._names
        return name in self._names

    def _opens(self, key: str) -> bool:
        return secrets.compare_digest(key.encode(), self._key.encode())


def _digest(token: str) -> str:
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()


def _address(name: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(name)
    except ValueError:
        return None
