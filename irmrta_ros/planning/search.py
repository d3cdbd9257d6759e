"""Ruin and recreate: take some jobs out, fill the tours again, and accept by annealing."""

import math
import time
from random import Random
from typing import NamedTuple

import numpy as np

from irmrta_ros.core.problem import Indices
from irmrta_ros.planning.insertion import Ranking, fill
from irmrta_ros.planning.repair import repaired, untangled
from irmrta_ros.planning.ruin import FIXED, UNPLANNED, Ruin, choose_ruin
from irmrta_ros.planning.sharing import Limits, within_limits
from irmrta_ros.planning.tables import ROUNDING
from irmrta_ros.planning.tour import Tour

BATCH = 256  # jobs that are offered to all the vehicles at once, the most valuable first
# These were tuned on a third of the instances of benchmarks/orienteering.py, and on the plant.
NOISE = 0.5  # the most spread of the logarithm of the random factor on each job's score
VALUE_POWER = 2.0  # the most to which a job's value is raised, as one more factor
FORCE_CHANCE = 0.4  # of putting in one job first, whatever must make way for it
OVERFILL_CHANCE, OVERFILL = 0.6, 0.2  # of filling tours too far, and the most share by which
HOT, COLD = 1.3, 0.25  # the temperature at the start and at the end, as shares of a typical loss
MEMORY = 0.05  # the weight of each new loss in the typical one
FULL_RUIN = 0.25
GRACE_POWER = 1.0


class Draft(NamedTuple):
    """A tour for each vehicle, with no fault and within the limits."""

    tours: list[Tour]
    worth: float


