"""What the allocator tells its operators, beside the allocation."""

from dataclasses import dataclass, field

from irmrta_ros.core.result import Word
from irmrta_ros.domain.health import Level
from irmrta_ros.domain.records import AllocatorState, Assignments, Phase


class EventKind(Word):
    """What an event, or a standing alert, is about."""

    PROPOSED = "proposed"
    WITHDRAWN = "withdrawn"
    DISPATCHED = "dispatched"
    ENDED = "ended"
    ORDER = "order"
    WAITING = "waiting"
    HABIT = "habit"
    TASK = "task"
    CAPTURED = "captured"
    ESCAPED = "escaped"
    DAMAGED = "damaged"
    ROBOT = "robot"
    FAULT = "fault"


@dataclass(frozen=True)
class Event:
    """Something that has happened; or, as an alert, that is wrong for now (Event.msg)."""

    kind: str
    message: str
    level: Level = Level.OK
    round: int = 0
    robot: str = ""
    target: str = ""
    time: float = 0.0


@dataclass(frozen=True)
class DispatchStatus:
    """The allocator's state beyond its allocation (DispatchStatus.msg)."""

    state: str = ""
    round: int = 0
    revision: int = 0
    withdrawn: bool = False
    added: Assignments = ()
    revised: Assignments = ()
    editors: tuple[str, ...] = ()
    called_back: Assignments = ()
    min_intact: float = 0.0
    warn_below: float = 0.0
    true_intact: float = 1.0
    gap: float = 0.0
    habit_picks: tuple[Event, ...] = ()
    alerts: tuple[Event, ...] = ()
    tickets: dict[str, int] = field(default_factory=dict)  # of the tasks that are proposed
    coming_home: tuple[str, ...] = ()  # robots out of service that drive home first
    looking_ahead: bool = False  # whether rounds follow a plan
    stopped: bool = False  # whether every robot has been told to stop
    confirmed: tuple[str, ...] = ()  # then, the robots that are seen to have stopped
    unconfirmed: tuple[str, ...] = ()  # and those that are not
    sent_home: tuple[str, ...] = ()
    stored_in: tuple[str, ...] = ()  # on a site: the allocator's host, and its folder of state


def shown_chance(plan: AllocatorState, status: DispatchStatus) -> float:
    """The true chance of no damage: if the proposal goes, or else as things stand."""
    return plan.assessment.true_intact if plan.state == Phase.PROPOSED else status.true_intact
