"""Chooses what one iteration of the search takes out of a plan, and what it tries to put in."""

from random import Random
from typing import NamedTuple

import numpy as np

from irmrta_ros.core.problem import Indices
from irmrta_ros.planning.repair import value_rates
from irmrta_ros.planning.tables import HOME
from irmrta_ros.planning.tour import Tour

UNPLANNED, FIXED = -1, -2  # in place of a job's vehicle; FIXED jobs cannot be moved or planned
MOST_SHARE = 0.45  # of the planned jobs, that one iteration takes out
FEWEST = 6  # and it may always take out so many
MOST_UNPLANNED = 100  # that are tried in one iteration
FEWEST_VEHICLES = 5  # that may gain jobs: those that lose some, and at least one more
KINDS = {"near": 0.3, "two places": 0.25, "tails": 0.2, "poorest": 0.2, "anywhere": 0.05}


class Ruin(NamedTuple):
    """One iteration's part of the problem."""

    removed: list[int]
    candidates: list[int]  # those and some unplanned jobs, the nearest to the ruin first
    vehicles: list[int]


def choose_ruin(tours: list[Tour], owners: Indices, most: int, random: Random) -> Ruin:
    """Take out at `most` so many. `owners` has each job's vehicle; not all may be FIXED."""
    movable = (owners != FIXED).nonzero()[0]
    centre = movable.item(random.randrange(movable.size))
    nearest = _by_distance(tours, owners, movable, centre)
    is_planned = owners.take(nearest) != UNPLANNED
    planned = nearest[is_planned].tolist()
    size = random.randint(1, min(max(int(MOST_SHARE * len(planned)), FEWEST), most))
    (kind,) = random.choices(list(KINDS), list(KINDS.values()))
    if kind == "near" or size >= len(planned):
        removed = planned[:size]
    elif kind == "two places":
        others = _by_distance(tours, owners, np.array(planned), random.choice(planned)).tolist()
        removed = list(dict.fromkeys(planned[: size // 2 + 1] + others[: size // 2]))
    elif kind == "tails":  # so that two vehicles can exchange the rest of their work
        rows = (tours[owners.item(job)].jobs for job in planned[:size])
        tails = (row[row.index(job) :] for row, job in zip(rows, planned, strict=False))
        removed = list(dict.fromkeys(job for tail in tails for job in tail))[:size]
    elif kind == "poorest":
        numbers = set(owners.take(planned[: 2 * most]).tolist())
        removed = _poorest([tours[number] for number in sorted(numbers)], random)[:size]
    else:
        removed = random.sample(planned[: 4 * most], size)
    is_candidate = ~is_planned & (np.cumsum(~is_planned) <= MOST_UNPLANNED)
    is_removed = np.zeros(owners.size, bool)
    is_removed[removed] = True
    vehicles = set(owners.take(removed).tolist())
    if len(tours) > FEWEST_VEHICLES:
        able = [n for n, tour in enumerate(tours) if tour.vehicle.allowed.item(centre)]
        spare = [number for number in able if number not in vehicles]
        wanted = max(FEWEST_VEHICLES - len(vehicles), 1)
        vehicles.update(random.sample(spare, min(wanted, len(spare))))
    else:
        vehicles.update(range(len(tours)))
    candidates = nearest[is_candidate | is_removed.take(nearest)].tolist()
    return Ruin(removed, candidates, sorted(vehicles))


def _by_distance(tours: list[Tour], owners: Indices, jobs: Indices, centre: int) -> Indices:
    """As the vehicle that has the centre would drive, or else the first."""
    vehicle = tours[max(owners.item(centre), 0)].vehicle
    row = vehicle.seconds.forward[vehicle.jobs.places[centre]]
    return jobs.take(row.take(vehicle.jobs.place.take(jobs)).argsort(kind="stable"))


def _poorest(tours: list[Tour], random: Random) -> list[int]:
    """Their jobs, roughly in the order of the value that each earns in a second."""
    rated = [
        (rate * (0.5 + random.random()), job)
        for tour in tours
        for rate, job in zip(value_rates(tour).tolist(), tour.stops, strict=True)
        if job not in (HOME, tour.vehicle.first)
    ]
    return [job for _, job in sorted(rated)]
