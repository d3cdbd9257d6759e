"""The vehicles share one risk budget and one floor, so a step may have to wait for the others.

A sortie counts in full until the vehicle arrives, and then for what is left of it. A vehicle
between jobs counts only towards the floor, with its way home, until it would have got there.
"""

import heapq
import math
from itertools import count
from typing import NamedTuple

from irmrta_ros.planning.repair import repaired
from irmrta_ros.planning.tables import ROUNDING
from irmrta_ros.planning.tour import Tour


class Limits(NamedTuple):
    """The hazards of the sorties under way, each to the power `alpha`, may add up to `budget`.

    All hazards, as they are, may add up to `floor`.
    """

    alpha: float = 1.0
    budget: float = math.inf
    floor: float = math.inf

    @property
    def most_hazard(self) -> float:
        """Of one sortie by itself."""
        return min(math.exp(min(math.log(self.budget) / self.alpha, 700.0)), self.floor)


def within_limits(tours: list[Tour], limits: Limits, least_worth: float) -> list[Tour] | None:
    """The tours with the waits that they cause each other, less the jobs that those make late.

    None as soon as they are worth less than `least_worth`.
    """
    while True:
        waits = _Forecast(tours, limits).run() if _may_clash(tours, limits) else [{}] * len(tours)
        tours = [
            tour if own == tour.waits else Tour(tour.vehicle, tour.stops, own)
            for tour, own in zip(tours, waits, strict=True)
        ]
        fits = not any(tour.fault for tour in tours)
        tours = [repaired(tour) if tour.fault else tour for tour in tours]
        if sum(tour.worth for tour in tours) < least_worth:
            return None
        if fits:
            return tours


def _may_clash(tours: list[Tour], limits: Limits) -> bool:
    """Whether the limits would be passed if every vehicle were on its riskiest sortie."""
    if limits.budget == limits.floor == math.inf:
        return False
    peaks = [tour.peak_hazard for tour in tours]
    return sum(peaks) > limits.floor or sum(peak**limits.alpha for peak in peaks) > limits.budget


class _Change(NamedTuple):
    """From `time` on a vehicle has this hazard and cost; or, with none, is ready for a job."""

    time: float
    number: int  # in the order in which they were foreseen
    vehicle: int
    hazard: float | None
    cost: float


class _Forecast:
    """Plays the tours through. Of the vehicles that wait, the first whose sortie fits sets off."""

    def __init__(self, tours: list[Tour], limits: Limits) -> None:
        self._tours, self._limits = tours, limits
        self._next = [0] * len(tours)  # the index of each vehicle's next step
        self._costs, self._hazards = [0.0] * len(tours), [0.0] * len(tours)
        self._spent = self._risked = 0.0  # the sums of those
        self._changes: list[_Change] = []
        self._numbers = count(1)
        self._void_before = [0] * len(tours)  # setting off voids what was foreseen of the way home

    def run(self) -> list[dict[int, float]]:
        """For each tour, by job, how long it waits."""
        waits: list[dict[int, float]] = [{} for _ in self._tours]
        waiting: dict[int, tuple[float, float, float]] = {}  # since when, with what hazard and cost
        for vehicle, tour in enumerate(self._tours):
            if tour.pinned:
                self._set_off(vehicle, tour.steps[0].leave)
            else:
                self._count(vehicle, tour.vehicle.back_hazard.item(tour.vehicle.start), 0.0)
                self._head_home(vehicle, tour.vehicle.ready)
        while self._changes:
            now, number, vehicle, hazard, cost = heapq.heappop(self._changes)
            if hazard is None:
                sortie = self._sortie(vehicle)
                waiting[vehicle] = now, sortie, sortie**self._limits.alpha
            elif number > self._void_before[vehicle]:
                self._count(vehicle, hazard, cost)
            if self._changes and self._changes[0].time == now:
                continue
            for vehicle, (since, hazard, cost) in list(waiting.items()):
                if self._fits(vehicle, hazard, cost) or not self._changes:
                    del waiting[vehicle]
                    if now > since:
                        job = self._tours[vehicle].stops[self._next[vehicle]]
                        waits[vehicle][job] = now - since
                    self._set_off(vehicle, now)
        return waits

    def _fits(self, vehicle: int, hazard: float, cost: float) -> bool:
        if self._spent + cost > self._limits.budget + ROUNDING:
            return False
        added = max(hazard - self._hazards[vehicle], 0.0)
        return self._risked + added <= self._limits.floor + ROUNDING

    def _sortie(self, vehicle: int) -> float:
        """The hazard of a vehicle's next job, with the way home from it."""
        tour, index = self._tours[vehicle], self._next[vehicle]
        return tour.steps[index].hazard + tour.vehicle.back_hazard.item(tour.places.item(index + 1))

    def _set_off(self, vehicle: int, now: float) -> None:
        tour, index, alpha = self._tours[vehicle], self._next[vehicle], self._limits.alpha
        sortie, step = self._sortie(vehicle), tour.steps[index]
        work, back = tour.vehicle.work_hazard.item(tour.stops[index]), sortie - step.hazard
        self._count(vehicle, sortie, sortie**alpha)
        self._next[vehicle], self._void_before[vehicle] = index + 1, next(self._numbers)
        arrive, finish = now + (step.arrive - step.leave), now + (step.finish - step.leave)
        if arrive < finish:
            self._expect(arrive, vehicle, work + back, (work + back) ** alpha)
            self._expect(
                (arrive + finish) / 2, vehicle, work / 2 + back, (work / 2 + back) ** alpha
            )
        self._expect(finish, vehicle, back)
        self._head_home(vehicle, finish)

    def _head_home(self, vehicle: int, now: float) -> None:
        """Until its next job, which comes after any stop at home."""
        tour, index = self._tours[vehicle], self._next[vehicle]
        self._expect(now + tour.vehicle.back_seconds.item(tour.places.item(index)), vehicle, 0.0)
        for step in tour.steps[index:]:
            if step.job is not None:
                earliest = tour.vehicle.jobs.earliest.item(step.job) - (step.arrive - step.leave)
                self._expect(max(now + tour.vehicle.pause, earliest), vehicle, None)
                break
            now += step.finish - step.leave
            self._next[vehicle] += 1

    def _expect(self, time: float, vehicle: int, hazard: float | None, cost: float = 0.0) -> None:
        heapq.heappush(self._changes, _Change(time, next(self._numbers), vehicle, hazard, cost))

    def _count(self, vehicle: int, hazard: float, cost: float) -> None:
        self._risked += hazard - self._hazards[vehicle]
        self._spent += cost - self._costs[vehicle]
        self._hazards[vehicle], self._costs[vehicle] = hazard, cost
