import json
from urllib.request import urlopen

from support.rig import PATIENCE


def test_a_busy_page_has_five_seconds_to_answer_and_a_lost_one_is_noticed_in_six(rig):
    address = rig.console() + "_nicegui_ws/socket.io/?EIO=4&transport=polling"
    with urlopen(address, timeout=PATIENCE) as response:
        terms = json.loads(response.read().removeprefix(b"0"))  # Engine.IO's opening packet
    assert terms["pingTimeout"] >= 5000
    assert terms["pingInterval"] + terms["pingTimeout"] <= 6000
