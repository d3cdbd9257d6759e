"""The arguments of `schedule`, checked against each other and laid out for the search."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from irmrta_ros.core.errors import InputError
from irmrta_ros.core.problem import Indices
from irmrta_ros.core.risk import Floats
from irmrta_ros.planning.records import Battery, Job, Vehicle, check_index

HOME = -1  # among a tour's jobs, a stop at the vehicle's end
NO_WAY = 1e12  # stands in for inf in the matrices, so that differences are never NaN
ROUNDING = 1e-9  # by which a limit may be passed


class Matrix(NamedTuple):
    """Places x places. `reverse` is its transpose, as rows are much quicker to read."""

    forward: Floats
    reverse: Floats

    def around(self, places: Indices, others: Indices) -> tuple[Floats, Floats]:
        """For each gap between two `places`: the way to each of `others`, and the way on."""
        there = self.forward.take(places, 0).take(others, 1)
        if self.reverse is self.forward:
            return there[:-1], there[1:]
        return there[:-1], self.reverse.take(places[1:], 0).take(others, 1)


class JobTable:
    """The jobs, with an array for each field."""

    def __init__(self, jobs: Sequence[Job], half_life: float) -> None:
        def column(name: str) -> Floats:
            return np.array([getattr(job, name) for job in jobs], float)

        self.count, self.decay = len(jobs), math.log(2) / half_life
        self.place = np.array([job.place for job in jobs], np.intp)
        self.value, self.bonus = column("value"), column("bonus")
        self.duration, self.release = column("duration"), column("release")
        self.earliest = np.maximum(column("earliest"), self.release)
        self.latest = np.minimum(column("latest") + ROUNDING, NO_WAY / 2)
        self.most_cost = column("most_cost")
        # Python reads lists faster than arrays.
        self.places, self.durations = self.place.tolist(), self.duration.tolist()
        windows = self.earliest.any() or np.any(self.latest < NO_WAY / 2)
        self.plain = not (windows or self.bonus.any() or np.any(self.most_cost < 0))


class VehicleTable:
    """A vehicle, with an array for what it would earn and risk on each job.

    Attributes:
        plain: Whether all that matters is the value that it collects by the time `until`.
        most_hazard: Of one sortie: the drive to a job, the work, and the way home.
        back_seconds, back_hazard, back_cost: For each place, of the way home.
        toll: Roughly what each drive loses, by its cost and its hazard. For estimates only.
        columns: For estimates too, a row each of the jobs' value, bonus, duration and window.
    """

    def __init__(
        self,
        given: Vehicle,
        jobs: JobTable,
        weights: Floats,
        most_hazard: float,
        matrices: "_Matrices",
    ) -> None:
        self.jobs, self.most_hazard, self.first = jobs, most_hazard, given.first
        self.seconds = matrices.of("seconds", given.seconds)
        size = len(self.seconds.forward)
        self.start = check_index("start", given.start, size, "places")
        self.end = check_index("end", given.end, size, "places")
        if jobs.count:
            last = int(jobs.place.argmax())
            check_index(f"the place of job {last}", jobs.places[last], size, "places")
        self.ready, self.until = float(given.ready), min(given.until + ROUNDING, NO_WAY / 2)
        self.cost = matrices.like("cost", given.cost, size)
        self.hazard = matrices.like("hazard", given.hazard, size)
        self.pause, self.repair_cost = float(given.pause), float(given.repair_cost)
        self.battery = given.battery or Battery(NO_WAY / 2, NO_WAY / 2)
        self.has_battery = given.battery is not None
        least = np.zeros(size)
        if given.least_charge is not None:
            least = amounts("least_charge", given.least_charge, size, "places")
        self.least_charge: list[float] = least[jobs.place].tolist()
        rates = np.zeros(size)
        if given.work_hazard is not None:
            rates = amounts("work_hazard", given.work_hazard, size, "places")
        self.work_hazard = rates[jobs.place] * jobs.duration
        self.value, self.bonus = weights * jobs.value, weights * jobs.bonus
        self.back_seconds = self.seconds.reverse[self.end]
        self.back_hazard = self.hazard.reverse[self.end]
        self.back_cost = self.cost.reverse[self.end]
        extras = given.cost, given.hazard, given.work_hazard, given.battery
        self.plain = jobs.plain and not self.pause and all(extra is None for extra in extras)
        self.values = self.value.tolist()
        self.allowed = (self.value + self.bonus > 0) & self._could_get_home()
        # The least value, as a cheap job would never be tried if its estimate risked a rich one's.
        stake = self.repair_cost + (float(jobs.value.min()) if jobs.count else 0.0)
        self.toll = matrices.toll(self.cost, self.hazard, stake)
        value = self.value + (self.value + self.repair_cost) * np.expm1(-self.work_hazard)
        latest = np.where(self.allowed, jobs.latest, -np.inf)
        self.columns = np.array(
            [value * self.allowed, self.bonus, jobs.duration, jobs.earliest, latest]
        )

    def _could_get_home(self) -> np.ndarray:
        """For each job, whether the work and the way home alone fit the battery and the limits."""
        places = self.jobs.place
        lasts = self.jobs.duration + self.back_seconds[places] <= self.battery.capacity + ROUNDING
        safe = self.work_hazard + self.back_hazard[places] <= self.most_hazard
        return safe & (lasts | (not self.has_battery))


class _Matrices:
    """Checks each matrix once, however many vehicles share it."""

    def __init__(self) -> None:
        self._checked: dict[int, Matrix] = {}
        self._zeros: dict[int, Matrix] = {}
        self._tolls: dict[tuple[int, int, float], Matrix] = {}

    def of(self, name: str, given: ArrayLike) -> Matrix:
        if id(given) not in self._checked:
            self._checked[id(given)] = _matrix(name, given)
        return self._checked[id(given)]

    def like(self, name: str, given: ArrayLike | None, size: int) -> Matrix:
        """An optional matrix, which is all zeros by default."""
        if given is None:
            zeros = np.zeros((size, size))  # takes no memory until it is written to
            return self._zeros.setdefault(size, Matrix(zeros, zeros))
        matrix = self.of(name, given)
        if len(matrix.forward) != size:
            raise InputError(f"{name} has {len(matrix.forward)} places, but seconds has {size}")
        return matrix

    def toll(self, cost: Matrix, hazard: Matrix, stake: float) -> Matrix:
        """The cost of each drive, and what it risks of a `stake`."""
        if hazard is self._zeros.get(len(cost.forward)):
            return cost
        if (key := (id(cost), id(hazard), stake)) not in self._tolls:
            toll = cost.forward + stake * np.minimum(hazard.forward, 1.0)
            symmetric = cost.reverse is cost.forward and hazard.reverse is hazard.forward
            self._tolls[key] = Matrix(toll, toll if symmetric else toll.T.copy())
        return self._tolls[key]


def vehicle_tables(
    vehicles: Sequence[Vehicle], jobs: Sequence[Job], half_life: float, most_hazard: float
) -> list[VehicleTable]:
    """Raise if the vehicles and the jobs do not fit together."""
    table, matrices, tables = JobTable(jobs, half_life), _Matrices(), []
    weights = _weights(jobs, len(vehicles))
    bound: dict[int, int] = {}
    for number, vehicle in enumerate(vehicles):
        try:
            if vehicle.first is not None:
                job = check_index("first", vehicle.first, len(jobs), "jobs")
                if bound.setdefault(job, number) != number:
                    raise InputError(f"job {job} is the first of vehicle {bound[job]} too")
            tables.append(VehicleTable(vehicle, table, weights[number], most_hazard, matrices))
        except InputError as error:
            raise InputError(f"vehicle {number}: {error}") from None
    return tables


def amounts(name: str, given: ArrayLike, count: int, of: str) -> Floats:
    """So many finite numbers from 0 up."""
    numbers = _numbers(name, given)
    if numbers.shape != (count,):
        raise InputError(f"{name} must have a number for each of the {count} {of}")
    if count and not 0 <= numbers.min() <= numbers.max() < math.inf:
        raise InputError(f"{name} must be finite numbers from 0 up")
    return numbers


def _weights(jobs: Sequence[Job], count: int) -> Floats:
    """Vehicles x jobs."""
    weights = np.ones((len(jobs), count))
    for number, (job, row) in enumerate(zip(jobs, weights, strict=True)):
        try:
            if job.weights is not None:
                row *= amounts("weights", job.weights, count, "vehicles")
            if job.vehicles is not None:
                able = np.zeros(count, bool)
                able[[check_index("a vehicle", v, count, "vehicles") for v in job.vehicles]] = True
                row *= able
        except InputError as error:
            raise InputError(f"job {number}: {error}") from None
    return weights.T


def _matrix(name: str, given: ArrayLike) -> Matrix:
    matrix = _numbers(name, given)
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or not matrix.size:
        raise InputError(f"{name} must be a square matrix, but its shape is {matrix.shape}")
    if not matrix.min() >= 0:
        row, column = np.argwhere(~(matrix >= 0))[0]
        raise InputError(
            f"{name}[{row}, {column}] is {matrix[row, column]}; it must be from 0 up, or inf"
        )
    if matrix.max() > NO_WAY:
        matrix = np.minimum(matrix, NO_WAY)
    matrix = np.ascontiguousarray(matrix)
    return Matrix(matrix, matrix if np.array_equal(matrix, matrix.T) else matrix.T.copy())


def _numbers(name: str, given: ArrayLike) -> Floats:
    try:
        return np.asarray(given, float)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name} must be numbers: {error}") from None
