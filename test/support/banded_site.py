"""A site for the stateful test, and independent checks of rules 8, 11 and 12 on it.

A band of heat crosses the whole floor, so the least risk that a robot runs has a closed form.
"""

import math

from irmrta_ros.core import Problem
from irmrta_ros.domain.rules import Rule
from irmrta_ros.maps.layers import Hazard
from irmrta_ros.sites.description import Simulated
from irmrta_ros.sites.standing import HORIZON
from support.small_sites import floor, robot, site

NEAR, FAR, RATE, SPEED = 4.0, 10.0, 0.01, 2.0  # the band's two sides, in x
ROBOTS, TASKS = ("ant", "bee", "cat"), ("v", "w", "x", "y")
GROUPS = {"ant": "small", "bee": "small", "cat": ""}
STATED = (
    Rule("never", ("small",), hazard="heat"),
    Rule("never", ("cat",), ("v", "w")),
    Rule("never", ("bee",)),
    Rule("first", tasks=("x",)),
    Rule("avoid", ("ant",)),
    Rule("prefer", ("bee",), ("y",)),
)
SITE = site(
    floor(resolution=0.5, size=(14, 8)),
    [
        robot(name, (1.25, 1.75 + 2 * n), speed=SPEED, group=GROUPS[name])
        for n, name in enumerate(ROBOTS)
    ],
    hazards=(Hazard("heat", RATE, polygon=((NEAR, 0), (FAR, 0), (FAR, 8), (NEAR, 8))),),
    simulation=Simulated(repair_time=10),
)
BLUR = 1.5  # metres, for a cell and for the way driven since the last estimate


def depth(x):
    """The metres of heat between a place and home, at least."""
    return max(0.0, min(x, FAR) - NEAR - BLUR)


def best_chance(mission, plan, stopped):
    """No true chance can be higher, whatever routes the robots take."""
    world, goals, hazard = mission.loop.latest["world"], dict(plan.under_way), 0.0
    for name, (x, _) in zip(world.robots, world.robot_positions, strict=True):
        if name not in world.ready_robots():
            continue
        if name in stopped:
            hazard += RATE * HORIZON * (NEAR + BLUR < x < FAR - BLUR)
        elif name in goals:
            there = mission.coordinator.queue.open[goals[name]].task.at[0]
            hazard += RATE * depth(max(x, there)) / SPEED
        else:
            hazard += RATE * depth(x) / SPEED
    return math.exp(-hazard)


def breaks(stated, name, task):
    """Whether sending this robot to this task goes against a "never"."""
    return (
        stated.effect == "never"
        and bool({name, GROUPS[name]} & {*stated.robots})
        and task.name in (stated.tasks or TASKS)
        and (not stated.hazard or task.at[0] > NEAR)
    )


def prefers_the_worse(guidance):
    """Whether a habit favours more risk, more heat or less charge, other things being equal."""

    def score(name, survival=0.97, battery=80.0, heat=0.01):
        given = {"distance": 9.0, "time": 9.0, "time_left": 9.0, "battery": battery, "heat": heat}
        features = {key: [[value]] for key, value in given.items()}
        problem = Problem([[90]], [[survival]], robots=[name], features=features)
        return guidance.taste.applied_to(problem).log_scores(guidance.parameters.alpha).item()

    changes = {"survival": 0.85}, {"battery": 20.0}, {"heat": 0.1}
    return any(score(name, **worse) > score(name) for name in ROBOTS for worse in changes)
