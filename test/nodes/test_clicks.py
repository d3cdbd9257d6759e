from concurrent.futures import Future

from irmrta_ros.editing.session import EditSession
from irmrta_ros.nodes.rviz.clicks import Clicks, Command


class SlowSession(EditSession):
    """Its edit is being sent, and its commands are noted."""

    sending = True

    def __init__(self):
        super().__init__(self)
        self.sent = []

    def command(self, service, **fields):
        self.sent.append((service, fields))
        return Future()


def test_a_hold_goes_at_once_and_no_earlier_click_undoes_it():
    session = SlowSession()
    clicks = Clicks(session, lambda: session.view)
    clicks.add(Command.RESUME)
    clicks.brake(Command.HOLD, "")
    session.sending = False
    clicks.work()
    assert session.sent == [("hold_dispatch", {"data": True})]
