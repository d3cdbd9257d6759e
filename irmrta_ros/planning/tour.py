"""One vehicle's stops in order: when each is done, what they are worth, and whether they fit."""

import math
from collections.abc import Mapping

import numpy as np

from irmrta_ros.planning.arcs import Arc, Arcs, Fault
from irmrta_ros.planning.records import Step
from irmrta_ros.planning.tables import HOME, ROUNDING


class Tour:
    """It never changes: `with_stops` makes another.

    Args:
        known: The vehicle's arcs.
        stops: Jobs, and HOME. At home it charges just what it needs until its next stop there.
        waits: By job, for how long the vehicle waits for the risk budget before it sets off.

    Attributes:
        places: Of the start, of each stop, and of the end.
        legs: The seconds between them.
        fault, fault_at: The first fault, if there is one, and the index of its stop.
        arcs, finishes, charges, bonuses: For each stop and for the end. A plain vehicle's tour
            needs none of them, and has them only once it is asked for its `steps`.
    """

    def __init__(self, known: Arcs, stops: list[int], waits: Mapping[int, float]) -> None:
        self.known, self.stops, self.waits = known, stops, waits
        self.vehicle = vehicle = known.vehicle
        self.pinned = int(vehicle.first is not None)  # how many stops are bound to come first
        self.fault: Fault | None = None
        self.fault_at = len(stops)
        self.arcs: list[Arc] = []
        place_of, end = vehicle.jobs.places, vehicle.end
        places = [end if stop == HOME else place_of[stop] for stop in stops]
        self.places = np.array([vehicle.start, *places, end])
        self.legs = vehicle.seconds.forward[self.places[:-1], self.places[1:]]
        self.worth, self.home_at = self._add_up() if vehicle.plain else self._drive()
        if self.home_at > vehicle.until:
            self._note(Fault.LATE, len(stops) - 1)

    def with_stops(self, stops: list[int]) -> "Tour":
        """The same vehicle's tour of other stops."""
        return Tour(self.known, stops, self.waits)

    def inserting(self, index: int, stop: int) -> "Tour":
        """With one more stop."""
        return self.with_stops([*self.stops[:index], stop, *self.stops[index:]])

    def without(self, index: int) -> "Tour":
        """With one stop fewer."""
        return self.with_stops(self.stops[:index] + self.stops[index + 1 :])

    @property
    def jobs(self) -> list[int]:
        """The stops but those at home."""
        return [stop for stop in self.stops if stop != HOME]

    def steps(self) -> list[Step]:
        """One for each stop, and one for the way home."""
        if not self.arcs:
            self._drive()
        steps, free = [], self.vehicle.ready
        stops = [*self.stops, HOME]
        for stop, arc, finish, charge in zip(
            stops, self.arcs, self.finishes, self.charges, strict=True
        ):
            job = None if stop == HOME else stop
            leave = free if job is None else max(finish - arc.duration - arc.seconds, free)
            steps.append(Step(job, leave, leave + arc.seconds, finish, charge, arc.hazard))
            free = finish
        return steps

    def _add_up(self) -> tuple[float, float]:
        """The worth of a plain vehicle's tour, and when it is home."""
        vehicle = self.vehicle
        work = sum(map(vehicle.jobs.durations.__getitem__, self.stops))
        worth = sum(map(vehicle.values.__getitem__, self.stops))
        return worth, vehicle.ready + sum(self.legs.tolist()) + work

    def _drive(self) -> tuple[float, float]:
        """The same for any vehicle, step by step. Most of the search's time is spent here."""
        vehicle, waits, stops = self.vehicle, self.waits, [*self.stops, HOME]
        self.arcs = [self.known[key] for key in zip(self.places.tolist(), stops, strict=False)]
        self.finishes, self.charges, self.bonuses = list[float](), list[float](), list[float]()
        time, charge, worth = vehicle.ready, vehicle.battery.charge, 0.0
        for index, stop in enumerate(stops):
            _, seconds, duration, earliest, latest, gain, bonus, back, _, _, fault = self.arcs[
                index
            ]
            too_low = stop != HOME and charge + ROUNDING < vehicle.least_charge[stop]
            charge -= seconds + duration
            time += seconds
            if stop == HOME:
                top_up = max(self._charge_needed(index) - charge, 0.0)
                time, charge = time + top_up / vehicle.battery.rate, charge + top_up
            else:
                if index:
                    time += vehicle.pause
                if time < earliest:
                    time = earliest
                time += waits.get(stop, 0.0) + duration
                bonus *= math.exp(-vehicle.jobs.decay * time)
                if fault:
                    self._note(fault, index)
                elif too_low or charge + ROUNDING < back:
                    self._note(Fault.FLAT, index)
                elif time > latest:
                    self._note(Fault.LATE, index)
            worth += gain + bonus
            self.finishes.append(time)
            self.charges.append(charge)
            self.bonuses.append(bonus)
        return worth, time

    def _charge_needed(self, index: int) -> float:
        """On leaving home after this stop, so as to get back from each job until the next stop."""
        used, needed = 0.0, -math.inf
        for stop, arc in zip(self.stops[index + 1 :], self.arcs[index + 1 :], strict=False):
            if stop == HOME or not self.vehicle.has_battery:
                break
            needed = max(needed, used + self.vehicle.least_charge[stop])
            used += arc.seconds + arc.duration
            needed = max(needed, used + arc.back_seconds)
        return min(needed, self.vehicle.battery.capacity)

    def _note(self, fault: Fault, index: int) -> None:
        if not self.fault and index >= self.pinned:
            self.fault, self.fault_at = fault, index
