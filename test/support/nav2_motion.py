"""How a Nav2 robot plans and drives, as seen with Jazzy's default trees, NavFn and pure pursuit.

It needs no ROS. Places are complex numbers. Nav2 knows the walls and the pallets, but no hazard.
"""

import cmath
import math
from itertools import pairwise

import numpy as np
from scipy import ndimage, sparse
from scipy.sparse.csgraph import dijkstra

RADIUS = 0.22  # nav2_params.yaml, as are the next three
INFLATION = 0.7
GOAL_TOLERANCE = 0.25
PLANNER_TOLERANCE = 0.5
PASSED = 0.7  # remove_passed_goals_action.cpp
REPLAN_ROUTE, REPLAN_POSE = 3.0, 1.0  # seconds; *_w_replanning_and_recovery.xml
LOOKAHEAD, TURN_BEYOND, TURN_RATE = 0.6, 0.785, 1.8  # regulated_pure_pursuit_controller.cpp
RECOVERING = 18.0  # seconds until it aborts
SUCCEEDED, NO_CONTROL, NO_PATH = 0, 104, 308
STEP = 0.05  # metres between a path's points


class Costmap:
    """`grid` is a map's, and `pallets` are boxes that are not on it: left, bottom, right, top."""

    def __init__(self, grid, pallets=()):
        self.grid, (xs, ys) = grid, grid.axes
        walls = (grid.values >= 100).reshape(grid.height, grid.width)
        for left, bottom, right, top in pallets:
            walls |= ((ys >= bottom) & (ys <= top))[:, None] & (xs >= left) & (xs <= right)
        gaps = ndimage.distance_transform_edt(~walls) if walls.any() else np.full(walls.shape, 1e3)
        self.clearances = gaps.ravel() * grid.resolution
        self.free = np.flatnonzero(self.clearances > RADIUS)
        self.places = grid.centres(np.arange(walls.size)) @ (1, 1j)
        self._graph = self._make_graph()

    def clearance(self, *places):
        return self.clearances[self.grid.cells([(z.real, z.imag) for z in places])].min()

    def plan(self, start, goal):
        """The points of a path, or None. It may end near a goal that cannot be reached."""
        line = straight(start, goal)
        if self.clearance(*line) >= INFLATION:
            return line
        first = self.free[abs(self.places[self.free] - start).argmin()]
        costs, before = dijkstra(self._graph, False, first, return_predecessors=True)
        gaps = np.where(np.isfinite(costs), abs(self.places - goal), np.inf)
        if gaps.min() > PLANNER_TOLERANCE:
            return None
        cells = [gaps.argmin()]
        while cells[-1] != first:
            cells.append(before[cells[-1]])
        corners = [start, *self.places[cells[::-1]]]
        return [point for a, b in pairwise(corners) for point in straight(a, b)]

    def _make_graph(self):
        """navfn.hpp's costs, on inflation_layer.hpp's."""
        inflated = 252 * np.exp(-3 * (self.clearances - RADIUS)) * (self.clearances < INFLATION)
        costs, width, edges = 50 + 0.8 * inflated, self.grid.width, []
        for jump in (1, width - 1, width, width + 1):
            starts = self.free[np.isin(self.free + jump, self.free)]
            lengths = abs(self.places[starts + jump] - self.places[starts])
            starts, lengths = (a[lengths < 2 * self.grid.resolution] for a in (starts, lengths))
            edges.append((lengths * (costs[starts] + costs[starts + jump]), starts, starts + jump))
        data, rows, columns = map(np.concatenate, zip(*edges, strict=True))
        return sparse.csr_matrix((data, (rows, columns)), shape=(costs.size, costs.size))


def straight(start, goal):
    return list(np.linspace(start, goal, 2 + int(abs(goal - start) / STEP))[1:])


class Motion:
    """One robot's navigator and controller. With no `costmap`, the ground is open."""

    def __init__(self, speed, costmap=None):
        self.speed, self.costmap, self.heading = speed, costmap, 0.0
        self.goals, self.path, self.recoveries = [], [], 0
        self._period = self._until_replan = self._troubled = 0.0

    def take(self, goals, period):
        """The path to the last goal is followed until the next replanning."""
        if not self.goals or self._troubled:
            self.path, self._until_replan = [], 0.0
        self.goals, self._period, self.recoveries, self._troubled = list(goals), period, 0, 0.0

    def stop(self):
        self.goals = []

    def step(self, at, seconds):
        """How it moves; and how the goal ends, or None."""
        self._until_replan -= seconds
        if self._until_replan <= 0:
            self._until_replan, self.path = self._period, self._plan(at)
        if not self.path:
            return 0j, self._recover(seconds, NO_PATH)
        if abs(self.path[-1] - at) <= GOAL_TOLERANCE:
            return 0j, SUCCEEDED
        move = self._pursue(at, seconds)
        if self.costmap and self.costmap.clearance(at + move) <= RADIUS:
            return 0j, self._recover(seconds, NO_CONTROL)
        return move, None

    def _plan(self, at):
        while len(self.goals) > 1 and abs(self.goals[0] - at) <= PASSED:
            del self.goals[0]
        path = [at]
        for goal in self.goals:
            leg = self.costmap.plan(path[-1], goal) if self.costmap else straight(path[-1], goal)
            if leg is None:
                return []
            path += leg
        return path

    def _pursue(self, at, seconds):
        near = np.abs(np.array(self.path[:30]) - at)
        del self.path[: int(near.argmin())]
        carrot = next((z for z in self.path if abs(z - at) >= LOOKAHEAD), self.path[-1])
        error = math.remainder(cmath.phase(carrot - at) - self.heading, math.tau)
        self.heading += math.copysign(min(abs(error), TURN_RATE * seconds), error)
        if abs(error) > TURN_BEYOND:
            return 0j
        clearance = self.costmap.clearance(at) if self.costmap else math.inf
        stride = self.speed * seconds * min(max(clearance / LOOKAHEAD, 0.5), 1.0)
        stride = min(stride, abs(self.path[-1] - at) - 0.98 * GOAL_TOLERANCE)
        return cmath.rect(stride, cmath.phase(carrot - at))

    def _recover(self, seconds, error):
        """It clears its costmaps at once, and then spins, waits and backs up."""
        self._troubled += seconds
        self.recoveries = 3 + int(self._troubled / 3)
        return error if self._troubled > RECOVERING else None
