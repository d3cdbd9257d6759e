"""What the console knows of the system at one moment, and how far that can be trusted."""

import math
from dataclasses import dataclass
from functools import cached_property

from irmrta_ros.domain.areas import AreaList, Areas
from irmrta_ros.domain.events import DispatchStatus
from irmrta_ros.domain.health import Level
from irmrta_ros.domain.progress import Progress
from irmrta_ros.domain.records import AllocatorState
from irmrta_ros.domain.rules import RuleList
from irmrta_ros.domain.tasks import Stage, TaskList, TaskState
from irmrta_ros.domain.timetable import Timetable
from irmrta_ros.domain.world import World
from irmrta_ros.editing.preview import DispatchView
from irmrta_ros.habits.guidance import Habits
from irmrta_ros.maps.layers import SiteLayers
from irmrta_ros.nodes.client import Client
from irmrta_ros.sites.routes import Routes
from irmrta_ros.system.side import START_UP

TOPICS = (
    *("world", "problem", "allocation", "dispatch_status", "/diagnostics"),
    *("history", "events", "habits", "rules"),
    *("site", "tasks", "routes", "progress", "timetable", "areas"),
)
SILENCE = 2.5  # seconds: five missed diagnostics
SOON = 300.0  # seconds to the deadline of a task that has no robot, and is in no plan
ESSENTIAL = {
    "allocator": "What you see is out of date, and no robot is sent out.",
    "supervisor": "Suggestions cannot be made until it is back.",
}


@dataclass(frozen=True)
class Situation(DispatchView):
    """The latest of every topic."""

    world: World | None
    habits: Habits
    rules: RuleList
    site: SiteLayers | None
    tasks: TaskList
    routes: Routes
    progress: Progress
    timetable: Timetable
    areas: Areas
    alerts: tuple[tuple[Level, str], ...]
    stale: bool
    starting: bool

    @property
    def submitted(self) -> bool:
        """Whether the latest round is a user's own problem, which has no positions."""
        return bool(self.round and self.round.submitted)

    @cached_property
    def open_tasks(self) -> dict[str, TaskState]:
        """Of a site, by name."""
        return {state.task.name: state for state in self.tasks.tasks if state.state.open}

    def is_pressing(self, state: TaskState) -> bool:
        """Whether a task is urgent, or its deadline is in danger."""
        if state.task.urgent and not state.coming:
            return True
        if entry := self.timetable.by_ticket.get(state.ticket):
            return entry.misses_deadline or (not entry.robot and entry.due < math.inf)
        return state.state == Stage.WAITING and state.due - self.progress.time < SOON

    @property
    def mapped(self) -> bool:
        """Whether there are positions to draw."""
        return bool(self.world) and not self.submitted


def observe(client: Client, uptime: float) -> Situation:
    """In the console's first seconds, a node that has not been heard is no fault."""
    latest, health, alerts = dict(client.latest), dict(client.health), []
    early = uptime < START_UP
    for node in dict.fromkeys([*ESSENTIAL, *health]):
        # The client's thread may have heard a node since `health` was copied.
        age = client.age(node) if node in health else math.inf
        name = node.replace("_", " ")
        if age == math.inf and early:
            continue
        if age > SILENCE:
            since = "has been silent" if age < math.inf else "has not been heard"
            alerts.append((Level.ERROR, f"The {name} {since}. {ESSENTIAL.get(node, '')}"))
        elif health[node].level and node != "fleet_bridge":  # whose alerts the allocator repeats
            alerts.append((health[node].level, f"{name.capitalize()}: {health[node].message}."))
    old_world = "world" in latest and client.age("world") > SILENCE
    if old_world:
        alerts.append((Level.ERROR, f"The map is {client.age('world'):.0f} s old."))
    plan, frozen = latest.get("allocation", AllocatorState()), latest.get("problem")
    unheard = client.age("allocator") > SILENCE and not (early and "allocator" not in health)
    return Situation(
        plan,
        latest.get("dispatch_status", DispatchStatus()),
        frozen if frozen and frozen.number == plan.round else None,
        latest.get("world"),
        latest.get("habits", Habits()),
        latest.get("rules", RuleList()),
        latest.get("site"),
        latest.get("tasks", TaskList()),
        latest.get("routes", Routes()),
        latest.get("progress", Progress()),
        latest.get("timetable", Timetable()),
        latest.get("areas", AreaList()).areas,
        tuple(sorted(alerts, key=lambda alert: -alert[0])),
        stale=old_world or unheard,
        starting=early and not plan.round,
    )
