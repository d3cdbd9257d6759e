"""Ruin and recreate: take some jobs out, fill the tours again, and accept by annealing."""

import math
import time
from random import Random
from typing import NamedTuple

import numpy as np

from irmrta_ros.core.problem import Indices
from irmrta_ros.planning.insertion import Ranking, cheapest_gap, fill
from irmrta_ros.planning.repair import repaired, untangled
from irmrta_ros.planning.ruin import FIXED, UNPLANNED, Ruin, choose_ruin
from irmrta_ros.planning.sharing import Limits, within_limits
from irmrta_ros.planning.tables import ROUNDING
from irmrta_ros.planning.tour import Tour


class Tuning(NamedTuple):
    """What differs between plain problems and all others. See docs/benchmarks.md for the tuning."""

    most_removed: int  # jobs in one iteration
    hot: float  # the first temperature, as a share of a typical loss
    thrifts: tuple[float, ...]  # see `Ranking`; each iteration draws one
    value_power: float  # the most to which a job's value is raised, as a factor on its score
    overfill_chance: float
    any_gap_chance: float  # for a forced job. It finds the places that the estimates misjudge.


PLAIN = Tuning(32, 1.3, (1.0,), 2.0, 0.35, 0.0)
GENERAL = Tuning(10, 0.3, (0.0, 0.3, 0.6, 0.9), 1.0, 0.0, 0.3)
BATCH = 256  # jobs that are offered to all the vehicles at once, the most valuable first
NOISE = 0.5  # the most spread of the logarithm of the random factor on each job's score
FORCE_CHANCE = 0.4  # of putting one job in first, whatever must make way for it
OVERFILL = 0.2  # the largest share by which a tour is filled too far
PATIENCE = 3  # see `Ranking`
COOLING = 0.2  # the last temperature, as a share of the first
MEMORY = 0.05  # the weight of each new loss in the typical one


class Draft(NamedTuple):
    """A tour for each vehicle, with no fault and within the limits."""

    tours: list[Tour]
    worth: float


