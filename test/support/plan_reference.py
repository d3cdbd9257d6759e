"""Plans checked and found the slow way. It shares no code with the planner."""

import math
from itertools import combinations, pairwise, permutations, product

import numpy as np

from irmrta_ros.planning import Battery, Job, Vehicle

SLACK = 1e-6


def entry(matrix, first, second):
    return 0.0 if matrix is None else matrix[first][second]


def weight(job, number):
    allowed = job.vehicles is None or number in job.vehicles
    return allowed * (1.0 if job.weights is None else job.weights[number])


def work_hazard(vehicle, job):
    return 0.0 if vehicle.work_hazard is None else vehicle.work_hazard[job.place] * job.duration


def fault_of(vehicle, before, job, charge, most_hazard):
    """What is wrong with going from a place to a job, which leaves this charge."""
    cost, hazard, home = vehicle.cost, vehicle.hazard, vehicle.end
    if vehicle.battery and charge + SLACK < vehicle.seconds[job.place][home]:
        return "battery"
    sortie = entry(hazard, before, job.place) + work_hazard(vehicle, job)
    sortie += entry(hazard, job.place, home)
    if sortie > most_hazard + SLACK:
        return "risk"
    detour = (
        entry(cost, before, job.place) + entry(cost, job.place, home) - entry(cost, before, home)
    )
    damage = math.exp(-entry(hazard, before, home)) - math.exp(-sortie)
    added = max(detour, 0) + vehicle.repair_cost * max(damage, 0)
    return "cost" if added > job.most_cost + SLACK else ""


def worth_of(number, vehicle, before, job, finish, half_life):
    """Of one step; with no job, of the way home."""
    place = job.place if job else vehicle.end
    hazard = entry(vehicle.hazard, before, place) + (work_hazard(vehicle, job) if job else 0)
    prize = (
        weight(job, number) * (job.value + job.bonus * 0.5 ** (finish / half_life)) if job else 0
    )
    intact = math.exp(-hazard)
    return prize * intact - entry(vehicle.cost, before, place) - vehicle.repair_cost * (1 - intact)


def replay(vehicles, jobs, plan, half_life=600.0, risk=None, min_intact=0.0):
    """Drive a plan by its own times, and assert that it keeps every limit and states the truth."""
    done, worth = [job for sequence in plan.sequences for job in sequence], 0.0
    assert sorted(done + plan.left_out) == list(range(len(jobs)))
    assert math.isclose(plan.value, sum(jobs[job].value for job in done))
    for number, (vehicle, steps) in enumerate(zip(vehicles, plan.steps, strict=True)):
        assert [step.job for step in steps if step.job is not None] == plan.sequences[number]
        assert steps[-1].job is None and vehicle.first in (None, steps[0].job)
        place, free, battery = vehicle.start, vehicle.ready, vehicle.battery
        charge = battery.charge if battery else math.inf
        for index, step in enumerate(steps):
            job = None if step.job is None else jobs[step.job]
            goal = job.place if job else vehicle.end
            assert step.leave + SLACK >= free + (vehicle.pause if job and index else 0)
            assert math.isclose(
                step.arrive, step.leave + vehicle.seconds[place][goal], abs_tol=SLACK
            )
            charge -= vehicle.seconds[place][goal] + (job.duration if job else 0)
            if job:
                assert math.isclose(step.finish, step.arrive + job.duration, abs_tol=SLACK)
                assert step.arrive + SLACK >= job.earliest
                assert step.leave + SLACK >= job.release
            elif battery:
                charge += (step.finish - step.arrive) * battery.rate
                assert charge <= battery.capacity + SLACK
            if job and step.job != vehicle.first:
                assert weight(job, number) and step.finish <= job.latest + SLACK
                assert not fault_of(vehicle, place, job, charge, math.inf)
            assert step.charge == charge or math.isclose(step.charge, charge, abs_tol=SLACK)
            worth += worth_of(number, vehicle, place, job, step.finish, half_life)
            place, free = goal, step.finish
        if set(plan.sequences[number]) - {vehicle.first}:
            assert free <= vehicle.until + SLACK
    assert math.isclose(plan.worth, worth, abs_tol=SLACK)
    if risk or min_intact:
        replay_risk(vehicles, jobs, plan, risk, min_intact)


def replay_risk(vehicles, jobs, plan, risk, min_intact):
    """Whenever a vehicle sets off, what is left of the others' sorties has room for its own."""
    sorties = []  # the step, its hazard in all, and that from its arrival on
    for vehicle, steps in zip(vehicles, plan.steps, strict=True):
        places = [
            vehicle.start,
            *(vehicle.end if s.job is None else jobs[s.job].place for s in steps),
        ]
        for step, (before, place) in zip(steps, pairwise(places), strict=True):
            if step.job is not None:
                rest = work_hazard(vehicle, jobs[step.job]) + entry(
                    vehicle.hazard, place, vehicle.end
                )
                sorties.append((step, rest + entry(vehicle.hazard, before, place), rest))
    bound = {vehicle.first for vehicle in vehicles}
    for step, own, _ in sorties:
        now = step.leave + SLACK
        others = [
            whole if now < other.arrive else rest
            for other, whole, rest in sorties
            if other is not step and other.leave <= now < other.finish and other.job not in bound
        ]
        if step.job not in bound:
            assert math.exp(-own - sum(others)) >= min_intact - SLACK
            assert not risk or sum(h**risk.alpha for h in (own, *others)) <= risk.budget + SLACK


