"""The planner's matrices for a site: between all its tasks, its robots and their homes."""

from collections import defaultdict
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from irmrta_ros.core.risk import Floats
from irmrta_ros.domain.progress import Progress
from irmrta_ros.domain.worker import Worker
from irmrta_ros.domain.world import Point
from irmrta_ros.sites.description import SiteRobot
from irmrta_ros.sites.model import SiteModel
from irmrta_ros.sites.routing import Costs, Legs, RobotClass, class_of, metres_counted
from irmrta_ros.sites.site import Site

BATCH = 10_000  # routes in one turn of the model's worker, so that estimates get their turns too


class Matrices(NamedTuple):
    """Places x places. The places are the tasks, then where the robots are, then their homes."""

    seconds: Floats
    cost: Floats
    hazard: Floats


class _Known(NamedTuple):
    site: Site
    rows: dict[Point, int]
    sums: np.ndarray


class Travel:
    """Keeps the routes between tasks, so a new task takes one row. For one thread at a time.

    The model's routing is for one thread too, so it is only ever used through the model's worker.
    """

    def __init__(self, model: SiteModel, model_worker: Worker) -> None:
        self._model, self._worker = model, model_worker
        self._known: dict[RobotClass, _Known] = {}

    def matrices(
        self,
        site: Site,
        costs: Costs,
        robots: Sequence[SiteRobot],
        places: Sequence[Point],
        goals: Sequence[Point],
        progress: Progress,
    ) -> dict[str, Matrices]:
        """By robot, at the paces in `progress`. Robots that drive alike share theirs."""
        legs = self._worker(
            partial(self._model.routing.legs, site, costs, robots, places, goals)
        ).result()
        for row, (robot, place) in enumerate(zip(robots, places, strict=True)):
            if site.at_home(robot, place):
                legs.home[row] = 0.0
        legs, alike = Legs(*map(_length_and_counted, legs)), defaultdict(list)
        for row, robot in enumerate(robots):
            pace = progress.pace_of(robot.name, robot.speed)
            alike[class_of(site, costs, robot), pace, tuple(site.rates(robot))].append(row)
        classes = {key[0] for key in alike}
        self._known = {key: known for key, known in self._known.items() if key in classes}
        found: dict[str, Matrices] = {}
        for (_, pace, _), rows in alike.items():
            robot = robots[rows[0]]
            between = self._between(site, costs, robot, goals)
            # Of the sums of a route, these factors give its metres and its hazard.
            factors = np.zeros((2, between.shape[2]))
            factors[0, 0], factors[1, 1:] = 1.0, site.rates(robot) / pace.slow_speed
            metres, hazard = (_joined(between, legs, rows, each) for each in factors)
            cost = np.nan_to_num(metres) * (costs.motion_cost * robot.radius)
            seconds = np.nan_to_num(metres / pace.speed + pace.delay * (metres > 0), nan=np.inf)
            shared = Matrices(seconds, cost, np.nan_to_num(hazard))
            found |= {robots[row].name: shared for row in rows}
        return found

    def _between(
        self, site: Site, costs: Costs, robot: SiteRobot, goals: Sequence[Point]
    ) -> np.ndarray:
        """Goals x goals x `_length_and_counted`. A route is taken to be the same both ways."""
        key, width = class_of(site, costs, robot), 1 + len(site.hazards)
        known, sums = self._known.get(key), np.empty((len(goals), len(goals), width), np.float32)
        rows = known.rows if known and known.site is site else {}
        old = [number for number, goal in enumerate(goals) if goal in rows]
        if known and old:
            before = [rows[goals[number]] for number in old]
            sums[np.ix_(old, old)] = known.sums[np.ix_(before, before)]
        new = [number for number, goal in enumerate(goals) if goal not in rows]
        size = 1 + BATCH // max(len(goals), 1)
        for first in range(0, len(new), size):
            starts, ends = new[first : first + size], old + new[first:]
            points = [goals[number] for number in starts], [goals[number] for number in ends]
            part = self._worker(
                partial(self._model.routing.between, site, costs, robot, *points)
            ).result()
            part = _length_and_counted(part)
            sums[np.ix_(starts, ends)] = part
            sums[np.ix_(ends, starts)] = part.swapaxes(0, 1)
        self._known[key] = _Known(site, {goal: row for row, goal in enumerate(goals)}, sums)
        return sums


def _length_and_counted(sums: Floats) -> Floats:
    """Of a route's sums, all that a plan needs: its length, and the metres that count as risk."""
    return np.concatenate((sums[..., :1], metres_counted(sums)), axis=-1)


def _joined(between: np.ndarray, legs: Legs, rows: list[int], factors: Floats) -> Floats:
    """A symmetric matrix of all places, with NaN for no way. Only the robots of `rows` have any."""
    robots, tasks = legs.there.shape[:2]
    matrix = np.full((tasks + 2 * robots,) * 2, np.nan)
    starts, homes = tasks + np.array(rows), tasks + robots + np.array(rows)
    matrix[:tasks, :tasks] = between @ factors.astype(np.float32)
    matrix[starts, :tasks] = legs.there[rows] @ factors
    matrix[homes, :tasks] = legs.back[rows] @ factors
    matrix[starts, homes] = legs.home[rows] @ factors
    np.fill_diagonal(matrix, 0.0)
    return np.fmax(matrix, matrix.T)