class Search:
    """It begins by mending `tours`, which gives the first `best`. `expiry` is on time.monotonic."""

    def __init__(self, tours: list[Tour], limits: Limits, seed: int, expiry: float) -> None:
        self._limits, self._expiry = limits, expiry
        self._random, self._numbers = Random(seed), np.random.default_rng(seed)
        vehicles = [tour.vehicle for tour in tours]
        self._tuning = PLAIN if all(vehicle.plain for vehicle in vehicles) else GENERAL
        self._values = vehicles[0].jobs.value + vehicles[0].jobs.bonus
        self._values /= self._values.max(initial=ROUNDING)
        possible = np.any([vehicle.allowed for vehicle in vehicles], axis=0)
        self._no_owners = np.where(possible, UNPLANNED, FIXED)
        self._no_owners[[v.first for v in vehicles if v.first is not None]] = FIXED
        self._log_loss: float | None = None
        halfway = (time.monotonic() + expiry) / 2
        self._take(self._mended([repaired(tour, expiry=halfway) for tour in tours]))
        self.best = self._current

    def improve(self, iterations: float) -> int:
        """Iterate so often, or until the time is up, and say how often it was."""
        began, done = time.monotonic(), 0
        if np.all(self._owners == FIXED):
            return done
        while done < iterations and (now := time.monotonic()) < self._expiry:
            self._iterate(max(done / iterations, (now - began) / (self._expiry - began)))
            done += 1
        return done

    def _iterate(self, progress: float) -> None:
        current = self._current
        ruin = choose_ruin(current.tours, self._owners, self._tuning.most_removed, self._random)
        tours = self._recreated(ruin)
        if all(tours[number].stops == current.tours[number].stops for number in ruin.vehicles):
            return
        bearable = -self._temperature(progress) * math.log(1 - self._random.random())
        if (loss := current.worth - _worth(tours)) > ROUNDING:
            known = math.log(loss) if self._log_loss is None else self._log_loss
            self._log_loss = known + MEMORY * (math.log(loss) - known)
        if loss > bearable:
            return
        if accepted := within_limits(tours, self._limits, current.worth - bearable, self._expiry):
            self._take(accepted)
            if self._current.worth > self.best.worth + ROUNDING:
                self.best = self._current

    def _temperature(self, progress: float) -> float:
        """It follows the losses that the search meets, so it suits values and costs of any size."""
        if self._log_loss is None:
            return 0.0
        # A large plan is run colder, as each of its parts has fewer turns to make up for a loss.
        planned = int(np.count_nonzero(self._owners >= 0))
        scale = min(1.0, 3 * self._tuning.most_removed / max(planned, 1))
        return self._tuning.hot * COOLING**progress * math.exp(self._log_loss) * scale

    def _take(self, tours: list[Tour]) -> None:
        self._current, self._owners = Draft(tours, _worth(tours)), self._owners_in(tours)

    def _owners_in(self, tours: list[Tour]) -> Indices:
        owners = self._no_owners.copy()
        for number, tour in enumerate(tours):
            owners[tour.jobs[tour.pinned :]] = number
        return owners

    def _mended(self, tours: list[Tour]) -> list[Tour]:
        """With every job added that fits."""
        unplanned = (self._owners_in(tours) == UNPLANNED).nonzero()[0]
        unplanned = unplanned[np.argsort(-self._values[unplanned], kind="stable")]
        thrift, expiry = float(np.mean(self._tuning.thrifts)), self._expiry
        if self._limits.bind:  # then time must be left to fit the tours to each other
            expiry = (time.monotonic() + expiry) / 2
        for start in range(0, unplanned.size, BATCH):
            jobs = unplanned[start : start + BATCH]
            fill(tours, range(len(tours)), jobs, Ranking(np.ones(jobs.size), thrift), expiry)
        fitting = within_limits(tours, self._limits, -math.inf, self._expiry)
        assert fitting
        return fitting

    def _recreated(self, ruin: Ruin) -> list[Tour]:
        random, tours, removed = self._random, list(self._current.tours), set(ruin.removed)
        for number in ruin.vehicles:
            if not removed.isdisjoint((tour := tours[number]).stops):
                stops = [stop for stop in tour.stops if stop not in removed]
                tours[number] = repaired(tour.with_stops(stops), expiry=self._expiry)
        if ruin.candidates and random.random() < FORCE_CHANCE:
            self._force(tours, ruin)
        if random.random() < self._tuning.overfill_chance:
            self._overfill(tours, ruin)
            self._fill(tours, ruin, noisy=False)
        else:
            self._fill(tours, ruin, noisy=True)
        return tours

    def _force(self, tours: list[Tour], ruin: Ruin) -> None:
        """Put one job in, and drop what must make way for it.

        Filling alone never goes out to a far cluster, as no one job there would pay for the way.
        """
        random, job = self._random, ruin.candidates[0]
        if not (able := [n for n in ruin.vehicles if tours[n].vehicle.allowed.item(job)]):
            return
        tour = tours[number := random.choice(able)]
        if random.random() < self._tuning.any_gap_chance:
            gap = random.randint(tour.pinned, len(tour.stops))
        else:
            gap = cheapest_gap(tour, job)
        tours[number] = repaired(tour.inserting(gap, job), job, self._expiry)

    def _overfill(self, tours: list[Tour], ruin: Ruin) -> None:
        """Fill as if there were more time, and then drop the poorest jobs, be they new or old."""
        length = max(tour.home_at - tour.vehicle.ready for tour in self._current.tours)
        before = list(tours)
        self._fill(tours, ruin, noisy=True, overtime=OVERFILL * self._random.random() * length)
        for number in ruin.vehicles:
            if tours[number] is not before[number]:
                tours[number] = repaired(untangled(tours[number]))

    def _fill(self, tours: list[Tour], ruin: Ruin, *, noisy: bool, overtime: float = 0.0) -> None:
        """Offer the ruin's candidates, and any jobs that repairs have dropped since."""
        random, tuning, offered = self._random, self._tuning, dict.fromkeys(ruin.candidates)
        for number in ruin.vehicles:
            offered |= dict.fromkeys(self._current.tours[number].jobs)
        planned = {stop for number in ruin.vehicles for stop in tours[number].stops}
        jobs = np.array([job for job in offered if job not in planned], np.intp)
        noise = np.ones(jobs.size)
        if noisy:
            noise = np.exp(self._numbers.normal(0.0, NOISE * random.random(), jobs.size))
            noise *= self._values.take(jobs) ** (tuning.value_power * random.random())
        ranking = Ranking(noise, random.choice(tuning.thrifts), overtime, PATIENCE)
        fill(tours, ruin.vehicles, jobs, ranking, self._expiry)


def _worth(tours: list[Tour]) -> float:
    return sum(tour.worth for tour in tours)
