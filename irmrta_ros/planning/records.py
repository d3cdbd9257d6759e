"""What `schedule` takes and gives. A place is an index into the matrices; times are in seconds."""

import math
import operator
from collections.abc import Collection
from dataclasses import KW_ONLY, dataclass
from numbers import Real
from typing import NamedTuple

from numpy.typing import ArrayLike

from irmrta_ros.core.errors import InputError, check_kinds
from irmrta_ros.core.risk import checked


@dataclass(frozen=True, eq=False)
class Job:
    """Work at one place, which is done at most once.

    Attributes:
        value: What it earns, times the chance that the vehicle gets through it.
        duration: Of the work.
        earliest: The work begins no sooner.
        latest: The work ends no later.
        release: No vehicle sets off for it sooner.
        vehicles: The indices of those that may do it; by default, all.
        weights: For each vehicle, a factor on `value` and `bonus`. 0 bars the vehicle.
        bonus: Earned beside `value` if it ends at time 0. It halves with each `half_life`.
        most_cost: The most that going there and then home may cost beyond going straight home.
    """

    place: int
    value: float
    _: KW_ONLY
    duration: float = 0.0
    earliest: float = 0.0
    latest: float = math.inf
    release: float = 0.0
    vehicles: Collection[int] | None = None
    weights: ArrayLike | None = None
    bonus: float = 0.0
    most_cost: float = math.inf

    def __post_init__(self) -> None:
        check_index("place", self.place)
        for name in ("value", "duration", "earliest", "release", "bonus"):
            check_amount(name, getattr(self, name))
        check_limit("latest", self.latest)
        check_limit("most_cost", self.most_cost)
        if not isinstance(self.vehicles, Collection | None):
            raise InputError(f"vehicles must be a list of indices, not {self.vehicles!r}")


@dataclass(frozen=True)
class Battery:
    """In seconds of driving or work, beyond any reserve. It is charged at the vehicle's `end`.

    Attributes:
        charge: At the start. It is negative for a vehicle that is under its reserve.
        capacity: When it is full.
        rate: What one second of charging adds.
    """

    charge: float
    capacity: float
    rate: float = 1.0

    def __post_init__(self) -> None:
        checked("capacity", self.capacity)
        checked("rate", self.rate)
        if not (isinstance(self.charge, Real) and -math.inf < self.charge <= self.capacity):
            raise InputError(f"charge must be a number up to the capacity, not {self.charge!r}")


@dataclass(frozen=True, eq=False)
class Vehicle:
    """Matrices are places x places, from row to column. Let alike vehicles share them.

    Attributes:
        start: Where it is at the time `ready`.
        end: Its home, where it must be by the time `until`.
        seconds: Of driving; inf where there is no way.
        pause: Between any stop and setting off for the next job. It takes no charge.
        cost: Of driving, in the units of the jobs' values.
        hazard: The damages that are expected on the way: it gets through with exp(-hazard).
        work_hazard: For each place, the damages that are expected in a second of work.
        repair_cost: Of one damage.
        least_charge: For each place, what its battery must have to set off for a job there.
        first: The index of a job that it is bound to do first, whatever the limits say.
    """

    start: int
    end: int
    seconds: ArrayLike
    until: float = math.inf
    _: KW_ONLY
    ready: float = 0.0
    pause: float = 0.0
    cost: ArrayLike | None = None
    hazard: ArrayLike | None = None
    work_hazard: ArrayLike | None = None
    repair_cost: float = 0.0
    battery: Battery | None = None
    least_charge: ArrayLike | None = None
    first: int | None = None

    def __post_init__(self) -> None:
        check_index("start", self.start)
        check_index("end", self.end)
        check_limit("until", self.until)
        for name in ("ready", "pause", "repair_cost"):
            check_amount(name, getattr(self, name))
        if self.battery is not None:
            check_kinds(battery=(self.battery, Battery))
        if self.first is not None:
            check_index("first", self.first)


class Step(NamedTuple):
    """A drive, and then a job or, with no `job`, a stop at home.

    Attributes:
        leave, arrive, finish: At home, the vehicle charges from `arrive` to `finish`.
        charge: In the battery at `finish`; inf with no battery.
        hazard: Of the drive and the work.
    """

    job: int | None
    leave: float
    arrive: float
    finish: float
    charge: float
    hazard: float


@dataclass(frozen=True)
class Plan:
    """What each vehicle does.

    Attributes:
        sequences: For each vehicle, the indices of its jobs.
        steps: The same with times, and with the stops at home. The last one is the way home.
        left_out: The jobs that no vehicle does.
        value: The sum of the planned jobs' values.
        worth: What was maximised: the expected earnings, less the costs of driving and of repairs.
        iterations: Of the search.
    """

    sequences: list[list[int]]
    steps: list[list[Step]]
    left_out: list[int]
    value: float
    worth: float
    iterations: int


def check_index(name: str, index: object, count: float = math.inf, of: str = "") -> int:
    """Return `index` as an int, if it is a whole number from 0 to below `count`."""
    try:
        number = operator.index(index)  # type: ignore[arg-type]
    except TypeError:
        number = -1
    if number < 0 or isinstance(index, bool):
        raise InputError(f"{name} must be a whole number from 0 up, not {index!r}")
    if number >= count:
        raise InputError(f"{name} is {number}, but the number of {of} is {count}")
    return number


def check_amount(name: str, amount: float) -> None:
    """Raise unless it is a finite number from 0 up."""
    if not (isinstance(amount, Real) and 0 <= amount < math.inf):
        raise InputError(f"{name} must be a finite number from 0 up, not {amount!r}")


def check_limit(name: str, limit: float) -> None:
    """Raise unless it is a number. It may be infinite."""
    if not isinstance(limit, Real) or math.isnan(limit):
        raise InputError(f"{name} must be a number, not {limit!r}")
