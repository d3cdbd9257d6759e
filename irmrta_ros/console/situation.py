"""What the console knows of the system at one moment, and how far that can be trusted."""

import math
from dataclasses import dataclass

from irmrta_ros.domain.health import Level
from irmrta_ros.domain.records import AllocatorState, History
from irmrta_ros.domain.round import Round
from irmrta_ros.domain.world import World
from irmrta_ros.nodes.client import Client

TOPICS = "world", "problem", "allocation", "history", "/diagnostics"
SILENCE = 2.5  # seconds: five missed diagnostics
ESSENTIAL = {
    "allocator": "What you see is out of date, and no robot is sent out.",
    "supervisor": "Suggestions cannot be made until it is back.",
}


@dataclass(frozen=True)
class Situation:
    """`round` is None until the problem of the plan's round has arrived."""

    plan: AllocatorState
    round: Round | None
    world: World | None
    history: History
    alerts: tuple[tuple[Level, str], ...]
    stale: bool

    @property
    def mapped(self) -> bool:
        """Whether the latest round has positions to draw."""
        return bool(self.world) and not (self.round and self.round.submitted)


def observe(client: Client) -> Situation:
    """The latest of everything."""
    latest, health, alerts = dict(client.latest), dict(client.health), []
    for node in dict.fromkeys([*ESSENTIAL, *health]):
        age, name = client.age(node), node.replace("_", " ")
        if age > SILENCE:
            since = f"has been silent for {age:.0f} s" if age < math.inf else "has not been heard"
            alerts.append((Level.ERROR, f"The {name} {since}. {ESSENTIAL.get(node, '')}"))
        elif health[node].level:
            alerts.append((health[node].level, f"{name.capitalize()}: {health[node].message}."))
    old_world = "world" in latest and client.age("world") > SILENCE
    if old_world:
        alerts.append((Level.ERROR, f"The map is {client.age('world'):.0f} s old."))
    plan, frozen = latest.get("allocation", AllocatorState()), latest.get("problem")
    return Situation(
        plan,
        frozen if frozen and frozen.number == plan.round else None,
        latest.get("world"),
        latest.get("history", History()),
        tuple(sorted(alerts, key=lambda alert: -alert[0])),
        stale=old_world or client.age("allocator") > SILENCE,
    )
