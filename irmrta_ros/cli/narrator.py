"""The running commentary of `irmrta demo`."""

from irmrta_ros.cli import display
from irmrta_ros.core.wording import count
from irmrta_ros.domain.events import Event, EventKind
from irmrta_ros.domain.records import AllocatorState, Phase
from irmrta_ros.domain.world import Outcome, OutcomeKind, World


class Narrator:
    """Prints what is new in each record."""

    def __init__(self, on_site: bool) -> None:
        self._on_site = on_site
        self.rounds = 0  # dispatched so far
        self._plan, self._last_dispatched = AllocatorState(), 0

    @property
    def ready(self) -> bool:
        """Whether the allocator has been heard, and has heard the supervisor."""
        return bool(self._plan.parameters.revision)

    def tell(self, record: object) -> None:
        """Print an outcome, or how a plan differs from the last one."""
        if isinstance(record, Outcome):
            if not (self._on_site and record.kind == OutcomeKind.CAPTURED):  # the queue tells that
                print(f"  * {record}")
        elif isinstance(record, Event) and record.kind == EventKind.TASK:
            print(f"  * {record.message}")
        elif isinstance(record, AllocatorState):
            self._tell_plan(record, self._plan)

    def _tell_plan(self, plan: AllocatorState, last: AllocatorState) -> None:
        if plan.parameters != last.parameters and not (
            last.round and plan.parameters.cause == "habits"
        ):
            print(f"\n{display.parameters_line(plan.parameters)}")
        if (plan.round, plan.assignments) != (last.round, last.assignments):
            print(f"\n{display.plan_text(plan)}")
        elif plan.state != last.state:
            print(display.headline(plan))
        if plan.state == Phase.DISPATCHED and plan.round != self._last_dispatched:
            self.rounds, self._last_dispatched = self.rounds + 1, plan.round
        self._plan = plan

    def summary(self, world: World | None) -> str:
        """The closing line."""
        totals = ", ".join(f"{getattr(world, kind, 0)} {kind}" for kind in OutcomeKind)
        if self._on_site and world:
            totals = f"{world.captured} done, {world.damaged} damaged"
        return f"\nStopped after {count(self.rounds, 'round')}: {totals}."
