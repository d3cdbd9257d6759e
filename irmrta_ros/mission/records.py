"""What the nodes tell each other. Fields are named as in msg/ and srv/, which describe them."""

import json
from collections.abc import Callable
from dataclasses import dataclass, field, fields, is_dataclass
from functools import cache
from typing import Any, NamedTuple, TypeVar, cast, get_args, get_origin, get_type_hints

from irmrta_ros.core import Assessment, RiskParameters, Status
from irmrta_ros.core.result import Word

Record = TypeVar("Record")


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


class Cause(Word):
    """Why the parameters have their values."""

    CONFIGURED = "configured"
    SUGGESTION = "suggestion"
    SET = "set"
    UNDO = "undo"
    RESET = "reset"


@dataclass(frozen=True)
class Revision:
    """RiskParameters.msg. Revision 0 stands for none."""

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


class Basis(Word):
    """Why a pair is in an allocation."""

    CHOSEN = "chosen"
    KEPT = "kept"
    OVERRIDE = "override"


@dataclass(frozen=True)
class Pick:
    """Pick.msg."""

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
    QUEUED = "queued"
    NO_ROBOT = "no_robot"
    UNREACHABLE = "unreachable"


@dataclass(frozen=True)
class Waiting:
    """Waiting.msg."""

    target: str
    reason: WaitReason
    message: str


class Phase(Word):
    """How far the latest round has got."""

    IDLE = "idle"
    PROPOSED = "proposed"
    DISPATCHED = "dispatched"


@dataclass(frozen=True)
class Plan:
    """Allocation.msg."""

    round: int = 0
    state: Phase = Phase.IDLE
    assignments: Assignments = ()
    under_way: Assignments = ()
    dropped: Assignments = ()
    parameters: Revision = field(default_factory=Revision)
    assessment: Assessment = field(default_factory=Assessment)
    picks: tuple[Pick, ...] = ()
    waiting: tuple[Waiting, ...] = ()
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


@dataclass(frozen=True)
class NamedBlocker:
    """Blocker.msg."""

    pair: Assignment
    outranks: Assignments
    alpha_from: float
    alpha_to: float


@dataclass(frozen=True)
class NamedExplanation:
    """Explanation.msg."""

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
    """HistoryEntry.msg."""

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
    """History.msg."""

    entries: tuple[Entry, ...] = ()


def plain(value: Any) -> Any:
    """A record as dicts, lists and scalars, as for JSON."""
    if isinstance(value, Assignment):
        return value._asdict()
    if is_dataclass(value):
        return {item.name: plain(getattr(value, item.name)) for item in fields(value)}
    return [plain(item) for item in value] if isinstance(value, tuple) else value


def to_json(record: object) -> str:
    """A record as it is stored."""
    return json.dumps(plain(record))


def from_json(kind: type[Record], text: str) -> Record:
    """A stored record."""
    return build(kind, json.loads(text))


def build(kind: type[Record], source: Any) -> Record:
    """Make a record from a dict, or from an object (such as a message) with the same fields."""
    return _builder(cast(Any, kind))(source)


@cache
def _builder(kind: Any) -> Callable[[Any], Any]:
    if get_origin(kind) is tuple:
        build_item = _builder(get_args(kind)[0])
        return lambda items: tuple(map(build_item, items))
    if not hasattr(kind, "__dataclass_fields__") and kind is not Assignment:
        return kind if type(kind) is type(Word) else lambda value: value
    builders = [(name, _builder(hint)) for name, hint in get_type_hints(kind).items()]

    def build_record(source: Any) -> Any:
        get = dict.get if isinstance(source, dict) else getattr
        values = ((name, convert, get(source, name, None)) for name, convert in builders)
        return kind(
            **{name: convert(value) for name, convert, value in values if value is not None}
        )

    return build_record
