"""Simulated supervisors with habits review every round of the capture study, as it runs."""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the runs are spread over processes instead

from itertools import product

import numpy as np

from report import Report, main
from support import supervisors
from support.capture_mission import CaptureMission
from support.supervisors import Supervisor

FIRST_SEED = 1000  # the design was tuned on seeds below 100
HABITS = "dislikes_distance", "spares_the_largest", "risk_only"
CASES = list(product(HABITS, ("habits", "least_change")))


def play(habit: str, learning: str, seed: int, length: int) -> np.ndarray:
    """For each round: whether it was corrected, and the true chances of proposal and choice."""
    mission = CaptureMission(seed, learning=learning)
    reviews = mission.reviews(Supervisor.with_habit(getattr(supervisors, habit), seed, 10), length)
    mission.loop.close()
    return np.array(reviews)


def closed_loop(report: Report) -> None:
    """Only rounds that propose someone count."""
    cases, length = report.size(CASES, CASES[:1]), report.size(100, 4)
    seeds, rows = range(FIRST_SEED, FIRST_SEED + report.size(12, 1)), []
    results = report.map(play, [(*case, seed, length) for case in cases for seed in seeds])
    for (habit, learning), runs in zip(cases, np.split(np.array(results), len(cases)), strict=True):
        per_100 = 100 * runs[..., 0].mean(axis=1)
        corrected, proposed, chosen = runs[:, length // 2 :].mean(axis=(0, 1))
        rows.append(
            {
                "supervisor": habit,
                "learning": learning,
                "per_100": per_100.mean(),
                "worst_seed": per_100.max(),
                "second_half": 100 * corrected,
                "true_later": proposed,
                "true_own": chosen,
            }
        )
    report.table("closed_loop", rows)


if __name__ == "__main__":
    main(__doc__, closed_loop)
