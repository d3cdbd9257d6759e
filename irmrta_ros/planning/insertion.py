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
from irmrta_ros.planning.tables import HOME, VehicleTable
from irmrta_ros.planning.tour import Tour

LATENESS = 3.0  # seconds of driving that a job's being late by one counts as


class Ranking(NamedTuple):
    """An insertion scores noise * gain / seconds ** thrift.

    Attributes:
        noise: For each candidate.
        thrift: 1 for the most gain in a second, which suits a backlog; 0 for the most gain.
        overtime: Seconds by which a plain vehicle's tour may be overfilled.
        patience: How many estimates may prove wrong for one tour, before it counts as full.
    """

    noise: Floats
    thrift: float = 1.0
    overtime: float = 0.0
    patience: float = math.inf


def fill(
    tours: list[Tour], chosen: Iterable[int], jobs: Indices, ranking: Ranking, expiry: float
) -> None:
    """Insert what fits of `jobs` into the `chosen` ones of `tours`."""
    noise = ranking.noise.copy()
    options = {number: _Options(tours[number].vehicle, jobs, ranking) for number in chosen}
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
            if not tour.vehicle.plain and (longer.fault or longer.worth <= tour.worth):
                option.rule_out(column)
            else:
                tours[number], noise[column] = longer, 0.0
                option.score(longer)
        if option.misses < ranking.patience:
            offer(number)


def cheapest_gap(tour: Tour, job: int) -> int:
    """Where a job adds least time and is not late itself, whatever becomes of the later ones."""
    vehicle, jobs = tour.vehicle, tour.vehicle.jobs
    there, onward = (way[:, 0] for way in vehicle.seconds.around(tour.places, jobs.place[[job]]))
    added = there + onward - tour.legs
    if not vehicle.plain:
        finish = there + [vehicle.ready, *tour.finishes[:-1]] + jobs.duration[job]
        added += LATENESS * np.maximum(finish - jobs.latest[job], 0.0)
    return tour.pinned + int(added[tour.pinned :].argmin())


def _inserting(tour: Tour, gap: int, job: int) -> Tour:
    longer = tour.inserting(gap, job)
    if longer.fault:
        mended = with_home_stops(longer)
        return mended if mended.fault else without_home_stops(mended)
    return longer


class _Options:
    """The scores of one vehicle's insertions: a row for each gap, and a column for each job."""

    def __init__(self, vehicle: VehicleTable, jobs: Indices, ranking: Ranking) -> None:
        self._vehicle, self._ranking, self.misses = vehicle, ranking, 0
        self._places = vehicle.jobs.place.take(jobs)
        columns = vehicle.columns.take(jobs, 1)
        self._value, self._bonus, self._duration, self._earliest, self._latest = columns

    def rule_out(self, column: int) -> None:
        """Leave out a job whose estimate was wrong."""
        self._latest[column], self.scores[:, column] = -math.inf, 0.0
        self.misses += 1

    def score(self, tour: Tour) -> None:
        """Work out `scores` for this tour; 0 or less where a job does not fit or does not pay."""
        vehicle, (_, thrift, overtime, _) = self._vehicle, self._ranking
        there, onward = vehicle.seconds.around(tour.places, self._places)
        added = there + onward
        added += self._duration - (tour.legs - vehicle.pause)[:, None]
        if vehicle.plain:
            gains = self._value * (added <= vehicle.until + overtime - tour.home_at)
        else:
            gains = self._gains(tour, there, onward, added)
        np.maximum(added, SLIVER, out=added)
        self.scores: Floats = gains / (added if thrift == 1 else added**thrift)
        if tour.pinned:
            self.scores[0] = 0.0

    def _gains(self, tour: Tour, there: Floats, onward: Floats, added: Floats) -> Floats:
        """Also adds to `added` the time that it would take to charge for each insertion."""
        vehicle = self._vehicle
        free, due, spare_charge, haste = np.array(_gaps(tour)).T[..., None]
        finish = np.maximum(free + there, self._earliest) + self._duration
        fits = finish <= np.minimum(self._latest, due - onward)
        if vehicle.has_battery:
            added += np.maximum(added - spare_charge, 0.0) / vehicle.battery.rate
        toll, onward_toll = vehicle.toll.around(tour.places, self._places)
        direct_toll = vehicle.toll.forward[tour.places[:-1], tour.places[1:]]
        gains = self._value + self._bonus * np.exp(-vehicle.jobs.decay * finish)
        gains -= toll + onward_toll - direct_toll[:, None] + haste * added
        return gains * fits


def _gaps(tour: Tour) -> list[tuple[float, ...]]:
    """For the gap before each stop, and before the end:

    - when the vehicle could set off;
    - when it must arrive at the latest, for this stop and all later ones;
    - the charge that it has to spare until its next stop at home;
    - and the bonus that is lost in each second of delay.
    """
    vehicle, stops, pause = tour.vehicle, [*tour.stops, HOME], tour.vehicle.pause
    frees, charges = [vehicle.ready, *tour.finishes], [vehicle.battery.charge, *tour.charges]
    due, haste, spare = vehicle.until, 0.0, math.inf
    gaps: list[tuple[float, ...]] = []
    for index in reversed(range(len(stops))):
        arc = tour.arcs[index]
        if stops[index] == HOME:
            spare = max(charges[index] - arc.seconds, 0.0)
            due -= frees[index + 1] - frees[index] - arc.seconds
        else:
            if arc.latest < due:
                due = arc.latest
            due -= arc.duration + pause + tour.waits.get(stops[index], 0.0)
            haste += tour.bonuses[index] * vehicle.jobs.decay
        gaps.append((frees[index] + (pause if index else 0.0), due, spare, haste))
        due -= arc.seconds
    return gaps[::-1]
