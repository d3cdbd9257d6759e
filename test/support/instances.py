"""Seeded problems and suggestions for the benchmarks."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from irmrta_ros.capture.model import CaptureModel
from irmrta_ros.capture.scenario import Robots, Scenario, Targets
from irmrta_ros.capture.simulation import Simulation
from irmrta_ros.core import Problem, RiskParameters, allocate
from irmrta_ros.core.problem import Pairs
from irmrta_ros.core.risk import Floats
from irmrta_ros.supervision.simulated import random_preferences

KINDS = "capture", "uniform"
CURRENT = RiskParameters()


@dataclass(frozen=True)
class Case:
    """Plain matrices, so that building the Problem is part of what is timed."""

    rewards: Floats
    survival: Floats
    suggestion: Pairs
    current: RiskParameters = CURRENT

    def problem(self) -> Problem:
        return Problem(self.rewards, self.survival)


def matrices(rng: np.random.Generator, kind: str, size: int) -> tuple[Floats, Floats]:
    """Rewards and survival: uniform, or the default scenario with random positions."""
    if kind == "uniform":
        return rng.uniform(1, 100, (size, size)), rng.uniform(0.6, 0.999, (size, size))
    scenario = Scenario(robots=Robots(count=size), targets=Targets(per_wave=size))
    world = Simulation(scenario, int(rng.integers(2**31))).world()
    robots, targets = rng.uniform((0, 0), (scenario.width, scenario.height), (2, size, 2))
    estimate = CaptureModel().estimate(
        replace(world, robot_positions=robots, target_positions=targets)
    )
    return np.asarray(estimate.rewards), np.asarray(estimate.survival)


def matchable(kind: str, size: int, count: int, seed: int = 0) -> Iterator[Case]:
    """Suggestions that hidden parameters give and the current ones do not.

    From 50 robots up the budgets are widened, so that about a third of the fleet is sent.
    """
    rng = np.random.default_rng([seed, size, KINDS.index(kind)])
    while count:
        rewards, survival = matrices(rng, kind, size)
        problem, hidden, current = Problem(rewards, survival), random_preferences(rng), CURRENT
        if size >= 50:
            hidden = sending(problem, hidden.alpha, round(size * rng.uniform(0.25, 0.45)))
            current = sending(problem, 1.0, size // 3)
        suggestion = allocate(problem, hidden).pairs
        if suggestion and set(suggestion) != set(allocate(problem, current).pairs):
            count -= 1
            shuffled = tuple(suggestion[i] for i in rng.permutation(len(suggestion)))
            yield Case(rewards, survival, shuffled, current)


def sending(problem: Problem, alpha: float, pairs: int) -> RiskParameters:
    """Parameters within the default bounds under which greedy picks about this many pairs."""
    boldest = RiskParameters(alpha, 0.01, 0.05)
    picks = allocate(problem, boldest).pairs[:pairs]
    budget = boldest.costs(problem.survival.take(problem.flat(picks))).sum() * 1.0001
    beta = float(np.clip(-np.log(0.8) / budget, 0.01, 3))
    return RiskParameters(alpha, beta, float(np.clip(np.exp(-beta * budget), 0.05, 0.99)))


def hard_cases(size: int) -> dict[str, Case]:
    """Problems built against one part of the solver each."""
    rng, shape = np.random.default_rng(0), (size, size)
    diagonal = tuple((i, i) for i in range(size))
    cases = {"all equal": Case(np.ones(shape), np.full(shape, 0.99), diagonal[: size // 2])}

    rewards = np.outer(*rng.uniform(1, 10, (2, size)))
    survival = np.exp(-np.outer(*rng.uniform(0.03, 0.3, (2, size))))
    problem = Problem(rewards, survival)
    cases["rank one"] = Case(
        rewards, survival, allocate(problem, sending(problem, 1.3, size // 2)).pairs
    )

    # Pair (i, i + 1) beats both of its neighbours on the diagonal in one narrow range of alpha.
    log_reward, log_hazard = np.full(shape, -np.inf), np.full(shape, -5.0)
    for i, alpha in zip(range(0, size - 1, 2), np.linspace(0.2, 2.9, size // 2), strict=True):
        log_reward[i, i], log_hazard[i, i] = alpha, -4.0
        log_reward[i + 1, i + 1], log_hazard[i + 1, i + 1] = -alpha, -6.0
        log_reward[i, i + 1] = 1 / size
    cases["many intervals"] = Case(np.exp(log_reward), np.exp(-np.exp(log_hazard)), diagonal)

    # Over a wide range, what alpha costs is nearly what it saves in beta.
    survival = np.full(shape, np.exp(-np.exp(-1.0)))
    flat = RiskParameters(1.0, 1.05, float(np.exp(-0.95 * np.exp(-1.0))))
    cases["flat objective"] = Case(np.ones(shape), survival, diagonal[:1], flat)
    return cases