class Search:
    """`mend` makes a first plan, and each `iterate` tries to improve on `best`."""

    def __init__(self, tours: list[Tour], limits: Limits, seed: int, expiry: float) -> None:
        self._limits, self._expiry = limits, expiry
        self._random, self._numbers = Random(seed), np.random.default_rng(seed)
        vehicles = [tour.vehicle for tour in tours]
        self._plain = all(vehicle.plain for vehicle in vehicles)
        self._values = vehicles[0].jobs.value + vehicles[0].jobs.bonus
        self._values /= self._values.max(initial=ROUNDING)
        possible = np.any([vehicle.allowed for vehicle in vehicles], axis=0)
        self._no_owners = np.where(possible, UNPLANNED, FIXED)
        self._no_owners[[v.first for v in vehicles if v.first is not None]] = FIXED
        self.has_choices = bool(np.any(self._no_owners != FIXED))
        self._log_loss: float | None = None
        self._take(self._mended([repaired(tour) for tour in tours]))
        self.best = self._current

    def iterate(self, progress: float) -> None:
        """`progress` goes from 0 to 1 as the search runs out of time."""
        ruin = choose_ruin(self._current.tours, self._owners, self._random)
        tours = self._recreated(ruin)
        temperature = 0.0
        if self._log_loss is not None:
            temperature = HOT * (COLD / HOT) ** progress * math.exp(self._log_loss)
            # What is lost in one part of a large plan is seldom made up for before more is.
            temperature *= min(1.0, self._share / FULL_RUIN) ** GRACE_POWER
        least_worth = self._current.worth + temperature * math.log(1 - self._random.random())
        loss = self._current.worth - _worth(tours)
        if loss > ROUNDING:
            known = math.log(loss) if self._log_loss is None else self._log_loss
            self._log_loss = known + MEMORY * (math.log(loss) - known)
        if _worth(tours) < least_worth:
            return
        if accepted := within_limits(tours, self._limits, least_worth):
            self._take(accepted)
            if self._current.worth > self.best.worth + ROUNDING:
                self.best = self._current

    def _take(self, tours: list[Tour]) -> None:
        self._current, self._owners = Draft(tours, _worth(tours)), self._owners_in(tours)
        planned = sum(len(tour.stops) for tour in tours)
        self._share = min(0.25, (25 if self._plain else 8) / max(planned, 1))

    def _owners_in(self, tours: list[Tour]) -> Indices:
        owners = self._no_owners.copy()
        for number, tour in enumerate(tours):
            owners[tour.jobs[tour.pinned :]] = number
        return owners

    def _mended(self, tours: list[Tour]) -> list[Tour]:
        """With every job added that fits."""
        unplanned = (self._owners_in(tours) == UNPLANNED).nonzero()[0]
        unplanned = unplanned[np.argsort(-self._values[unplanned], kind="stable")]
        for start in range(0, unplanned.size, BATCH):
            jobs = unplanned[start : start + BATCH]
            fill(tours, range(len(tours)), jobs, Ranking(np.ones(jobs.size)), self._expiry)
        fitting = within_limits(tours, self._limits, -math.inf)
        assert fitting
        return fitting

    def _recreated(self, ruin: Ruin) -> list[Tour]:
        random, tours, removed = self._random, list(self._current.tours), set(ruin.removed)
        for number in ruin.vehicles:
            if not removed.isdisjoint((tour := tours[number]).stops):
                stops = [stop for stop in tour.stops if stop not in removed]
                tours[number] = repaired(tour.with_stops(stops))
        if ruin.candidates.size and random.random() < FORCE_CHANCE:
            self._force(tours, ruin)
        if random.random() < OVERFILL_CHANCE:
            self._overfill(tours, ruin)
            self._fill(tours, ruin, noisy=False)
        else:
            self._fill(tours, ruin, noisy=True)
        return tours

    def _force(self, tours: list[Tour], ruin: Ruin) -> None:
        """Greedy filling never goes out to a far cluster, as no one job there would pay for it."""
        job = ruin.candidates.item(0)
        if not (able := [n for n in ruin.vehicles if tours[n].vehicle.allowed.item(job)]):
            return
        tour = tours[number := self._random.choice(able)]
        if self._plain:
            there, onward = tour.vehicle.seconds.around(tour.places, tour.vehicle.jobs.place[[job]])
            added = (there + onward)[:, 0] - tour.legs
            gap = tour.pinned + int(added[tour.pinned :].argmin())
        else:
            gap = self._random.randint(tour.pinned, len(tour.stops))
        tours[number] = repaired(tour.inserting(gap, job), keep=job)

    def _overfill(self, tours: list[Tour], ruin: Ruin) -> None:
        """Fill as if there were more time, and then drop the poorest jobs, be they new or old."""
        length = max(tour.home_at - tour.vehicle.ready for tour in self._current.tours)
        grace, before = OVERFILL * self._random.random() * length, list(tours)
        for number in ruin.vehicles:
            tours[number] = tours[number].with_grace(grace)
        self._fill(tours, ruin, noisy=True)
        for number in ruin.vehicles:
            if tours[number].stops == before[number].stops:
                tours[number] = before[number]
            else:
                tours[number] = repaired(untangled(tours[number]).with_grace(0.0))

    def _fill(self, tours: list[Tour], ruin: Ruin, *, noisy: bool) -> None:
        planned = {stop for number in ruin.vehicles for stop in tours[number].stops}
        known = [*ruin.candidates.tolist()]
        known += [s for number in ruin.vehicles for s in self._current.tours[number].jobs]
        jobs = np.array([job for job in dict.fromkeys(known) if job not in planned], np.intp)
        noise, random = np.ones(jobs.size), self._random
        if noisy:
            noise = np.exp(self._numbers.normal(0.0, NOISE * random.random(), jobs.size))
            noise *= self._values.take(jobs) ** (VALUE_POWER * random.random())
        thrift = 1.0 if self._plain else random.choice((0.0, 0.5, 1.0, 1.0))
        fill(tours, ruin.vehicles, jobs, Ranking(noise, thrift), self._expiry)


def _worth(tours: list[Tour]) -> float:
    return sum(tour.worth for tour in tours)


def improve(search: Search, iterations: float, expiry: float) -> int:
    """Iterate until either limit, and say how often."""
    began, done = time.monotonic(), 0
    while search.has_choices and done < iterations and (now := time.monotonic()) < expiry:
        search.iterate(max(done / iterations, (now - began) / (expiry - began)))
        done += 1
    return done
