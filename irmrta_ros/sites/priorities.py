"""What the planner weighs beside a task's value: haste, promises, rare robots and long waits."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from statistics import median
from typing import NamedTuple

import numpy as np

from irmrta_ros.core.risk import Floats
from irmrta_ros.domain.rules import Effect
from irmrta_ros.domain.tasks import TaskState
from irmrta_ros.domain.timetable import Timetable
from irmrta_ros.planning import Job
from irmrta_ros.sites.description import SiteRobot

# Shares of a task's value:
SAME_ROBOT = 0.03  # more, for the robot that it has been shown with
PROMISED = 1.0  # more, if it has been shown as on time and no task has come since
RARE = 0.1  # less, for a robot that alone has a capability which the task does not need
LEAST_GAIN = 0.03  # of the median task; see `least_gain`

# Of a task's slack, kept free before its deadline. Reviews make the times less sure.
MARGIN, MARGIN_WITH_REVIEW = 0.02, 0.05
DOUBLING = 5  # times that a task is passed over, for its bonus to double
MOST_DOUBLINGS = 30
MOST_STANDOUT = 10.0  # times the median value
LATELY = 600.0  # seconds
FEW_ARRIVALS, MANY_ARRIVALS = 2, 6  # in that time
# Factors on the bonus of a task that stated rules avoid or prefer; and on what all tasks are worth,
# for one that they put first, so that no other is worth delaying it by a second.
RULED: dict[str, float] = {Effect.AVOID: 0.0, Effect.PREFER: 10.0}
FIRST = 1000.0


class Haste(NamedTuple):
    """How much sooner is better.

    Attributes:
        share: Of a task's value, that it earns once more if it is done at once.
        half_life: Of that bonus.
    """

    share: float
    half_life: float


# If no more work comes, only the deadlines matter. If it keeps coming, a robot's time now is worth
# more than its time later, which new tasks will want too.
CALM, BUSY = Haste(0.12, 600.0), Haste(1.5, 90.0)


def haste(tasks: Iterable[TaskState], now: float) -> Haste:
    """From CALM to BUSY, by how often these open and closed tasks have been added lately."""
    arrivals = len({state.added for state in tasks if now - LATELY < state.added <= now})
    busy = min(max((arrivals - FEW_ARRIVALS) / (MANY_ARRIVALS - FEW_ARRIVALS), 0.0), 1.0)
    return Haste(*(calm * (most / calm) ** busy for calm, most in zip(CALM, BUSY, strict=True)))


class LongWaits:
    """Keeps tasks with no deadline from starving behind a stream of more valuable ones.

    The oldest few, one for each robot, earn more for being done soon each time that their robot is
    sent elsewhere. If all old tasks did, or if mere waiting counted, as during a hold, chores would
    come to outbid a new emergency.
    """

    def __init__(self) -> None:
        self.passed_over: dict[int, int] = {}  # by ticket
        self._trips: set[tuple[str, int]] = set()

    def update(
        self, tasks: Iterable[TaskState], shown: Timetable, trips: set[tuple[str, int]]
    ) -> None:
        """`trips` has each robot that is under way, with the ticket of its task."""
        left, self._trips = {robot for robot, _ in trips - self._trips}, trips
        if not left:
            return
        robots = {ticket: entry.robot for ticket, entry in shown.by_ticket.items() if entry.robot}
        waiting = robots.keys() - {ticket for _, ticket in trips}
        tasks = (state for state in tasks if not state.coming)
        undated = [state for state in tasks if state.due == math.inf and state.ticket in waiting]
        undated.sort(key=lambda state: (state.added, state.ticket))
        self.passed_over = {
            state.ticket: self.passed_over.get(state.ticket, 0) + (robots[state.ticket] in left)
            for state in undated[: len(shown.by_robot)]
        }


def bonus(state: TaskState, share: float, median_value: float, passed_over: int) -> float:
    """What a task would earn beside its value if it were done at once."""
    value = state.task.value
    if state.due < math.inf:  # an emergency goes first, even if chores would fit in before it
        return value * max(share, CALM.share * min(value / median_value, MOST_STANDOUT))
    return value * share * 2 ** min(passed_over / DOUBLING, MOST_DOUBLINGS)


def as_ruled(jobs: list[Job], effects: Sequence[str]) -> list[Job]:
    """The jobs with the bonuses that these effects of stated rules call for."""
    if not any(effects):
        return jobs
    first = FIRST * sum(job.value + RULED[Effect.PREFER] * job.bonus for job in jobs)
    return [
        replace(job, bonus=job.bonus * RULED.get(effect, 1.0) + first * (effect == Effect.FIRST))
        for job, effect in zip(jobs, effects, strict=True)
    ]


def least_gain(values: Sequence[float]) -> float:
    """For any change of the plan but a needed one. It never hides one of these tasks' values."""
    return min(LEAST_GAIN * median(values), min(values) / 2)


def latest_finish(time_left: float, soonest: float, shown: float, review: float) -> float:
    """By when to plan a task. `shown` is its finish in the last plan; all count from now."""
    if not soonest < time_left < math.inf:
        return time_left
    with_margin = time_left - (MARGIN_WITH_REVIEW if review else MARGIN) * (time_left - soonest)
    return with_margin if shown == math.inf else max(with_margin, min(shown, time_left))


def weights(robots: Sequence[SiteRobot], tasks: Sequence[TaskState], shown: Timetable) -> Floats:
    """Robots x tasks: factors on the values; 0 where a robot lacks a capability."""
    factors, rows = np.ones((len(robots), len(tasks))), {r.name: n for n, r in enumerate(robots)}
    holders = Counter(skill for robot in robots for skill in robot.skills)
    by_needs: dict[frozenset[str], list[float]] = {}
    for column, state in enumerate(tasks):
        if (needs := state.task.skills) not in by_needs:
            by_needs[needs] = [_fitness(robot, needs, holders) for robot in robots]
        factors[:, column] = by_needs[needs]
        entry = shown.by_ticket.get(state.ticket)
        if entry and entry.robot in rows:
            factors[rows[entry.robot], column] *= 1 + SAME_ROBOT
    return factors


def _fitness(robot: SiteRobot, needs: frozenset[str], holders: Counter[str]) -> float:
    """Work for a rare capability may come at any time, so its robot is better kept free."""
    if not needs <= robot.skills:
        return 0.0
    rarity = max((1 / holders[skill] for skill in robot.skills - needs), default=0.0)
    return 1 + RARE * (1 - rarity)
