from irmrta_ros.console.situation import observe
from irmrta_ros.domain.health import Health, Level


class JustHearing:
    """A client whose own thread hears from each node just as the console asks after it."""

    def __init__(self):
        self.latest, self.health = {}, {}

    def age(self, source):
        self.health[source] = Health(Level.OK, "running", {})
        return 0.0


def test_a_node_that_is_first_heard_while_the_page_is_built_is_no_fault():
    situation = observe(JustHearing(), uptime=0.0)
    assert situation.alerts == () and situation.starting and not situation.stale
