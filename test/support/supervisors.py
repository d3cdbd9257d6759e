"""Simulated supervisors with habits, and the rounds that they review."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from irmrta_ros.capture.model import CaptureModel
from irmrta_ros.capture.scenario import Robots, Scenario, Targets
from irmrta_ros.capture.simulation import Simulation
from irmrta_ros.core import Problem, RiskParameters, allocate
from irmrta_ros.core.problem import Pairs
from irmrta_ros.core.risk import Floats
from irmrta_ros.supervision.simulated import random_preferences

KINDS = "leak", "fire", "survey"
NEVER = -np.inf
Preference = Callable[[Problem], Floats]  # what a habit adds to each pair's log-score
Habit = Callable[[np.random.Generator, int, RiskParameters], Preference]  # given the fleet's size


def rounds(seed: int, robots: int, targets: int, count: int) -> Iterator[Problem]:
    """The default scenario with random positions, and targets of three kinds."""
    rng = np.random.default_rng([seed, robots, targets])
    scenario = Scenario(robots=Robots(count=robots), targets=Targets(per_wave=targets))
    for _ in range(count):
        world = Simulation(scenario, int(rng.integers(2**31))).world()
        places = rng.uniform((0, 0), (scenario.width, scenario.height), (robots + targets, 2))
        world = replace(world, robot_positions=places[:robots], target_positions=places[robots:])
        estimate, kinds = CaptureModel().estimate(world), rng.choice(KINDS, targets).tolist()
        yield Problem(estimate.rewards, estimate.survival, features=estimate.features, kinds=kinds)


@dataclass
class Supervisor:
    """Runs the allocator on its own scores, under its own hidden risk parameters."""

    taste: Preference
    parameters: RiskParameters
    rng: np.random.Generator
    error_rate: float = 0.0  # in these rounds it goes by random parameters

    @staticmethod
    def with_habit(habit: Habit, seed: int, robots: int, error_rate: float = 0.0) -> "Supervisor":
        rng = np.random.default_rng([seed, 1])
        parameters = random_preferences(rng)
        return Supervisor(habit(rng, robots, parameters), parameters, rng, error_rate)

    def choose(self, problem: Problem, strategy: str = "greedy") -> Pairs:
        erring = self.rng.random() < self.error_rate
        parameters = random_preferences(self.rng) if erring else self.parameters
        return allocate(self.scored(problem), parameters, strategy=strategy).pairs

    def scored(self, problem: Problem) -> Problem:
        """The problem as it sees it."""
        return problem.replace(preference=np.broadcast_to(self.taste(problem), problem.shape))


@dataclass
class Waverer:
    """Judges each pair's log-score with some `noise`, anew in each round.

    It approves a proposal that fits its budget and is at most `leniency` worse than its own choice,
    in the mean log-score of the pairs.
    """

    settled: Supervisor  # as it would be with no noise
    noise: float
    leniency: float = 0.0

    def review(self, problem: Problem, proposal: Pairs) -> Pairs:
        scored, risk = self.settled.scored(problem), self.settled.parameters
        slips = self.settled.rng.normal(0, self.noise, problem.shape)
        scored = scored.replace(preference=scored.preference + slips)
        own, scores = allocate(scored, risk).pairs, scored.log_scores(risk.alpha)
        fits = sum(problem.hazard([pair]) ** risk.alpha for pair in proposal) <= risk.budget
        loss = sum(scores[pair] for pair in own) - sum(scores[pair] for pair in proposal)
        good_enough = fits and len(own) == len(proposal) and loss < self.leniency * len(own)
        return proposal if self.leniency and good_enough else own


def with_tied_robots(problem: Problem) -> Problem:
    """Every robot has the same reward and survival for a target."""
    rewards, survival = (
        np.broadcast_to(matrix.max(axis=0), problem.shape)
        for matrix in (problem.rewards, problem.survival)
    )
    return problem.replace(rewards=rewards, survival=survival)


def _robot(problem: Problem, row: int) -> np.ndarray:
    """By name, as a live round leaves out the robots under repair."""
    return (np.array(problem.robots) == f"r{row + 1}")[:, None]


def _kind(problem: Problem, kind: str) -> np.ndarray:
    return np.array(problem.kinds) == kind


def _indifferent(problem: Problem, parameters: RiskParameters) -> Floats:
    """What cancels reward and risk."""
    return -np.where(problem.log_reward > NEVER, problem.log_scores(parameters.alpha), 0.0)


def risk_only(rng: np.random.Generator, robots: int, risk: RiskParameters) -> Preference:
    return lambda problem: np.zeros(problem.shape)


def spares_the_largest(rng: np.random.Generator, robots: int, risk: RiskParameters) -> Preference:
    return lambda problem: np.where(_robot(problem, robots - 1), NEVER, 0.0)


def dislikes_distance(rng: np.random.Generator, robots: int, risk: RiskParameters) -> Preference:
    rate = rng.uniform(0.05, 0.15)
    return lambda problem: -rate * problem.features["distance"]


def nearest_safe_robot(rng: np.random.Generator, robots: int, risk: RiskParameters) -> Preference:
    return lambda p: np.where(
        p.survival > 0.85, _indifferent(p, risk) - p.features["distance"], NEVER
    )


def one_kind_first(rng: np.random.Generator, robots: int, risk: RiskParameters) -> Preference:
    kind = rng.choice(KINDS)
    return lambda problem: 20.0 * _kind(problem, kind)


def one_robot_for_a_kind(rng: np.random.Generator, robots: int, risk: RiskParameters) -> Preference:
    row, kind = rng.integers(robots // 2, robots), rng.choice(KINDS)
    return lambda problem: 3.0 * (_robot(problem, row) & _kind(problem, kind))


def a_bit_of_each(rng: np.random.Generator, robots: int, risk: RiskParameters) -> Preference:
    rate, kind = rng.uniform(0.03, 0.1), rng.choice(KINDS)
    likings = rng.normal(0, 0.4, (robots, 1))
    return lambda p: likings + 1.0 * _kind(p, kind) - rate * p.features["distance"]


def keeps_within_range(rng: np.random.Generator, robots: int, risk: RiskParameters) -> Preference:
    reach = rng.uniform(14, 22)
    return lambda problem: np.where(problem.features["distance"] > reach, NEVER, 0.0)


def hurries_only_to_fires(
    rng: np.random.Generator, robots: int, risk: RiskParameters
) -> Preference:
    rate = rng.uniform(0.1, 0.3)
    return lambda problem: -rate * problem.features["time"] * _kind(problem, "fire")


def weighs_distance_by_ratio(
    rng: np.random.Generator, robots: int, risk: RiskParameters
) -> Preference:
    power = rng.uniform(0.7, 1.5)
    return lambda problem: -power * np.log(1 + problem.features["distance"])


def favours_the_nearest(rng: np.random.Generator, robots: int, risk: RiskParameters) -> Preference:
    bonus = rng.uniform(0.7, 1.5)
    return lambda p: bonus * (p.features["distance"] == p.features["distance"].min(axis=0))


def fears_long_risky_trips(
    rng: np.random.Generator, robots: int, risk: RiskParameters
) -> Preference:
    rate = rng.uniform(0.5, 1.5)
    return lambda problem: -rate * problem.features["distance"] * (1 - problem.survival)


def likes_middling_trips(rng: np.random.Generator, robots: int, risk: RiskParameters) -> Preference:
    ideal = rng.uniform(8, 16)
    return lambda problem: -(((problem.features["distance"] - ideal) / 10) ** 2)


HABITS: list[Habit] = [
    spares_the_largest,
    dislikes_distance,
    nearest_safe_robot,
    one_kind_first,
    one_robot_for_a_kind,
    a_bit_of_each,
]
FURTHER_HABITS: list[Habit] = [keeps_within_range, hurries_only_to_fires, favours_the_nearest]
# No sum of the learner's terms gives these exactly.
ODD_HABITS: list[Habit] = [weighs_distance_by_ratio, fears_long_risky_trips, likes_middling_trips]
