"""What the planner weighs beside a task's value: haste, promises, rare robots and long waits."""

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np

from irmrta_ros.core.risk import Floats
from irmrta_ros.domain.tasks import TaskState
from irmrta_ros.domain.timetable import Timetable
from irmrta_ros.sites.description import SiteRobot

HALF_LIFE = 600.0  # seconds in which the bonus for doing a task soon is halved
# Shares of a task's value:
SOONER, SOONER_IF_DUE = 0.1, 0.3  # that bonus, with no deadline and with one
PROMISED = 0.25  # more, if it has been shown as on time
SAME_ROBOT = 0.03  # more, for the robot that it has been shown with
RARE = 0.1  # less, for a robot that alone has a capability which the task does not need
LEAST_GAIN = 0.03  # of the median task, for any change of the plan but a needed one

MARGIN = 0.05  # of a task's slack, which is kept free before its deadline
SLIP = 3.0  # seconds by which a task that has been shown may move into that margin
DOUBLING = 100.0  # seconds in which the bonus of a task that has waited longest doubles
MOST_DOUBLINGS = 30


class LongWaits:
    """Keeps tasks with no deadline from starving behind a stream of more valuable ones.

    The oldest few, one for each robot, earn ever more for being done soon. If all old tasks did,
    a long backlog would outbid a new emergency.
    """

    def __init__(self) -> None:
        self._oldest_since: dict[int, float] = {}  # by ticket

    def update(self, waiting: Sequence[TaskState], robots: int, elapsed: float) -> None:
        """`waiting` are the tasks that are planned, but not under way."""
        undated = [state for state in waiting if state.due == math.inf]
        oldest = sorted(undated, key=lambda state: (state.added, state.ticket))[:robots]
        known = self._oldest_since
        self._oldest_since = {state.ticket: known.get(state.ticket, elapsed) for state in oldest}

    def seconds(self, elapsed: float) -> dict[int, float]:
        """By ticket, for how long each of the oldest has been among them."""
        return {ticket: elapsed - since for ticket, since in self._oldest_since.items()}


def bonus(state: TaskState, among_oldest_for: float) -> float:
    """What a task would earn beside its value if it were done at once."""
    share = SOONER if state.due == math.inf else SOONER_IF_DUE
    return state.task.value * share * 2 ** min(among_oldest_for / DOUBLING, MOST_DOUBLINGS)


def latest_finish(time_left: float, soonest: float, shown: float) -> float:
    """By when to plan a task. `shown` is its finish in the last plan; all count from now."""
    if not soonest < time_left < math.inf:
        return time_left
    with_margin = time_left - MARGIN * (time_left - soonest)
    return with_margin if shown == math.inf else max(with_margin, min(shown + SLIP, time_left))


def weights(robots: Sequence[SiteRobot], tasks: Sequence[TaskState], shown: Timetable) -> Floats:
    """Robots x tasks: factors on the values; 0 where a robot lacks a capability."""
    factors, rows = np.ones((len(robots), len(tasks))), {r.name: n for n, r in enumerate(robots)}
    holders = Counter(skill for robot in robots for skill in set(robot.can))
    by_needs: dict[tuple[str, ...], list[float]] = {}
    for column, state in enumerate(tasks):
        if (needs := state.task.needs) not in by_needs:
            by_needs[needs] = [_fitness(robot, set(needs), holders) for robot in robots]
        factors[:, column] = by_needs[needs]
        entry = shown.by_ticket.get(state.ticket)
        if entry and entry.robot in rows:
            factors[rows[entry.robot], column] *= 1 + SAME_ROBOT
        if entry and entry.robot and state.due < math.inf:
            factors[:, column] *= 1 + PROMISED
    return factors


def _fitness(robot: SiteRobot, needs: set[str], holders: Counter[str]) -> float:
    """Work for a rare capability may come at any time, so its robot is better kept free."""
    if not needs.issubset(robot.can):
        return 0.0
    rarity = max((1 / holders[skill] for skill in set(robot.can) - needs), default=0.0)
    return 1 + RARE * (1 - rarity)
