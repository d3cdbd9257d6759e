"""Slow, plain methods that share no code with the solver, and random problems to compare on."""

import itertools
import math
from pathlib import Path

import numpy as np
import yaml

from irmrta_ros.core import Bounds, Problem, RiskParameters, Weights

ROOT = Path(__file__).resolve().parents[2]
APPENDIX = ROOT / "examples/appendix.yaml"


def appendix():
    data = yaml.safe_load(APPENDIX.read_text())
    return Problem(data["rewards"], data["survival"])


def random_problem(rng, kind="uniform", most=5, pins=False):
    shape = tuple(rng.integers(1, most + 1, 2))
    if kind == "uniform":
        rewards, survival = rng.uniform(1, 30, shape), rng.uniform(0.6, 0.999, shape)
    else:  # many ties, forbidden pairs and risk-free ones
        rewards = rng.choice([-np.inf, -1, 0, 2, 2, 3, 3, 5, 5, 7, 7], shape)
        survival = rng.choice([0, 0.7, 0.7, 0.85, 0.85, 0.93, 0.93, 0.97, 0.97, 1], shape)
    pin = tuple(rng.integers(shape))
    pinned = [pin] if pins and survival[pin] > 0 and rng.random() < 0.4 else []
    return Problem(rewards, survival, pinned=pinned)


def random_parameters(rng):
    return RiskParameters(rng.uniform(0.2, 2.5), rng.uniform(0.2, 2.5), rng.uniform(0.4, 0.95))


def open_pairs(problem, taken):
    return [
        (i, j)
        for i, j in np.ndindex(problem.shape)
        if problem.rewards[i, j] > 0 and problem.survival[i, j] > 0
        if all(i != robot and j != target for robot, target in taken)
    ]


def random_suggestion(rng, problem):
    pairs = []
    for _ in range(rng.integers(0, min(problem.shape) + 1)):
        if free := open_pairs(problem, [*problem.pinned, *pairs]):
            pairs.append(free[rng.integers(len(free))])
    return pairs


def cost(problem, pairs, alpha):
    return sum(abs(math.log(problem.survival[pair])) ** alpha for pair in pairs)


def keeps_floor(problem, pairs):
    return math.prod(problem.survival[pair] for pair in pairs) >= problem.min_intact - 1e-13


def full_order(problem, alpha, pins=()):
    def rank(pair):
        risk = cost(problem, [pair], alpha)
        worth = problem.rewards[pair]
        if problem.preference is not None:
            worth *= math.exp(problem.preference[pair])
        return (True, worth) if risk == 0 else (False, worth / risk)

    taken = [*problem.pinned, *pins]
    for pair in sorted(open_pairs(problem, taken), key=rank, reverse=True):  # stable on ties
        if all(pair[0] != robot and pair[1] != target for robot, target in taken):
            taken.append(pair)
    return taken


def greedy(problem, parameters, pins=()):
    order = full_order(problem, parameters.alpha, pins)
    size = len(problem.pinned) + len(pins)
    limit = -math.log(parameters.delta) / parameters.beta
    while size < len(order) and cost(problem, order[: size + 1], parameters.alpha) <= limit:
        if not keeps_floor(problem, order[: size + 1]):
            break
        size += 1
    return tuple(order[:size])


def matchings(problem, pins=()):
    """Every allocation that keeps the pins."""
    kept = (*problem.pinned, *pins)
    free = open_pairs(problem, kept)
    for size in range(min(problem.shape) + 1):
        for pairs in itertools.combinations(free, size):
            apart = len({i for i, _ in pairs}) == len({j for _, j in pairs}) == size
            if apart and (not pairs or keeps_floor(problem, (*kept, *pairs))):
                yield (*kept, *pairs)


def greedy_window(problem, suggestion, alpha, pins=()):
    """The budgets [low, high) at which greedy gives the suggestion."""
    wanted = {*problem.pinned, *suggestion}
    order = full_order(problem, alpha, pins)
    if set(order[: len(wanted)]) != wanted:
        return math.inf, 0
    adds = len(wanted) > len(problem.pinned)
    if adds and not keeps_floor(problem, wanted):
        return math.inf, 0
    low = cost(problem, wanted, alpha) if adds else 0
    more = len(order) > len(wanted) and keeps_floor(problem, order[: len(wanted) + 1])
    return low, cost(problem, order[: len(wanted) + 1], alpha) if more else math.inf


def least_distance(window, current, weights=None, bounds=None, steps=150):
    """An upper bound on the least distance: grids of alpha and beta, each with its best delta."""
    weights, bounds = weights or Weights(), bounds or Bounds()
    betas = np.append(np.linspace(*bounds.beta, 1500), np.clip(current.beta, *bounds.beta))

    def at(alpha):
        low, high = window(alpha)
        if high <= low * (1 + 1e-9):
            return math.inf
        top = np.minimum(np.exp(-betas * low), bounds.delta[1])
        bottom = np.maximum(np.exp(-betas * high), bounds.delta[0])
        distances = weights.beta * abs(betas - current.beta) + weights.delta * abs(
            np.clip(current.delta, bottom, top) - current.delta
        )
        least = distances[bottom <= top].min(initial=math.inf)
        return least + weights.alpha * abs(alpha - current.alpha)

    alphas = [*np.linspace(*bounds.alpha, steps), np.clip(current.alpha, *bounds.alpha)]
    best, step = min(alphas, key=at), np.ptp(bounds.alpha) / steps
    for _ in range(4):
        best = min([best, *np.clip(best + np.linspace(-step, step, 11), *bounds.alpha)], key=at)
        step /= 5
    return at(best)


def reward(problem, pairs):
    return sum(problem.rewards[pair] for pair in pairs)


def best_reward(problem, parameters):
    limit = -math.log(parameters.delta) / parameters.beta
    return max(
        reward(problem, pairs[len(problem.pinned) :])
        for pairs in matchings(problem)
        if pairs == problem.pinned or cost(problem, pairs, parameters.alpha) <= limit
    )


def optimal_window(problem, suggestion, pins=()):
    """A function from alpha to the budgets [low, high) at which the suggestion earns the most."""
    wanted = {*problem.pinned, *suggestion}
    earned = reward(problem, wanted) + 1e-9
    rivals = [pairs for pairs in matchings(problem, pins) if reward(problem, pairs) > earned]
    return lambda alpha: (
        cost(problem, wanted, alpha) if len(wanted) > len(problem.pinned) else 0,
        min((cost(problem, rival, alpha) for rival in rivals), default=math.inf),
    )


def subsets(items):
    return [part for size in range(len(items) + 1) for part in itertools.combinations(items, size)]
