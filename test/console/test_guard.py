import http.client
import socket
import subprocess
from urllib.parse import urlsplit

import pytest

from support.rig import IRMRTA, PATIENCE

TOKEN = "a long enough secret"
SOCKET = "/_nicegui_ws/socket.io/?EIO=4&transport="
UPGRADE = {"Connection": "Upgrade", "Upgrade": "websocket", "Sec-WebSocket-Version": "13"}
UPGRADE["Sec-WebSocket-Key"] = "MDEyMzQ1Njc4OWFiY2RlZg=="
WAYS_IN = [("/", {}, 200), (SOCKET + "polling", {}, 200), (SOCKET + "websocket", UPGRADE, 101)]


def get(address, path, headers):
    connection = http.client.HTTPConnection(urlsplit(address).netloc, timeout=PATIENCE)
    connection.request("GET", path, headers=headers)
    response = connection.getresponse()
    connection.close()
    return response


def test_foreign_hosts_and_origins_are_refused_on_every_way_in(rig):
    address = rig.console()
    assert address.startswith("http://127.0.0.1:")
    foreign = [
        {"Host": "rebound.example", "Origin": "http://rebound.example"},
        {"Host": "127.0.0.1.example"},
        {"Origin": "http://other.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Mode": "no-cors"},
    ]
    for path, headers, welcome in WAYS_IN:
        assert get(address, path, headers | {"Origin": address[:-1]}).status == welcome
        assert {get(address, path, headers | extra).status for extra in foreign} == {403}
    assert "frame-ancestors 'none'" in get(address, "/", {}).getheader("Content-Security-Policy")


def test_a_token_guards_every_way_in(rig):
    address = rig.console("--token", TOKEN)
    assert get(address, "/?token=wrong%C3%A9", {}).status == 401
    cookie = get(address, "/?token=" + TOKEN.replace(" ", "+"), {}).getheader("Set-Cookie")
    for path, headers, welcome in WAYS_IN:
        assert get(address, path, headers).status in (401, 403)
        assert get(address, path, headers | {"Cookie": cookie.split(";")[0]}).status == welcome
    assert TOKEN not in rig.log("console")


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        (["--host", "0.0.0.0"], "takes a secret"),
        (["--host", "0.0.0.0", "--token", "short"], "at least 16"),
        ([], "choose another --port"),
    ],
)
def test_the_console_says_why_it_does_not_start(rig, arguments, named):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        command = [IRMRTA, "console", "--port", str(taken.getsockname()[1]), *arguments]
        result = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE)
    assert result.returncode > 1 and named in result.stderr
