"""One piece of work for the planner's thread: a timetable under dispatch's orders and habits."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from irmrta_ros.core import Problem
from irmrta_ros.core.risk import Floats
from irmrta_ros.dispatch.estimate import NO_SURVIVAL, WorldEstimate
from irmrta_ros.dispatch.freezing import Snapshot, freeze_world, why_unreachable
from irmrta_ros.dispatch.reasons import WITHHELD
from irmrta_ros.domain.timetable import Entry, Timetable
from irmrta_ros.domain.worker import Worker
from irmrta_ros.habits import Preference
from irmrta_ros.sites.model import LOW_BATTERY, PASSING, SiteModel
from irmrta_ros.sites.plan_layout import PlanRequest
from irmrta_ros.sites.planner import make_timetable
from irmrta_ros.sites.travel import Travel
from irmrta_ros.system.plan_rules import by_rank, without_banned

MOST_LIKING = 1.5  # the logarithm of the largest factor that habits put on a value, either way


class Timetabler:
    """Estimates and routes are made on the model's worker, which this waits for."""

    def __init__(self, model: SiteModel, model_worker: Worker) -> None:
        self._model, self._model_worker = model, model_worker
        self._travel = Travel(model, model_worker)

    def make(self, request: PlanRequest, fleet: Snapshot, habits: Preference) -> Timetable:
        """A timetable, with a reason for each task that is left out."""
        model = SiteModel(request.facts, request.costs, self._model.routing)
        estimate = self._model_worker(
            partial(WorldEstimate, model, request.world, fleet.rules)
        ).result()
        problem = freeze_world(estimate, fleet)
        habits = habits.restricted_to(estimate.rows, estimate.features).without_reweighing()
        problem = habits.applied_to(problem)
        # The robots that cannot be sent stay at risk, and leave less of the floor to the others.
        others = [p for name, p in estimate.idle_survival.items() if name not in request.robots]
        floor = min(request.min_intact / max(np.prod(others), np.finfo(float).tiny), 1.0)
        request = replace(request, min_intact=floor)
        request, permitted = without_banned(request, estimate, _permitted(estimate, request, fleet))
        liking = _liking(estimate, problem)
        liking[(estimate.ruling.ranks > 0) & (liking == 0)] = 1.0  # a rule comes before a habit
        usable = _Usable(permitted, liking, max(request.risk.least_survival, floor))

        def search(request: PlanRequest, pairs: np.ndarray) -> Timetable:
            return make_timetable(request, self._travel, liking * pairs)

        timetable = by_rank(request, estimate, permitted & (liking > 0), search)
        entries = (
            entry
            if entry.robot
            else replace(entry, reason=_why_left_out(entry, estimate, fleet, usable))
            for entry in timetable.entries
        )
        return replace(timetable, entries=tuple(entries))


class _Usable(NamedTuple):
    """What limits the pairs of a world, beside the model."""

    permitted: np.ndarray
    liking: Floats
    least_survival: float


def _permitted(estimate: WorldEstimate, request: PlanRequest, fleet: Snapshot) -> np.ndarray:
    """The pairs that a plan could make possible: of ready robots, and not called back."""
    of_model = estimate.reasons[: estimate.reasons.index(NO_SURVIVAL)]
    lasting = [code for code, reason in enumerate(of_model) if reason and reason not in PASSING]
    permitted = ~np.isin(estimate.obstacles, lasting)
    permitted[~np.isin(estimate.world.robots, request.robots)] = False
    for cell in filter(None, map(estimate.cell, fleet.cancelled)):
        permitted[cell] = False
    return permitted


def _liking(estimate: WorldEstimate, problem: Problem) -> Floats:
    """For each pair of the world, the factor that habits put on its value; 0 if they bar it."""
    liking = np.ones(estimate.rewards.shape)
    if problem.preference is not None and problem.allowed.any():
        withheld = problem.preference == -np.inf
        known = problem.allowed & ~withheld
        usual = np.median(problem.preference[known]) if known.any() else 0.0
        relative = np.where(known, problem.preference - usual, 0.0).clip(-MOST_LIKING, MOST_LIKING)
        # A task keeps its full value for its best robot, so a mere dislike never leaves it undone.
        best = relative.max(axis=0, where=known, initial=-MOST_LIKING)
        relative -= np.minimum(best, 0.0) * known
        rows = [estimate.rows[robot] for robot in problem.robots]
        liking[rows] = np.exp(relative) * ~withheld
    return liking


def _why_left_out(entry: Entry, estimate: WorldEstimate, fleet: Snapshot, usable: _Usable) -> str:
    """By how the robots stand now, but as if those with a low battery had charged."""
    column, dated = estimate.columns[entry.task], entry.due < np.inf
    obstacles, rewards = estimate.obstacles[:, column], estimate.rewards[:, column]
    able = estimate.possible[:, column] | (obstacles == estimate.reasons.index(LOW_BATTERY))
    able &= usable.permitted[:, column]
    if not able.any():
        return why_unreachable(estimate, fleet, entry.task).message
    survival, value = estimate.survival[:, column], estimate.world.target_values[column]
    conditions = {
        f"{WITHHELD} the robots from it": usable.liking[:, column] > 0,
        "it would pass the risk budget or the floor by itself": survival >= usable.least_survival,
        "it would earn less than it costs and risks": rewards > value * (1 - survival),
        "no robot could charge for it in time": (obstacles == 0) | (not dated),
    }
    for reason, met in conditions.items():
        if not (able := able & met).any():
            return reason
    if dated:
        return "no robot has time for it, short of dropping better work"
    return "the plan has no place for it yet"
