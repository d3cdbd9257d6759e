"""What the nodes tell each other. Fields are named as in msg/ and srv/, which describe them."""

from dataclasses import dataclass, field
from typing import NamedTuple

from irmrta_ros.core import Assessment, RiskParameters, Status
from irmrta_ros.core.problem import SPOKEN_PAIRS
from irmrta_ros.core.result import Word


class Assignment(NamedTuple):
    """A pair, by name."""

    robot: str
    target: str

    def __str__(self) -> str:
        return f"{self.robot}:{self.target}"


Assignments = tuple[Assignment, ...]


def spell(assignments: Assignments) -> str:
    """`r1:t2 r3:t1`, or `nobody`."""
    return " ".join(map(str, assignments)) or "nobody"


def briefly(assignments: Assignments) -> str:
    """Pairs for a sentence: the first few, and then how many more there are."""
    more = len(assignments) - SPOKEN_PAIRS
    return spell(assignments[:SPOKEN_PAIRS]) + (f" and {more} more" if more > 0 else "")


class Cause(Word):
    """Why the parameters have their values."""

    CONFIGURED = "configured"
    SUGGESTION = "suggestion"
    ONCE = "once"
    SET = "set"
    UNDO = "undo"
    RESET = "reset"
    HABITS = "habits"
    FORGET = "forget"
    RULE = "rule"


SUGGESTIONS = Cause.SUGGESTION, Cause.ONCE


@dataclass(frozen=True)
class Revision:
    """Numbered risk parameters (RiskParameters.msg). Revision 0 stands for none."""

    alpha: float = 0.0
    beta: float = 0.0
    delta: float = 0.0
    revision: int = 0
    cause: str = ""
    round: int = 0
    pinned: Assignments = ()

    @property
    def values(self) -> RiskParameters:
        """The three parameters, checked."""
        return RiskParameters(self.alpha, self.beta, self.delta)

    def check(self) -> None:
        """Raise if a parameter is out of range."""
        RiskParameters(self.alpha, self.beta, self.delta)


class Basis(Word):
    """Why a pair is in an allocation."""

    CHOSEN = "chosen"
    KEPT = "kept"
    OVERRIDE = "override"
    HABIT = "habit"


@dataclass(frozen=True)
class Pick:
    """A pair, and why it was chosen (Pick.msg)."""

    robot: str
    target: str
    basis: Basis
    reward: float
    survival: float
    score: float
    runner_up: str = ""
    runner_up_score: float = 0.0


class WaitReason(Word):
    """Why a target has no robot."""

    BUDGET = "budget"
    FLOOR = "floor"
    QUEUED = "queued"
    NO_ROBOT = "no_robot"
    UNREACHABLE = "unreachable"


@dataclass(frozen=True)
class WaitingTarget:
    """A target with no robot, and why (Waiting.msg)."""

    target: str
    reason: WaitReason
    message: str


class Phase(Word):
    """How far the latest round has got."""

    IDLE = "idle"
    PROPOSED = "proposed"
    DISPATCHED = "dispatched"


@dataclass(frozen=True)
class AllocatorState:
    """The latest round, and the pairs under way (Allocation.msg)."""

    round: int = 0
    state: Phase = Phase.IDLE
    assignments: Assignments = ()
    under_way: Assignments = ()
    dropped: Assignments = ()
    parameters: Revision = field(default_factory=Revision)
    assessment: Assessment = field(default_factory=Assessment)
    picks: tuple[Pick, ...] = ()
    waiting: tuple[WaitingTarget, ...] = ()
    proven: bool = True
    approved: bool = False
    review_remaining: float = 0.0
    editing: bool = False
    held: bool = False
    world_stale: bool = False
    out_of_service: tuple[str, ...] = ()


@dataclass(frozen=True)
class Suggestion:
    """The request of SuggestAllocation.srv."""

    assignments: Assignments = ()
    round: int = 0
    request_id: str = ""
    preview: bool = False
    override: bool = False
    past_rules: bool = False  # whether it came by the service suggest_past_rules

    def service(self, once: bool) -> str:
        """The one to send it to."""
        if self.past_rules:
            return "suggest_past_rules"
        return "suggest_once" if once else "suggest_allocation"


@dataclass(frozen=True)
class NamedBlocker:
    """A pair that greedy would take ahead of suggested ones (Blocker.msg)."""

    pair: Assignment
    outranks: Assignments
    alpha_from: float
    alpha_to: float


@dataclass(frozen=True)
class NamedExplanation:
    """Why parameters alone cannot give a suggestion (Explanation.msg)."""

    cause: str = ""
    blockers: tuple[NamedBlocker, ...] = ()
    rival: Assignments = ()
    delta_excess: float = 0.0
    override_possible: bool = False
    has_closest: bool = False
    closest: Assignments = ()
    closest_distance: float = 0.0
    closest_proven: bool = False


@dataclass(frozen=True)
class Reply:
    """The response of SuggestAllocation.srv."""

    success: bool
    status: Status
    message: str
    parameters: Revision
    distance: float = 0.0
    lower_bound: float = 0.0
    proven: bool = False
    round: int = 0
    assignments: Assignments = ()
    pinned: Assignments = ()
    followed: bool = False
    dropped: Assignments = ()
    before: Assessment = field(default_factory=Assessment)
    after: Assessment = field(default_factory=Assessment)
    explanation: NamedExplanation = field(default_factory=NamedExplanation)
    forgotten_rounds: tuple[int, ...] = ()


@dataclass(frozen=True)
class Receipt:
    """The response of every other service, each of which has some of these fields."""

    success: bool
    message: str
    round: int = 0
    parameters: Revision = field(default_factory=Revision)


@dataclass(frozen=True)
class Entry:
    """One line of the journal (HistoryEntry.msg)."""

    number: int
    time: float
    cause: Cause
    status: Status
    round: int
    assignments: Assignments
    parameters: Revision
    message: str


@dataclass(frozen=True)
class History:
    """The end of the journal (History.msg)."""

    entries: tuple[Entry, ...] = ()