def tour_worth(number, vehicle, trips, half_life, most_hazard):
    """Of lists of jobs with a stop at home between each two; -inf if they break a limit."""
    battery, place, time, worth, stops = vehicle.battery, vehicle.start, vehicle.ready, 0.0, 0
    charge = battery.charge if battery else math.inf
    for count, trip in enumerate(trips):
        if count and battery:
            used = needed = 0.0
            for before, job in zip([place, *(job.place for job in trip)], trip, strict=False):
                used += vehicle.seconds[before][job.place] + job.duration
                needed = max(needed, used + vehicle.seconds[job.place][vehicle.end])
            gained = max(min(needed, battery.capacity) - charge, 0)
            time, charge = time + gained / battery.rate, charge + gained
        for job in trip:
            drive = vehicle.seconds[place][job.place]
            leave = max(time + vehicle.pause * bool(stops), job.release)
            time = max(leave + drive, job.earliest) + job.duration
            charge, stops = charge - drive - job.duration, stops + 1
            if time > job.latest or fault_of(vehicle, place, job, charge, most_hazard):
                return -math.inf
            worth += worth_of(number, vehicle, place, job, time, half_life)
            place = job.place
        drive = vehicle.seconds[place][vehicle.end]
        worth += worth_of(number, vehicle, place, None, time, half_life)
        time, charge, place, stops = time + drive, charge - drive, vehicle.end, stops + 1
    return worth if time <= vehicle.until or not any(trips) else -math.inf


def best_worth(vehicles, jobs, half_life=600.0, most_hazard=math.inf):
    """By trying every share of the jobs, every order, and every choice of needed stops at home.

    A plan with a needless stop can be worth a little more, as its hazard is split over more steps.
    """
    best = []  # for each vehicle, by its set of jobs
    for number, vehicle in enumerate(vehicles):
        own, able = {}, [j for j, job in enumerate(jobs) if weight(job, number)]
        stopping = vehicle.battery or most_hazard < math.inf
        for size in range(len(able) + 1):
            cuts = [
                c for n in range(1 + size * bool(stopping)) for c in combinations(range(size), n)
            ]
            for order in permutations(able, size):
                enough = []
                for cut in cuts:
                    if any(fewer <= set(cut) for fewer in enough):
                        continue
                    trips = [[jobs[j] for j in order[a:b]] for a, b in pairwise((0, *cut, size))]
                    worth = tour_worth(number, vehicle, trips, half_life, most_hazard)
                    if worth > -math.inf:
                        enough.append(set(cut))
                    own[frozenset(order)] = max(own.get(frozenset(order), -math.inf), worth)
        best.append(own)
    return max(
        sum(
            own.get(frozenset(np.flatnonzero(np.equal(owners, v))), -math.inf)
            for v, own in enumerate(best)
        )
        for owners in product(range(-1, len(vehicles)), repeat=len(jobs))
    )


FEATURES = "windows", "costs", "hazards", "batteries", "unlike", "bonuses"


def random_case(seed, vehicle_count, job_count, features=FEATURES):
    """Vehicles and jobs in a square, with room for about half of the jobs."""
    random = np.random.default_rng(seed)
    points = random.uniform(0, 30, (job_count + 2 * vehicle_count, 2))
    metres = np.hypot(*(points[:, None] - points).T)
    horizon, vehicles, jobs = 45 + 10 * job_count / vehicle_count, [], []
    for number in range(vehicle_count):
        seconds, more = metres, {}
        if "unlike" in features:
            seconds = metres * random.uniform(0.6, 1.2) + random.uniform(0, 3, len(metres))
            np.fill_diagonal(seconds, 0)
            more |= {"ready": random.uniform(0, 10), "pause": random.uniform(0, 2)}
        if "costs" in features:
            more["cost"] = metres * random.uniform(0.1, 1)
        if "hazards" in features:
            more["hazard"] = metres * random.uniform(0, 0.003)
            more |= {"work_hazard": random.uniform(0, 0.01, len(points)), "repair_cost": 60}
        if "batteries" in features:
            more["battery"] = Battery(random.uniform(-2, 60), 60, random.uniform(2, 6))
        start = job_count + 2 * number
        vehicles.append(Vehicle(start, start + 1, seconds, horizon, **more))
    for place in range(job_count):
        more = {"duration": random.uniform(0, 10)}
        if "windows" in features:
            earliest = random.uniform(0, horizon / 2) * (random.random() < 0.4)
            more["release" if round(earliest) % 2 else "earliest"] = earliest
            more["latest"] = earliest + random.uniform(20, horizon)
        if "unlike" in features:
            more["vehicles"] = np.flatnonzero(random.random(vehicle_count) < 0.8).tolist()
            more["weights"] = random.uniform(0.5, 1.5, vehicle_count)
        if "bonuses" in features:
            more["bonus"] = random.uniform(0, 200)
        if "costs" in features:
            more["most_cost"] = random.uniform(10, 60)
        jobs.append(Job(place, random.uniform(10, 100), **more))
    return vehicles, jobs
