"""Fills tours with jobs, always taking the one that gains most for the time that it adds.

NumPy estimates that for every job in every gap of a tour at once. `Tour` then checks the best.
"""

import heapq
import math
import time
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from irmrta_ros.core.problem import Indices
from irmrta_ros.core.risk import Floats
from irmrta_ros.planning.repair import SLIVER, with_home_stops, without_home_stops
from irmrta_ros.planning.tables import ROUNDING, VehicleTable
from irmrta_ros.planning.tour import Tour

MOST_MISSES = 4  # estimates that prove wrong for one tour, before it counts as full


class Ranking(NamedTuple):
    """An insertion scores noise * gain / seconds ** thrift.

    Attributes:
        noise: For each candidate.
        thrift: 1 for the most gain in a second, which suits a backlog; near 0 for the most gain.
    """

    noise: Floats
    thrift: float = 1.0


def fill(
    tours: list[Tour], chosen: Iterable[int], jobs: Indices, ranking: Ranking, expiry: float
) -> list[int]:
    """Insert what fits of `jobs` into the `chosen` ones of `tours`, and return those inserted."""
    noise, inserted = ranking.noise.copy(), []
    options = {number: _Options(tours[number].vehicle, jobs, ranking.thrift) for number in chosen}
    best_first: list[tuple[float, int, int, int]] = []

    def offer(number: int) -> None:
        scores = options[number].scores * noise
        best = int(scores.argmax())
        if scores.item(best) > 0:
            heapq.heappush(best_first, (-scores.item(best), number, *divmod(best, jobs.size)))

    for number, option in options.items():
        if not jobs.size or time.monotonic() > expiry:
            break
        option.score(tours[number])
        offer(number)
    while best_first and time.monotonic() < expiry:
        _, number, gap, column = heapq.heappop(best_first)
        tour, option = tours[number], options[number]
        if noise[column]:  # or another tour has taken the job meanwhile
            longer = _inserting(tour, gap, jobs.item(column))
            if longer.fault or longer.worth <= tour.worth:
                option.rule_out(column)
            else:
                tours[number], noise[column] = longer, 0.0
                inserted.append(jobs.item(column))
                option.score(longer)
        if option.misses < MOST_MISSES:
            offer(number)
    return inserted


def _inserting(tour: Tour, gap: int, job: int) -> Tour:
    longer = tour.inserting(gap, job)
    if longer.fault:
        mended = with_home_stops(longer)
        return mended if mended.fault else without_home_stops(mended)
    return longer


