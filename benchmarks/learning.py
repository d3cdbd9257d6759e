"""How many rounds simulated supervisors with habits have to correct."""

import math
import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the runs are spread over processes instead

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure
from tqdm import tqdm

from irmrta_ros.core import Problem, assess, infer
from irmrta_ros.habits import Learner
from least_change import least_change
from report import Report, main, peak_memory, timed
from rivals import Logit, PapersRule
from support import supervisors
from support.supervisors import FURTHER_HABITS, HABITS, KINDS, ODD_HABITS, Supervisor, rounds

FIRST_SEED = 2000  # the design was tuned on seeds below 100


def plain_terms(problem: Problem) -> list[np.ndarray]:
    """Each feature, robot and kind, and each robot with each kind."""
    robots = np.eye(problem.shape[0])[:, :, None]
    kinds = [np.array(problem.kinds) == kind for kind in KINDS]
    couples = [robot * kind for robot in robots for kind in kinds]
    return [*problem.features.values(), *robots, *kinds, *couples]


# LIVE is told which rounds were approvals, as by the supervisor node.
OURS, LIVE = "habits", "habits, live"
METHODS = {
    OURS: Learner,
    LIVE: Learner,
    "logit": lambda: Logit(plain_terms),
    "paper's rule": PapersRule,
}
STYLES = dict(zip(METHODS, ("C0-", "C1--", "C2-.", "C3:"), strict=True))
SIZES = (10, 4), (20, 8)
STEADY, ERRS, CHANGES = "risk_only", "errs", "changes"


class Run(NamedTuple):
    """One supervisor's rounds with one method."""

    who: str
    size: tuple[int, int]
    method: str
    seed: int
    length: int
    strategy: str = "greedy"


