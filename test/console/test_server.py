import json
import signal
import subprocess
from urllib.request import urlopen

import pytest

from support.rig import PATIENCE


def test_a_busy_page_has_five_seconds_to_answer_and_a_lost_one_is_noticed_in_six(rig):
    address = rig.console() + "_nicegui_ws/socket.io/?EIO=4&transport=polling"
    with urlopen(address, timeout=PATIENCE) as response:
        terms = json.loads(response.read().removeprefix(b"0"))  # Engine.IO's opening packet
    assert terms["pingTimeout"] >= 5000
    assert terms["pingInterval"] + terms["pingTimeout"] <= 6000


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_one_signal_stops_a_console_that_has_only_just_given_its_address(rig, number):
    arguments = ["console", "--port", "0", "--namespace", rig.namespace]
    rig.children.start(arguments, stdout=subprocess.PIPE)
    console = rig.children.running["console"]
    with console.stdout:
        assert console.stdout.readline().startswith(b"Console: http://")
        console.send_signal(number)
        assert console.wait(PATIENCE) == 0
