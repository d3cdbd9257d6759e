"""Makes a tour fit: by stops at home, by a shorter order, and by dropping its poorest jobs."""

import math
import time

import numpy as np

from irmrta_ros.core.risk import Floats
from irmrta_ros.planning.arcs import Fault
from irmrta_ros.planning.tables import HOME, ROUNDING
from irmrta_ros.planning.tour import Tour

SLIVER = 1e-3  # seconds, so that a job that takes no time has a finite value for each second


def repaired(tour: Tour, keep: int = HOME, expiry: float = math.inf) -> Tour:
    """A tour with no fault and no needless stop at home. The job `keep` is the last to go.

    After `expiry`, on time.monotonic, it is simply cut short before its first fault.
    """
    while (tour := with_home_stops(tour, expiry)).fault:
        if time.monotonic() > expiry:
            end = min(tour.fault_at, max(len(tour.stops) * 3 // 4, tour.pinned))
            tour = tour.with_stops(tour.stops[:end])
            continue
        index = tour.fault_at
        if tour.fault in (Fault.LATE, Fault.FLAT):  # then dropping an earlier job helps too
            rates = value_rates(tour)[: index + 1]
            if keep in tour.stops[: index + 1]:
                rates[tour.stops.index(keep)] = np.finfo(float).max
            index = tour.pinned + int(rates[tour.pinned :].argmin())
        tour = without_home_stops(tour.without(index), expiry)
    return without_home_stops(tour, expiry)


def with_home_stops(tour: Tour, expiry: float = math.inf) -> Tour:
    """Add the best stops at home for as long as that mends the first fault."""
    while tour.fault in (Fault.FLAT, Fault.RISKY) and time.monotonic() < expiry:
        last = first = tour.fault_at
        while tour.fault == Fault.FLAT and first > tour.pinned and tour.stops[first - 1] != HOME:
            first -= 1
        options = [tour.inserting(index, HOME) for index in range(first, last + 1)]
        best = max(options, key=lambda option: (option.fault_at, not option.fault, option.worth))
        if best.fault_at <= last + 1:
            break
        tour = best
    return tour


def without_home_stops(tour: Tour, expiry: float = math.inf) -> Tour:
    """Drop the stops at home that neither mend a fault nor pay."""
    if HOME not in tour.stops:
        return tour
    for index in reversed(range(len(tour.stops))):
        if tour.stops[index] != HOME:
            continue
        if tour.stops[index + 1 : index + 2] in ([], [HOME]):
            tour = tour.without(index)
        elif time.monotonic() < expiry:
            shorter = tour.without(index)
            if not shorter.fault and shorter.worth + ROUNDING >= tour.worth:
                tour = shorter
    return tour


def value_rates(tour: Tour) -> Floats:
    """For each stop, its value for each second that dropping it would save; inf for HOME."""
    vehicle, stops = tour.vehicle, np.array(tour.stops, np.intp)
    direct = vehicle.seconds.forward[tour.places[:-2], tour.places[2:]]
    saved = tour.legs[:-1] + tour.legs[1:] - direct + vehicle.jobs.duration.take(stops)
    if tour.waits:
        saved += [tour.waits.get(stop, 0.0) for stop in tour.stops]
    rates = (vehicle.value.take(stops) + vehicle.bonus.take(stops)) / np.maximum(saved, SLIVER)
    rates[stops == HOME] = np.inf
    return rates


def untangled(tour: Tour) -> Tour:
    """Reverse parts of a tour for as long as that shortens it (2-opt), if its order is free."""
    seconds = tour.vehicle.seconds
    if not tour.vehicle.plain or seconds.reverse is not seconds.forward:
        return tour
    stops, places = tour.stops[tour.pinned :], tour.places[tour.pinned :].copy()
    for _ in stops:
        between = seconds.forward.take(places, 0).take(places, 1)
        legs = between.diagonal(1)
        changes = between[:-1, :-1] + between[1:, 1:] - legs[:, None] - legs
        changes.flat[:: legs.size + 1] = 0.0
        best = int(changes.argmin())
        if changes.item(best) > -ROUNDING:
            break
        first, last = sorted(divmod(best, legs.size))
        stops[first:last] = stops[first:last][::-1]
        places[first + 1 : last + 1] = places[last:first:-1].copy()
    stops = tour.stops[: tour.pinned] + stops
    return tour if stops == tour.stops else tour.with_stops(stops)
