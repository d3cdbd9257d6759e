"""A simulated mission on a site: the whole system in one loop, with no review and no operator."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from irmrta_ros.core import IrmrtaError
from irmrta_ros.core.risk import Floats
from irmrta_ros.dispatch.planned import NOT_PLANNED
from irmrta_ros.domain.events import DispatchStatus, EventKind
from irmrta_ros.domain.tasks import Stage, TaskList, TaskState
from irmrta_ros.domain.timetable import Timetable
from irmrta_ros.domain.world import Outcome, OutcomeKind, RobotState
from irmrta_ros.sites.model import TOO_LATE
from irmrta_ros.sites.simulation import SiteSimulation
from irmrta_ros.sites.site import Site
from irmrta_ros.system import settings
from irmrta_ros.system.fleet import SimulatorSide
from irmrta_ros.system.loop import Loop
from irmrta_ros.system.side import Settings
from irmrta_ros.system.site_allocator import SiteAllocatorSide
from irmrta_ros.system.supervisor import SupervisorSide

# A mission is coarser than the nodes, which would take five times as long at their own rates.
STEP = 1.0  # seconds between two worlds; the simulator's own steps are half as long
ESTIMATE_PERIOD = 10.0  # the parameter's default here. A round always makes an estimate of its own.


@dataclass(frozen=True)
class MissionResult:
    """What came of one mission.

    Attributes:
        figures: Its totals, by name.
        tasks: Each occurrence of each task, in the order in which they were added.
        alerts: The faults that were reported, each as it last stood.
        times: Of the worlds.
        places: times x robots x 2.
        activities: For each time, what each robot was doing; "repair" if it was damaged.
    """

    figures: dict[str, float]
    tasks: list[TaskState]
    alerts: list[str]
    times: list[float]
    places: Floats
    activities: list[list[str]]


class SiteMission:
    """The sides that the nodes host, joined by a `Loop`. Nothing is stored.

    Args:
        changes: For "allocator" and for "supervisor", the parameters that are not the defaults.
    """

    def __init__(self, site: Site, changes: Mapping[str, Settings], seed: int) -> None:
        self.loop = loop = Loop()
        self._site, self._simulation = site, SiteSimulation(site, seed, STEP / 2)
        self._times: list[float] = []
        self._places: list[Floats] = []
        self._activities: list[list[str]] = []
        self._damaged: list[str] = []
        self._waited_for: dict[int, str] = {}  # by ticket
        self._alerts: dict[tuple[str, str], str] = {}  # by robot and by wording, less figures
        loop.watchers.append(self._watch)
        allocating = settings.defaults(settings.ALLOCATOR) | {
            "estimate_period": ESTIMATE_PERIOD,
            "plan_time": 0.0,
        }
        allocating |= changes.get("allocator", {})
        supervising = settings.defaults(settings.SUPERVISOR) | changes.get("supervisor", {})
        self._fleet = SimulatorSide(
            loop, settings.defaults(settings.SITE_SIMULATOR), self._simulation
        )
        self._supervisor = SupervisorSide(loop, supervising, None)
        self.allocator = SiteAllocatorSide(loop, allocating | {"review": 0.0}, None, site)

    def run(
        self, seconds: float, on_step: Callable[[float], object] = lambda _: None
    ) -> MissionResult:
        """Play it, once. `on_step` is told how many more seconds have been simulated."""
        try:
            self._begin()
            while self.loop.time + STEP <= seconds:
                self.loop.step(STEP)
                on_step(STEP)
            return self._result()
        finally:
            self.loop.close()

    def first_timetable(self) -> Timetable:
        """In place of `run`: what an allocator that looks ahead plans at the start."""
        try:
            self._begin()
            look_ahead = self.allocator.look_ahead
            if look_ahead.trouble:
                raise IrmrtaError(look_ahead.trouble)
            return look_ahead.timetable
        finally:
            self.loop.close()

    def _begin(self) -> None:
        for side in (self._fleet, self._supervisor, self.allocator):
            self.loop.join(side)
        self._fleet.tick()  # now that it has the tasks, for a first world at time 0
        self.loop.deliver()

    def _watch(self, topic: str, record: object) -> None:
        if isinstance(record, Outcome) and record.kind == OutcomeKind.DAMAGED:
            self._damaged.append(record.robot)
        elif isinstance(record, TaskList):
            self._note_reasons(record)
        elif isinstance(record, DispatchStatus):
            for alert in record.alerts:
                if alert.kind == EventKind.FAULT:
                    self._alerts[alert.robot, re.sub(r"[\d.]+", "", alert.message)] = alert.message
        elif topic == "world":
            world, progress = self.loop.latest["world"], self.loop.latest["progress"]
            states = zip(world.robot_states, progress.activities, strict=True)
            self._times.append(progress.time)
            self._places.append(world.robot_positions)
            self._activities.append(
                [str(doing if s == RobotState.READY else s) for s, doing in states]
            )

    def _note_reasons(self, listed: TaskList) -> None:
        """Every task that expires is "too late" in the end, so an earlier reason says more."""
        for state in listed.tasks:
            known = state.ticket in self._waited_for and TOO_LATE in state.reason
            if state.state == Stage.WAITING and state.reason not in ("", NOT_PLANNED) and not known:
                self._waited_for[state.ticket] = state.reason

    def _explained(self, state: TaskState) -> TaskState:
        reason = self._waited_for.get(state.ticket) if state.state == Stage.EXPIRED else None
        return replace(state, reason=reason) if reason else state

    def _result(self) -> MissionResult:
        coordinator = self.allocator.coordinator
        listed: TaskList = self.loop.call("list_tasks").tasks
        closed = [self._explained(state) for state in coordinator.queue.store.closed_tasks()]
        now = self._times[-1]  # a schedule's next occurrence is not of this mission
        tasks = [*closed, *(s for s in listed.tasks if s.state.open and s.added <= now)]
        figures = {
            "value": listed.value,
            "done": listed.done,
            "expired": listed.expired,
            "failed": listed.failed,
            "open": len(tasks) - len(closed),
            "expected_damage": coordinator.damage.expected,
            "damaged": len(self._damaged),
            "repair_cost": sum(self._site.robots[name].repair_cost for name in self._damaged),
        }
        tasks.sort(key=lambda state: (state.added, state.ticket))
        return MissionResult(
            figures,
            tasks,
            [*self._alerts.values()],
            self._times,
            np.array(self._places),
            self._activities,
        )
