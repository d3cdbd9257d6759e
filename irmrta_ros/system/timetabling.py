"""One piece of work for the planner's thread: a timetable under dispatch's orders and habits."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from irmrta_ros.core import Problem
from irmrta_ros.core.greedy import never_fit
from irmrta_ros.core.risk import Floats
from irmrta_ros.dispatch.estimate import WorldEstimate
from irmrta_ros.dispatch.freezing import Snapshot, freeze_world, why_unreachable
from irmrta_ros.domain.timetable import Entry, Timetable
from irmrta_ros.domain.worker import Worker
from irmrta_ros.habits import Preference
from irmrta_ros.sites.model import FAILED_BEFORE, LOW_BATTERY, SiteModel
from irmrta_ros.sites.planner import PlanRequest, make_timetable
from irmrta_ros.sites.travel import Travel

MOST_LIKING = 1.5  # the logarithm of the largest factor that habits put on a value, either way


class Timetabler:
    """Estimates and routes are made on the model's worker, which this waits for."""

    def __init__(self, model: SiteModel, model_worker: Worker) -> None:
        self._model, self._model_worker = model, model_worker
        self._travel = Travel(model, model_worker)

    def make(self, request: PlanRequest, fleet: Snapshot, habits: Preference) -> Timetable:
        """A timetable, with a reason for each task that is left out."""
        model = SiteModel(request.facts, request.costs, self._model.routing)
        estimate = self._model_worker(partial(WorldEstimate, model, request.world)).result()
        problem = freeze_world(estimate, fleet)
        problem = habits.restricted_to(estimate.rows, estimate.features).applied_to(problem)
        # The robots that cannot be sent stay at risk, and leave less of the floor to the others.
        others = [p for name, p in estimate.idle_survival.items() if name not in request.robots]
        floor = min(request.min_intact / max(np.prod(others), np.finfo(float).tiny), 1.0)
        request = replace(request, min_intact=floor)
        timetable = make_timetable(request, self._travel, _liking(estimate, problem, fleet))
        why = _LeftOut(estimate, problem, fleet, never_fit(problem, request.risk)).why
        entries = (e if e.robot else replace(e, reason=why(e)) for e in timetable.entries)
        return replace(timetable, entries=tuple(entries))


def _liking(estimate: WorldEstimate, problem: Problem, fleet: Snapshot) -> Floats:
    """For each pair of the world, the factor that habits put on its value; 0 if it is barred."""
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
    liking[estimate.obstacles == estimate.reasons.index(FAILED_BEFORE)] = 0.0
    for cell in filter(None, map(estimate.cell, fleet.cancelled)):
        liking[cell] = 0.0
    return liking


@dataclass(frozen=True)
class _LeftOut:
    """Explains by how the robots stand now."""

    estimate: WorldEstimate
    problem: Problem
    fleet: Snapshot
    too_risky: np.ndarray

    def why(self, entry: Entry) -> str:
        column, problem = self.estimate.columns[entry.task], self.problem
        able, dated = problem.allowed[:, column], entry.due < np.inf
        if not able.any():
            reason = why_unreachable(self.estimate, self.fleet, entry.task).message
            if LOW_BATTERY in reason and dated:
                return "no robot could charge for it in time"
            return reason
        if not (able := able & (problem.log_reward[:, column] > -np.inf)).any():
            return "a learned habit keeps the robots from it"
        if not (able := able & ~self.too_risky[:, column]).any():
            return "it would pass the risk budget or the floor even by itself"
        value = self.estimate.world.target_values[column]
        at_stake = value * (1 - problem.survival[able, column])
        if np.all(problem.rewards[able, column] <= at_stake):
            return "it would earn less than it costs and risks"
        if dated:
            return "no robot is free for it in time, short of giving up work that is worth more"
        return "the plan has no place for it yet"