class _Options:
    """The scores of one vehicle's insertions: a row for each gap, and a column for each job."""

    def __init__(self, vehicle: VehicleTable, jobs: Indices, thrift: float) -> None:
        self._vehicle, self._thrift, self.misses = vehicle, thrift, 0
        table = vehicle.jobs
        self._places, self._duration = table.place.take(jobs), table.duration.take(jobs)
        self._value = vehicle.value.take(jobs)
        self._allowed = vehicle.allowed.take(jobs)
        if vehicle.plain:
            return
        self._bonus, self._work_hazard = vehicle.bonus.take(jobs), vehicle.work_hazard.take(jobs)
        self._earliest, self._latest = table.earliest.take(jobs), table.latest.take(jobs)
        # What is left of the battery and of the hazard allowed for the way to each job.
        back_seconds = vehicle.back_seconds.take(self._places)
        self._reach = vehicle.battery.capacity + ROUNDING - self._duration - back_seconds
        back_hazard = vehicle.back_hazard.take(self._places)
        self._spare_hazard = vehicle.most_hazard - self._work_hazard - back_hazard
        self._reach[vehicle.seconds.forward[vehicle.end].take(self._places) <= self._reach] = np.inf
        safe = vehicle.hazard.forward[vehicle.end].take(self._places) <= self._spare_hazard
        self._spare_hazard[safe] = np.inf  # a stop at home can mend what fails from elsewhere

    def rule_out(self, column: int) -> None:
        """Leave out a job whose estimate was wrong."""
        self._allowed[column], self.scores[:, column] = False, 0.0
        self.misses += 1

    def score(self, tour: Tour) -> None:
        """Work out `scores` for this tour; 0 or less where a job does not fit or does not pay."""
        there, onward = self._vehicle.seconds.around(tour.places, self._places)
        added = there + onward
        added += self._duration - (tour.legs - self._vehicle.pause)[:, None]
        if self._vehicle.plain:
            gains = self._value * (added <= self._vehicle.until + tour.grace - tour.home_at)
        else:
            gains = self._gains(tour, there, onward, added)
        np.maximum(added, SLIVER, out=added)
        self.scores: Floats = gains / (added if self._thrift == 1 else added**self._thrift)
        if tour.pinned:
            self.scores[0] = 0.0

    def _gains(self, tour: Tour, there: Floats, onward: Floats, added: Floats) -> Floats:
        """Also adds to `added` the time that it would take to charge for each insertion."""
        vehicle, gaps = self._vehicle, _Gaps(*np.array(_gaps(tour)).T[..., None])
        finish = np.maximum(gaps.free + there, self._earliest) + self._duration
        fits = (finish <= self._latest + tour.grace) & (finish + onward <= gaps.due)
        fits &= self._allowed
        if not fits.any():
            return np.zeros(fits.shape)
        if vehicle.has_battery:
            fits &= there <= self._reach
            added += np.maximum(added - gaps.spare_charge, 0.0) / vehicle.battery.rate
        hazard, onward_hazard = vehicle.hazard.around(tour.places, self._places)
        fits &= hazard <= self._spare_hazard
        prize = self._value + self._bonus * np.exp(-vehicle.jobs.decay * finish)
        gains = (prize + vehicle.repair_cost) * np.exp(-self._work_hazard - hazard)
        gains -= gaps.stake * np.minimum(onward_hazard, 1.0) + gaps.haste * added
        cost, onward_cost = vehicle.cost.around(tour.places, self._places)
        gains -= cost + onward_cost + (vehicle.repair_cost - gaps.saved)
        return gains * fits


class _Gaps(NamedTuple):
    """Of the gap before each step of a tour, as columns."""

    free: Floats  # when the vehicle could set off
    due: Floats  # when it must arrive at the latest, for this step and all later ones
    spare_charge: Floats  # that is left at the next stop at home
    haste: Floats  # the bonus that is lost in each second of delay
    stake: Floats  # what a damage on the way to this step loses
    saved: Floats  # the cost of the direct way, which an insertion replaces


def _gaps(tour: Tour) -> list[tuple[float, ...]]:
    vehicle, steps, (_, bonuses) = tour.vehicle, tour.steps, tour.earnings
    ways = tour.places[:-1], tour.places[1:]
    costs, hazards = vehicle.cost.forward[ways].tolist(), vehicle.hazard.forward[ways].tolist()
    due, haste, spare = vehicle.until + tour.grace, 0.0, math.inf
    gaps: list[tuple[float, ...]] = []
    for index in reversed(range(len(steps))):
        job, leave, arrive, finish, _, _ = steps[index]
        before = steps[index - 1] if index else None
        stake, wait = vehicle.repair_cost, 0.0
        if job is None:
            spare = max((before.charge if before else vehicle.battery.charge) - arrive + leave, 0.0)
        else:
            due = min(due, vehicle.jobs.latest.item(job) + tour.grace)
            stake, wait = stake + vehicle.values[job], vehicle.pause + tour.waits.get(job, 0.0)
        due -= finish - arrive + wait
        haste += bonuses[index] * vehicle.jobs.decay
        saved = costs[index] + stake * min(hazards[index], 1.0)
        free = (before.finish if before else vehicle.ready) + vehicle.pause
        gaps.append((free, due, spare, haste, stake, saved))
        due -= arrive - leave
    return gaps[::-1]
