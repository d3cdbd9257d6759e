"""How stated rules bear on a timetable. See docs/rules.md."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from irmrta_ros.dispatch.estimate import WorldEstimate
from irmrta_ros.domain.ranks import LEAST_FIRST
from irmrta_ros.domain.rules import Effect
from irmrta_ros.domain.timetable import Timetable
from irmrta_ros.sites.plan_layout import PlanRequest

PATIENCE = 300.0  # seconds that a task waits for the robots that rules favour
MOST_REPLANS = 3  # to send free robots to work that comes first
Search = Callable[[PlanRequest, np.ndarray], Timetable]  # given the pairs that may be used


def without_banned(
    request: PlanRequest, estimate: WorldEstimate, usable: np.ndarray
) -> tuple[PlanRequest, np.ndarray]:
    """Leave out the pairs that rules forbid, unless the plan can have the robot charge first."""
    ruling, robots = estimate.ruling, request.facts.site.robots
    needed, usable = np.zeros(usable.shape), usable.copy()
    for rule in (rule for rule in ruling.rules if rule.effect == Effect.NEVER):
        if rule.battery_below:
            met = rule.matches(replace(ruling.facts, charge=np.zeros(usable.shape)))
            needed[met] = np.maximum(needed[met], rule.battery_below)
        else:
            usable &= ~rule.matches(ruling.facts)
    charging = np.array([robots[name].endurance < np.inf for name in estimate.rows], bool)
    usable &= (ruling.codes == 0) | charging[:, None]
    return replace(request, least_charge=needed if needed.any() else None), usable


def by_rank(
    request: PlanRequest, estimate: WorldEstimate, usable: np.ndarray, search: Search
) -> Timetable:
    """Each task goes to its robots of the highest rank, unless it would wait long or be lost."""
    ranks, tasks = estimate.ruling.ranks, estimate.world.targets
    if not ranks.any():
        return search(request, usable)
    highest = ranks.max(axis=0, where=usable, initial=-1)
    lowest = ranks.min(axis=0, where=usable, initial=LEAST_FIRST)
    effects = {
        Effect.AVOID: highest < 0,
        Effect.PREFER: lowest > 0,
        Effect.FIRST: highest >= LEAST_FIRST,
    }
    urgency = {tasks[n]: effect for effect, met in effects.items() for n in np.flatnonzero(met)}
    request, favoured = replace(request, urgency=urgency), usable & (ranks == highest)
    for robot, task in request.pins.items():
        favoured[estimate.rows[robot], estimate.columns[task]] = True
    timetable = search(request, favoured)
    late = [e.task for e in timetable.by_ticket.values() if e.leave > timetable.time + PATIENCE]
    if (others := usable & ~favoured & np.isin(tasks, late)).any():
        favoured |= others
        timetable = search(request, favoured)
    safe = estimate.survival >= max(request.risk.least_survival, request.min_intact)
    at_once = favoured & (ranks >= LEAST_FIRST) & (estimate.obstacles == 0) & safe
    at_once[:, [request.facts.tasks[name].coming for name in tasks]] = False
    for _ in range(MOST_REPLANS):
        if not (pins := _passed_over(request, estimate, timetable, at_once)):
            break
        request = replace(request, pins={**request.pins, **pins})
        timetable = search(request, favoured)
    return timetable


def _passed_over(
    request: PlanRequest, estimate: WorldEstimate, timetable: Timetable, at_once: np.ndarray
) -> dict[str, str]:
    """By free robot, work that comes first and waits, while the plan sends that robot elsewhere."""
    tasks, pins = estimate.world.targets, dict[str, str]()
    following = {
        robot: next((step.task for step in steps if step.task), "")
        for robot, steps in timetable.by_robot.items()
    }
    waiting = ~np.isin(tasks, [*following.values()])
    for robot, task in following.items():
        row = estimate.rows[robot]
        if not task or robot in request.pins or request.urgency.get(task) == Effect.FIRST:
            continue
        if (options := at_once[row] & waiting).any():
            best = int(np.argmax(np.where(options, estimate.rewards[row], 0.0)))
            pins[robot], waiting[best] = tasks[best], False
    return pins