def play(run: Run) -> np.ndarray:
    """For each round: whether it was corrected, and the true chances of proposal and choice."""
    habit = getattr(supervisors, run.who, supervisors.risk_only)
    if run.who == CHANGES:
        habit = HABITS[run.seed % len(HABITS)]
    supervisor = Supervisor.with_habit(habit, run.seed, run.size[0], 0.1 * (run.who == ERRS))
    learner = METHODS[run.method]() if run.strategy == "greedy" else Learner(strategy=run.strategy)
    rows = []
    for number, problem in enumerate(rounds(run.seed, *run.size, run.length)):
        if run.who == CHANGES and number == run.length // 2:
            others = [other for other in HABITS if other is not habit]
            other = others[run.seed // len(HABITS) % len(others)]
            supervisor.taste = other(supervisor.rng, run.size[0], supervisor.parameters)
        proposal, choice = learner.allocate(problem).pairs, supervisor.choose(problem, run.strategy)
        corrected = set(proposal) != set(choice)
        learner.observe(problem, choice, approved=run.method == LIVE and not corrected)
        chances = [
            assess(problem, pairs, learner.parameters).true_intact for pairs in (proposal, choice)
        ]
        rows.append((corrected, *chances))
    return np.array(rows)


def _methods(size: tuple[int, int]) -> list[str]:
    return [method for method in METHODS if method not in (LIVE, "logit") or size == SIZES[0]]


def _cases(sizes: Sequence[tuple[int, int]], names: Sequence[str], length: int) -> list[Run]:
    return [Run(who, s, m, 0, length) for s in sizes for who in names for m in _methods(s)]


def _play_all(report: Report, cases: list[Run], seeds: int) -> dict[Run, np.ndarray]:
    """Each case as an array of seeds x rounds x the three figures."""
    seeds = report.size(seeds, 1)
    runs = [case._replace(seed=FIRST_SEED + seed) for case in cases for seed in range(seeds)]
    results = report.map(play, zip(runs))
    return dict(zip(cases, np.reshape(results, (len(cases), seeds, -1, 3)), strict=True))


def _row(case: Run, results: np.ndarray) -> dict[str, object]:
    corrected, half = 100 * results[..., 0], case.length // 2
    return {
        "supervisor": case.who,
        "size": "{}x{}".format(*case.size),
        "method": case.method,
        "per_100": corrected.mean(),
        "standard_error": corrected.mean(axis=1).std() / math.sqrt(len(results)),
        "second_half": corrected[:, half:].mean(),
        "last_quarter": corrected[:, half + half // 2 :].mean(),
        "true_at_first": results[:, 0, 1].mean(),
        "true_later": results[:, half:, 1].mean(),
        "true_own": results[:, half:, 2].mean(),
    }


def habits(report: Report) -> None:
    """Every habit, on two sizes of fleet, by every method."""
    names = [habit.__name__ for habit in (*HABITS, *FURTHER_HABITS, *ODD_HABITS)]
    sizes, length = report.size(SIZES, SIZES[:1]), report.size(100, 4)
    results = _play_all(report, _cases(sizes, names, length), 4)
    rows = [_row(case, result) for case, result in results.items()]
    figure = Figure((10, 4), layout="constrained")
    for size, axes in zip(sizes, figure.subplots(1, len(SIZES), sharey=True), strict=False):
        for method in _methods(size):
            six = [results[Run(who, size, method, 0, length)] for who in names[: len(HABITS)]]
            rows.append(_row(Run("the six", size, method, 0, length), np.concatenate(six)))
            so_far = np.concatenate(six)[..., 0].mean(axis=0).cumsum()
            axes.plot(np.arange(length) + 1, so_far, STYLES[method], label=method)
        axes.set(title="{} robots, {} targets".format(*size), xlabel="round")
    figure.axes[0].set_ylabel("corrections so far, mean of six habits")
    figure.axes[0].legend()
    report.table("habits", rows)
    report.plot("habits", figure)


def unsteady(report: Report) -> None:
    """Risk alone, steady and with errors; and one habit that gives way to another."""
    sizes, length = report.size(SIZES, SIZES[:1]), report.size(100, 4)
    cases = _cases(sizes, (STEADY, ERRS, CHANGES), length)
    report.table("unsteady", [_row(*item) for item in _play_all(report, cases, 12).items()])


def optimal(report: Report) -> None:
    """Supervisors who want the highest total of their own scores."""
    names = STEADY, "spares_the_largest", "dislikes_distance", "a_bit_of_each"
    cases = [Run(who, SIZES[0], OURS, 0, report.size(100, 2), "optimal") for who in names]
    report.table("optimal", [_row(*item) for item in _play_all(report, cases, 4).items()])


def update(report: Report) -> None:
    """One update with a full memory, in turn with a plain `infer` at 10x4."""
    yardsticks = list(rounds(FIRST_SEED, *SIZES[0], 20))
    plain = Supervisor.with_habit(supervisors.risk_only, FIRST_SEED, SIZES[0][0])
    rows, memory = [], report.size(200, 2)
    for size in tqdm(report.size([*SIZES, (100, 100)], SIZES[:1]), "update"):
        supervisor = Supervisor.with_habit(supervisors.a_bit_of_each, FIRST_SEED, size[0])
        learner, updates, infers = Learner(), [], []
        for number, problem in enumerate(rounds(FIRST_SEED, *size, memory + len(yardsticks))):
            choice = supervisor.choose(problem)
            taken, _ = timed(learner.observe, problem, choice)
            if number >= memory:
                yardstick = yardsticks[number - memory]
                updates.append(taken)
                infer(yardstick, suggestion := plain.choose(yardstick))  # warms the caches
                infers.append(timed(infer, yardstick, suggestion)[0])
        rows.append(
            {
                "size": "{}x{}".format(*size),
                "remembered": len(learner.belief.rounds),
                "median_ms": np.median(updates),
                "infers": np.median(updates) / np.median(infers),
                "peak_mb": peak_memory(learner.observe, problem, choice),
            }
        )
    report.table("update", rows)


if __name__ == "__main__":
    main(__doc__, habits, unsteady, optimal, update, least_change)
