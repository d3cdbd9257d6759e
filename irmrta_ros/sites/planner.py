"""Searches for a site's timetable: how long, from where, and when to try again with no margins."""

import math
from dataclasses import replace

import numpy as np

from irmrta_ros.core.risk import Floats
from irmrta_ros.domain.timetable import Timetable
from irmrta_ros.planning import Job, Plan, schedule
from irmrta_ros.sites import priorities
from irmrta_ros.sites.plan_layout import LATENCY, Layout, PlanRequest
from irmrta_ros.sites.travel import Travel

FEWEST_ITERATIONS, MOST_ITERATIONS = 10, 40  # of a search with no time limit
TIMED_ITERATIONS = 20  # times as many for one with a limit
PAIR_ITERATIONS = 8  # the most for each pair of tasks, so that a round with few need not wait
FRESH_EFFORT, RESCUE_EFFORT = 100, 3  # times the search if most tasks are new, or to keep one
MOST_TIMED_EFFORT = 12
MOST_FILLERS = 3  # tasks that are tried in a robot's wait for a coming one


def make_timetable(request: PlanRequest, travel: Travel, liking: Floats) -> Timetable:
    """`liking` has a factor on the value of each pair of the world; 0 bars it."""
    layout = Layout(request, travel, liking)
    jobs, promised = layout.jobs(), layout.promised()
    for job in promised:
        jobs[job] = replace(jobs[job], value=jobs[job].value * (1 + priorities.PROMISED))
    plan = _search(request, layout, jobs, FRESH_EFFORT if request.fresh else 1)
    if not promised.isdisjoint(plan.left_out):
        # Before a promise is broken, try with no margins, and with none but the planned tasks.
        planned = {job for sequence in layout.shown_sequences for job in sequence}
        jobs = [
            replace(
                job, latest=layout.time_left[number], vehicles=None if number in planned else ()
            )
            for number, job in enumerate(jobs)
        ]
        second = _search(request, layout, jobs, RESCUE_EFFORT)
        plan = min(plan, second, key=lambda each: len(promised.intersection(each.left_out)))
    plan = _with_waits_filled(request, layout, jobs, plan)
    plan = _with_idle_robots(request, layout, jobs, plan)
    return Timetable(layout.now, tuple(layout.entries(plan.steps, plan.left_out)))


def _with_waits_filled(request: PlanRequest, layout: Layout, jobs: list[Job], plan: Plan) -> Plan:
    """Move open work ahead of a coming task, where that loses nothing.

    The search sees too little gain in that for a chore, whose robot would stand idle beside it.
    """

    def attempt(sequences: list[list[int]]) -> Plan | None:
        mended = _search(request, layout, jobs, 0, sequences)
        return mended if mended.sequences == sequences else None

    in_order = [sorted(sequence, key=lambda job: jobs[job].release) for sequence in plan.sequences]
    if in_order == plan.sequences:
        return plan
    if best := attempt(in_order):
        return best
    for vehicle, sequence in enumerate(plan.sequences):
        if not (sequence and jobs[sequence[0]].release):
            continue
        open_jobs = (job for job in sequence if not jobs[job].release)
        for job in sorted(open_jobs, key=lambda job: jobs[job].duration)[:MOST_FILLERS]:
            sequences = list(plan.sequences)
            sequences[vehicle] = [job, *(other for other in sequence if other != job)]
            if better := attempt(sequences):
                plan = better
                break
    return plan


def _with_idle_robots(request: PlanRequest, layout: Layout, jobs: list[Job], plan: Plan) -> Plan:
    """Offer what is left out to the robots with no work, with no margins: they lose nothing."""
    idle = [number for number, sequence in enumerate(plan.sequences) if not sequence]
    if not layout.weights[np.ix_(idle, plan.left_out)].any():
        return plan
    layout.without_margins, jobs = set(idle), list(jobs)
    for job in plan.left_out:
        latest, work = layout.time_left[job], jobs[job].duration - LATENCY
        jobs[job] = replace(jobs[job], duration=max(work, 0.0), latest=latest, vehicles=idle)
    fuller = _search(request, layout, jobs, 0, plan.sequences)
    if set(fuller.left_out) < set(plan.left_out):
        return fuller
    layout.without_margins = set()
    return plan


def _search(
    request: PlanRequest,
    layout: Layout,
    jobs: list[Job],
    effort: int,
    start: list[list[int]] | None = None,
) -> Plan:
    """With no `effort` it only mends the `start`, which by default is what was shown."""
    iterations = effort * min(max(len(jobs), FEWEST_ITERATIONS), MOST_ITERATIONS)
    iterations *= TIMED_ITERATIONS if request.seconds else 1
    return schedule(
        layout.vehicles(),
        jobs,
        deadline=request.seconds * min(max(effort, 1), MOST_TIMED_EFFORT) or math.inf,
        iterations=min(iterations, PAIR_ITERATIONS * len(jobs) ** 2),
        seed=request.seed,
        start=start or layout.shown_sequences,
        least_gain=0.0 if request.fresh else priorities.least_gain(layout.values),
        half_life=request.haste.half_life,
        risk=request.risk,
        min_intact=request.min_intact,
    )
