"""A small mission whose world and model are tables that a test can change."""

import numpy as np

from irmrta_ros.domain import Estimate, RobotState, World
from support.mission import Mission, SlowWorker


class Tables:
    """A model. A pair that is not listed cannot be reached."""

    def __init__(self, pairs):
        self.pairs = {}
        self.error = None
        self.last_used = {}
        self.set(pairs)

    def set(self, pairs):
        """`{"a:x": (reward, survival)}`; None takes a pair away."""
        self.pairs |= {tuple(pair.split(":")): figures for pair, figures in pairs.items()}

    def estimate(self, world):
        if self.error:
            raise self.error
        self.last_used = dict(self.pairs)
        shape = len(world.robots), len(world.targets)
        cells = [self.pairs.get((r, t)) for r in world.robots for t in world.targets]
        figures = np.reshape([cell or (1, np.nan) for cell in cells], (*shape, 2))
        missing = np.reshape([cell is None for cell in cells], shape)
        return Estimate(figures[..., 0], figures[..., 1], forbidden={"there is no way": missing})


class TableMission(Mission):
    """Robots that follow `under_way`, and never arrive unless a test removes their targets."""

    def __init__(self, folder, pairs, review=0.0, worker=None, dispatch=None, **learning):
        self.model = Tables(pairs)
        self.robots = dict.fromkeys(sorted({r for r, _ in self.model.pairs}), RobotState.READY)
        self.targets = sorted({target for _, target in self.model.pairs})
        self.following, self.heard_round = {}, 0
        dispatch = {"model": "support.table_mission:Tables"} | (dispatch or {})
        worker = worker or SlowWorker(prompt=True)
        super().__init__(folder, review, dispatch=dispatch, worker=worker, **learning)

    def world(self):
        robots, targets = len(self.robots), len(self.targets)
        goals = [self.following.get(robot, "") for robot in self.robots]
        return World(
            *("map", [0, 0, 9, 9], 1.0, self.heard_round),
            *(tuple(self.robots), tuple(self.robots.values())),
            tuple(goal if goal in self.targets else "" for goal in goals),
            *(np.zeros((robots, 2)), *np.ones((3, robots))),
            *(tuple(self.targets), *np.zeros((2, targets, 2)), *np.ones((2, targets))),
        )

    def wait(self, seconds):
        """Let time pass, with a world every half second."""
        for _ in range(round(seconds * 2)):
            plan = self.observe(after=0.5)
        return plan

    def follow(self, under_way, number):
        self.following, self.heard_round = dict(under_way), max(self.heard_round, number)
