"""The vehicles share one risk budget and one floor, so a step may have to wait for the others.

A sortie counts in full until the vehicle arrives, and then for the work and the way home. A vehicle
between jobs counts only towards the floor, with its way home, until it would have got there.
"""

import heapq
import math
from itertools import count
from typing import NamedTuple

from irmrta_ros.planning.repair import repaired
from irmrta_ros.planning.tables import HOME, ROUNDING
from irmrta_ros.planning.tour import Tour

CERTAIN = 1000.0  # a hazard that no vehicle survives, and whose powers do not overflow


class Limits(NamedTuple):
    """The hazards of the sorties under way, each to the power `alpha`, may add up to `budget`.

    All hazards, as they are, may add up to `floor`.
    """

    alpha: float = 1.0
    budget: float = math.inf
    floor: float = math.inf

    @property
    def bind(self) -> bool:
        """Whether there is any limit."""
        return min(self.budget, self.floor) < math.inf

    @property
    def most_hazard(self) -> float:
        """Of one sortie by itself."""
        return min(math.exp(min(math.log(self.budget) / self.alpha, 700.0)), self.floor)

    def cost(self, hazard: float) -> float:
        """What a sortie takes of the budget; bounded, so that sums stay exact."""
        return min(min(hazard, CERTAIN) ** self.alpha, 2 * self.budget)


def within_limits(
    tours: list[Tour], limits: Limits, least_worth: float, expiry: float
) -> list[Tour] | None:
    """The tours with the waits that they cause each other, less the jobs that those make late.

    None as soon as they are worth less than `least_worth`. After `expiry` it is quick and crude.
    """
    while True:
        waits = _Forecast(tours, limits).run() if _may_clash(tours, limits) else [{}] * len(tours)
        tours = [
            tour if own == tour.waits else Tour(tour.known, tour.stops, own)
            for tour, own in zip(tours, waits, strict=True)
        ]
        fits = not any(tour.fault for tour in tours)
        tours = [repaired(tour, expiry=expiry) if tour.fault else tour for tour in tours]
        if sum(tour.worth for tour in tours) < least_worth:
            return None
        if fits:
            return tours


def _may_clash(tours: list[Tour], limits: Limits) -> bool:
    """Whether the limits would be passed if every vehicle were on its riskiest sortie."""
    if not limits.bind:
        return False
    peaks = [
        max(tour.vehicle.back_hazard.item(tour.vehicle.start), *(arc.sortie for arc in tour.arcs))
        for tour in tours
        if not tour.vehicle.plain
    ]
    return sum(peaks) > limits.floor or sum(map(limits.cost, peaks)) > limits.budget


class _Forecast:
    """Plays the tours through. Of the vehicles that wait, the first whose sortie fits sets off."""

    def __init__(self, tours: list[Tour], limits: Limits) -> None:
        self._tours, self._limits = tours, limits
        self._next = [0] * len(tours)  # the index of each vehicle's next stop
        self._costs, self._hazards = [0.0] * len(tours), [0.0] * len(tours)
        self._spent = self._risked = 0.0  # the sums of those
        # A heap of changes: the time, a serial number, the vehicle, and its hazard and cost from
        # then on. With no hazard, it is then ready for its next job.
        self._changes: list[tuple[float, int, int, float | None, float]] = []
        self._serials = count(1)
        self._void_before = [0] * len(tours)  # setting off voids what was foreseen of the way home

    def run(self) -> list[dict[int, float]]:
        """For each tour, by job, how long it waits."""
        waits: list[dict[int, float]] = [{} for _ in self._tours]
        waiting: dict[int, tuple[float, float, float]] = {}  # since when, with what hazard and cost
        self._begin()
        while self._changes:
            now, serial, vehicle, hazard, cost = heapq.heappop(self._changes)
            if hazard is None:
                sortie = self._tours[vehicle].arcs[self._next[vehicle]].sortie
                waiting[vehicle] = now, sortie, self._limits.cost(sortie)
            elif serial > self._void_before[vehicle]:
                self._count(vehicle, hazard, cost)
            if not waiting or (self._changes and self._changes[0][0] == now):
                continue
            for vehicle, (since, hazard, cost) in list(waiting.items()):
                if self._fits(vehicle, hazard, cost) or not self._changes:
                    del waiting[vehicle]
                    if now > since:
                        job = self._tours[vehicle].stops[self._next[vehicle]]
                        waits[vehicle][job] = now - since
                    self._set_off(vehicle, now)
        return waits

    def _begin(self) -> None:
        for vehicle, tour in enumerate(self._tours):
            if tour.vehicle.plain:  # it has no hazard
                continue
            if tour.pinned:
                self._set_off(
                    vehicle, tour.finishes[0] - tour.arcs[0].duration - tour.arcs[0].seconds
                )
            else:
                self._count(vehicle, tour.vehicle.back_hazard.item(tour.vehicle.start), 0.0)
                way_home = tour.vehicle.back_seconds.item(tour.vehicle.start)
                self._head_home(vehicle, tour.vehicle.ready, way_home)

    def _fits(self, vehicle: int, hazard: float, cost: float) -> bool:
        if hazard and self._spent + cost > self._limits.budget + ROUNDING:
            return False
        added = hazard - self._hazards[vehicle]
        return added <= 0 or self._risked + added <= self._limits.floor + ROUNDING

    def _set_off(self, vehicle: int, now: float) -> None:
        tour, index, cost = self._tours[vehicle], self._next[vehicle], self._limits.cost
        arc, work = tour.arcs[index], tour.vehicle.work_hazard.item(tour.stops[index])
        self._count(vehicle, arc.sortie, cost(arc.sortie))
        self._next[vehicle], self._void_before[vehicle] = index + 1, next(self._serials)
        arrive, back = now + arc.seconds, arc.sortie - arc.hazard
        self._expect(arrive, vehicle, work + back, cost(work + back))
        self._expect(arrive + arc.duration, vehicle, back, 0.0)
        self._head_home(vehicle, arrive + arc.duration, arc.back_seconds)

    def _head_home(self, vehicle: int, now: float, way_home: float) -> None:
        """Until its next job, which comes after any stop at home."""
        tour, index = self._tours[vehicle], self._next[vehicle]
        self._expect(now + way_home, vehicle, 0.0, 0.0)
        while index < len(tour.stops) and tour.stops[index] == HOME:
            now += tour.finishes[index] - (
                tour.finishes[index - 1] if index else tour.vehicle.ready
            )
            self._next[vehicle] = index = index + 1
        if index < len(tour.stops):
            earliest = tour.arcs[index].earliest - tour.arcs[index].seconds
            pause = tour.vehicle.pause if index else 0.0
            self._expect(max(now + pause, earliest), vehicle, None, 0.0)

    def _expect(self, when: float, vehicle: int, hazard: float | None, cost: float) -> None:
        heapq.heappush(self._changes, (when, next(self._serials), vehicle, hazard, cost))

    def _count(self, vehicle: int, hazard: float, cost: float) -> None:
        self._risked += hazard - self._hazards[vehicle]
        self._spent += cost - self._costs[vehicle]
        self._hazards[vehicle], self._costs[vehicle] = hazard, cost
