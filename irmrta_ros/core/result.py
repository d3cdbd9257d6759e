"""What inference returns."""

import math
from dataclasses import dataclass
from enum import Enum

from irmrta_ros.core.problem import Pair, Pairs
from irmrta_ros.core.risk import RiskParameters


class Word(str, Enum):
    """An enumeration whose members are, and print as, their values."""

    def __str__(self) -> str:
        return str(self.value)


class Status(Word):
    """How a suggestion fared. SuggestAllocation.srv has the same constants, and describes them."""

    ACCEPTED = "accepted"
    UNCHANGED = "unchanged"
    OVERRIDDEN = "overridden"
    UNMATCHABLE = "unmatchable"
    FORBIDDEN_PAIR = "forbidden_pair"
    PINNED_CONFLICT = "pinned_conflict"
    BELOW_FLOOR = "below_floor"
    TIMEOUT = "timeout"
    NOT_REPLAYED = "not_replayed"
    # Only the supervisor gives these: the library raises on malformed input.
    UNKNOWN_NAME = "unknown_name"
    REPEATED_NAME = "repeated_name"
    UNKNOWN_ROUND = "unknown_round"
    STALE_ROUND = "stale_round"
    INVALID_REQUEST = "invalid_request"
    BUSY = "busy"
    STORAGE_ERROR = "storage_error"
    INTERNAL_ERROR = "internal_error"

    @property
    def success(self) -> bool:
        """Whether the allocator gives the suggestion."""
        return self in (Status.ACCEPTED, Status.UNCHANGED, Status.OVERRIDDEN)


class Obstacle(Word):
    """Why parameters alone cannot give a suggestion. Explanation.msg describes the values."""

    OUTRANKED = "outranked"
    ALPHA_CLASH = "alpha_clash"
    TOO_RISKY = "too_risky"
    TOO_CAUTIOUS = "too_cautious"
    OUTEARNED = "outearned"


@dataclass(frozen=True)
class Blocker:
    """A pair that greedy takes ahead of one or two suggested pairs, over a range of alpha."""

    pair: Pair
    outranks: Pairs
    alpha_from: float
    alpha_to: float


@dataclass(frozen=True)
class Explanation:
    """What is in the way, and what would work instead."""

    cause: Obstacle
    message: str
    blockers: tuple[Blocker, ...] = ()  # together they rule out every allowed alpha
    rival: Pairs = ()  # what the allocator would add, or prefer
    delta_excess: float = 0.0  # how far delta would have to pass its bound
    override_possible: bool = False
    closest: Pairs | None = None  # what parameters can give, if nearer than the current allocation
    closest_distance: float = 0.0
    closest_proven: bool = False


@dataclass(frozen=True)
class Inference:
    """The answer to a suggestion."""

    status: Status
    message: str
    parameters: RiskParameters  # on failure, the current ones
    distance: float = math.inf  # from the current parameters; inf on failure
    lower_bound: float = 0.0  # on distance + pin_cost * pins, for any answer
    proven: bool = False  # whether the answer is the least, or the refusal certain
    pairs: Pairs = ()  # what the allocator gave when it was run on the answer
    pinned: Pairs = ()  # the pairs that an override had to pin
    nodes: int = 0  # ranges of alpha that were bounded
    explanation: Explanation | None = None  # if parameters alone cannot give the suggestion
    conflict: tuple[int, ...] = ()  # see `infer_many`

    @property
    def success(self) -> bool:
        """Whether the allocator gives the suggestion under `parameters` and `pinned`."""
        return self.status.success
