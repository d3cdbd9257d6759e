"""The entry point: checks the arguments, runs the search, and describes its best plan."""

import math
import time
from collections.abc import Iterable, Sequence
from typing import Any

from irmrta_ros.core.errors import InputError, check_kinds
from irmrta_ros.core.problem import hazard_limit
from irmrta_ros.core.risk import RiskParameters
from irmrta_ros.planning.arcs import Arcs
from irmrta_ros.planning.records import (
    Job,
    Plan,
    Step,
    Vehicle,
    check_amount,
    check_index,
    check_limit,
)
from irmrta_ros.planning.search import Search
from irmrta_ros.planning.sharing import Limits
from irmrta_ros.planning.tables import NO_WAY, VehicleTable, vehicle_tables
from irmrta_ros.planning.tour import Tour

SEARCH_SHARE = 0.97  # of the deadline; the rest is for finishing the iteration and the result


def schedule(
    vehicles: Sequence[Vehicle],
    jobs: Sequence[Job],
    *,
    deadline: float = 1.0,
    seed: int = 0,
    iterations: int | None = None,
    start: Sequence[Sequence[int]] | None = None,
    least_gain: float = 0.0,
    half_life: float = 600.0,
    risk: RiskParameters | None = None,
    min_intact: float = 0.0,
) -> Plan:
    """Choose which vehicle does which jobs, and in what order, for the most worth.

    A job earns its value and its bonus, times the chance that the vehicle gets through the drive
    there and the work. The worth is the sum of that, less the costs of driving and of the repairs
    that are expected. With no costs, hazards or bonuses, it is simply the planned jobs' value.

    A vehicle can always get home from a job on its battery, and stops there to charge if it must.
    The search is a heuristic: whenever it is stopped its plan keeps every limit, but may not be the
    best there is. Only what a vehicle is bound to do is exempt: its `first` job, and the way home
    from there or from its start. `Step.charge` and `Step.finish` show if those do not fit.

    Args:
        deadline: Seconds after which it returns its best so far. It may be inf.
        iterations: After so many it returns too. With a `deadline` of inf, a `seed` then always
            gives the same plan.
        start: Sequences to start from, as in an earlier `Plan`. What no longer fits is dropped,
            and other jobs are added.
        least_gain: It keeps to that mended `start`, unless it finds a plan worth this much more.
        half_life: Of the jobs' bonuses.
        risk: With it, the sorties under way fit the risk budget at all times, so a vehicle may wait
            for others. A sortie is the drive to a job, the work, and the way home from there.
        min_intact: The same for the floor: the least true chance that all vehicles stay intact.

    Raises:
        InputError: If an argument is malformed. The message names it.
    """
    began = time.monotonic()
    vehicles, jobs = _listed("vehicles", vehicles, Vehicle), _listed("jobs", jobs, Job)
    for name, seconds in (("deadline", deadline), ("half_life", half_life)):
        check_limit(name, seconds)
        if seconds <= 0:
            raise InputError(f"{name} must be above 0, not {seconds}")
    if iterations is None and deadline == math.inf:
        raise InputError("with no deadline, give a number of iterations")
    most_iterations = math.inf if iterations is None else check_index("iterations", iterations)
    check_amount("least_gain", least_gain)
    seed, limits = check_index("seed", seed), _limits(risk, min_intact)
    tables = vehicle_tables(vehicles, jobs, half_life, limits.most_hazard)
    tours = _first_tours(tables, start, len(jobs))
    if not tours:
        return _plan([], jobs, 0)
    expiry = began + SEARCH_SHARE * deadline
    search = Search(tours, limits, seed, expiry)
    mended, done = search.best, search.improve(most_iterations)
    steady = start is not None and search.best.worth < mended.worth + least_gain
    return _plan((mended if steady else search.best).tours, jobs, done)


def _listed(name: str, given: Any, kind: type) -> list[Any]:
    if not isinstance(given, Iterable):
        raise InputError(f"{name} must be a list, not a {type(given).__name__}")
    items = list(given)
    for number, item in enumerate(items):
        check_kinds(**{f"{name}[{number}]": (item, kind)})
    return items


def _limits(risk: RiskParameters | None, min_intact: float) -> Limits:
    check_amount("min_intact", min_intact)
    if min_intact > 1:
        raise InputError(f"min_intact must be from 0 to 1, not {min_intact}")
    if risk is None:
        return Limits(floor=hazard_limit(min_intact))
    check_kinds(risk=(risk, RiskParameters))
    return Limits(risk.alpha, risk.budget, hazard_limit(min_intact))


def _first_tours(
    tables: list[VehicleTable], start: Sequence[Sequence[int]] | None, count: int
) -> list[Tour]:
    """Each vehicle's `first` job, and then those of its sequence that it may still do."""
    sequences = [()] * len(tables) if start is None else _listed("start", start, Iterable)
    if len(sequences) != len(tables):
        raise InputError(f"start has {len(sequences)} sequences for {len(tables)} vehicles")
    bound, seen, tours = {table.first for table in tables}, set(), []
    for table, sequence in zip(tables, sequences, strict=True):
        stops = [] if table.first is None else [table.first]
        for given in sequence:
            job = check_index("a job of start", given, count, "jobs")
            if job in seen:
                raise InputError(f"start has job {job} twice")
            seen.add(job)
            if table.allowed[job] and job not in bound:
                stops.append(job)
        tours.append(Tour(Arcs(table), stops, {}))
    return tours


def _plan(tours: list[Tour], jobs: list[Job], iterations: int) -> Plan:
    sequences = [tour.jobs for tour in tours]
    planned = {job for sequence in sequences for job in sequence}
    worth = math.fsum(tour.worth for tour in tours)
    return Plan(
        sequences,
        [[_public(step, tour.vehicle) for step in tour.steps()] for tour in tours],
        [job for job in range(len(jobs)) if job not in planned],
        math.fsum(jobs[job].value for job in planned),
        worth if worth > -NO_WAY / 2 else -math.inf,
        iterations,
    )


def _public(step: Step, vehicle: VehicleTable) -> Step:
    """With inf again, where the search has a very large number."""
    if step.leave >= NO_WAY:
        step = step._replace(leave=math.inf)
    if step.arrive >= NO_WAY:
        step = step._replace(arrive=math.inf, finish=math.inf)
    return step if vehicle.has_battery else step._replace(charge=math.inf)
