import itertools

import numpy as np
import pytest

from irmrta_ros.system.election import FAREWELL, Election, Presence


def survivors(starts, instances, delays):
    """Of nodes that start at these times, whose heartbeats are late by what `delays` gives."""
    nodes, in_flight = {}, []
    for now in np.arange(0, 12, 0.05):
        for start, instance in zip(starts, instances, strict=True):
            if now >= start:
                nodes.setdefault(instance, Election("allocator", start, instance))
        running = [node for node in nodes.values() if not node.must_stop(now)]
        for sender, hearer in itertools.permutations(running, 2):
            in_flight.append((now + delays(), hearer, sender.heartbeat(now)))
        for _, hearer, heartbeat in (item for item in in_flight if item[0] <= now):
            hearer.hear(heartbeat, now)
        in_flight = [item for item in in_flight if item[0] > now]
    return [name for name, node in nodes.items() if not node.lost_to]


@pytest.mark.parametrize("instances", ["ab", "ba"])
@pytest.mark.parametrize("latest", [0.01, 0.3, 3.0])
def test_exactly_one_of_two_stays_however_near_their_starts(instances, latest):
    rng = np.random.default_rng(0)
    for gap in (0, 0.02, 0.2, 0.45, 0.5, 0.55, 1, 4):
        left = survivors((0, gap), instances, lambda: rng.uniform(latest / 2, latest))
        assert len(left) == 1
        assert gap <= latest + 0.1 or left == [instances[0]]


@pytest.mark.parametrize(
    ("role", "older", "stops"),
    [
        ("simulator", "fleet_bridge", True),
        ("fleet_bridge", "site_simulator", True),
        ("simulator", "allocator", False),
        ("allocator", "supervisor", False),
    ],
)
def test_all_kinds_of_fleet_are_rivals(role, older, stops):
    node = Election(role, 0)
    assert not node.recent_rival(0)
    node.hear(Presence(older, "other", 100), 1)
    assert node.recent_rival(1) == (older if stops else "")
    assert node.must_stop(1) == stops


def test_one_that_has_published_is_heard_before_it_stops():
    node = Election("allocator", 0)
    node.begun = True
    node.hear(Presence("allocator", "other", 100), 1)
    assert not node.must_stop(1) and node.must_stop(1 + FAREWELL)
