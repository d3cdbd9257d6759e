"""How well the learner foretells choices that waver: simulated ones, and those of real people.

IRMRTA_PEOPLE names a folder with gambles.csv and kidney.csv; see docs/benchmarks.md.
"""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the runs are spread over processes instead

import csv
from collections import defaultdict
from collections.abc import Callable
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np

from irmrta_ros.core import Problem
from irmrta_ros.core.risk import Floats
from irmrta_ros.habits import Learner
from report import Report, main
from rivals import Logit, fit_logit
from support import supervisors
from support.supervisors import KINDS, Supervisor, Waverer, rounds, with_tied_robots

FIRST_SEED = 3000  # the design was tuned on seeds below 100
TUNED_ON = 3  # and on every third person, who is left out here


class Case(NamedTuple):
    habit: str
    noise: float
    leniency: float = 0.0
    tied: bool = False


CASES = [
    Case(habit, *how)
    for habit in ("dislikes_distance", "a_bit_of_each")
    for how in ((0.15,), (0.05, 0.15), (0.15, 0.0, True), (0.4,))
] + [Case("one_robot_for_a_kind", 0.15), Case("risk_only", 0.15)]


def true_terms(supervisor: Supervisor, habit: str) -> Callable[[Problem], list[Floats]]:
    """What the supervisor's taste is a weighted sum of."""

    def each(problem: Problem) -> list[Floats]:
        kinds = [np.array(problem.kinds) == kind for kind in KINDS]
        return [problem.features["distance"], *kinds, *np.eye(problem.shape[0])[:, :, None]]

    return each if habit == "a_bit_of_each" else lambda problem: [supervisor.taste(problem)]


def foretold(case: Case, method: str, seed: int, length: int) -> tuple[int, int]:
    """In the second half: how many of the settled choice's pairs are proposed, and of how many."""
    settled = Supervisor.with_habit(getattr(supervisors, case.habit), seed, 10)
    waverer, hits, wanted = Waverer(settled, case.noise, case.leniency), 0, 0
    learner = Logit(true_terms(settled, case.habit)) if method == "logit" else Learner()
    for number, problem in enumerate(rounds(seed, 10, 4, length)):
        problem = with_tied_robots(problem) if case.tied else problem
        proposal, own = learner.allocate(problem).pairs, settled.choose(problem)
        choice = waverer.review(problem, proposal)
        learner.observe(problem, choice, approved=method == "live" and set(choice) == set(proposal))
        if number >= length // 2:
            hits, wanted = hits + len(set(own).intersection(proposal)), wanted + len(own)
    return hits, wanted


def simulated(report: Report) -> None:
    """`live` tells the learner which rounds were approvals, as the supervisor node does."""
    methods, seeds = ("ours", "live", "logit"), range(FIRST_SEED, FIRST_SEED + report.size(12, 1))
    runs = product(CASES, methods, seeds, [report.size(80, 2)])
    counts = np.reshape(report.map(foretold, runs), (len(CASES), len(methods), -1, 2))
    # Each seed's hits, as a percentage of the pairs that the mean seed has.
    shares = 100 * counts[..., 0] / np.maximum(counts[..., 1].mean(axis=2, keepdims=True), 1)
    rows = []
    for case, each in zip(CASES, shares, strict=True):
        error = (each[0] - each[-1]).std() / np.sqrt(len(seeds))
        means = dict(zip(methods, each.mean(axis=1), strict=True))
        rows.append(case._asdict() | means | {"error_of_gap": error})
    report.table("wavering", rows)


class Choice(NamedTuple):
    """Two options, as two robots for one target."""

    problem: Problem
    difference: Floats  # of the second option's figures from the first's
    chosen: int


def gamble(row: dict[str, float]) -> Choice:
    chances, prizes = (np.array([[row[f"{key}0"]], [row[f"{key}1"]]]) for key in "pm")
    difference = np.diff([chances[:, 0], prizes[:, 0]])[:, 0]
    return Choice(Problem(prizes, chances**0.05), difference, int(row["choice"]))


def patient(row: dict[str, float]) -> Choice:
    names = [key[2:] for key in row if key.startswith("l_")]
    features = {name: [[row[f"l_{name}"]], [row[f"r_{name}"]]] for name in names}
    difference = np.array([right - left for (left,), (right,) in features.values()])
    problem = Problem([[1], [1]], [[0.99], [0.99]], features=features)
    return Choice(problem, difference, int(row["chosen"]))


def read_people(path: Path, choice_of: Callable[[dict[str, float]], Choice]) -> list[list[Choice]]:
    by_person = defaultdict(list)
    with path.open() as file:
        for row in csv.DictReader(file):
            by_person[row["person"]].append(choice_of({k: float(v) for k, v in row.items()}))
    return list(by_person.values())


def one_person(choices: list[Choice]) -> Floats:
    """The shares of the second half that the learner and a logit on the differences foretell."""
    units = np.std([choice.difference for choice in choices], axis=0)
    learner, weights, picks, hits = Learner(), np.zeros(units.size), [], []
    for problem, difference, chosen in choices:
        options = np.array([np.zeros(units.size), difference / units])
        ours = learner.allocate(problem).pairs == ((chosen, 0),)
        hits.append((ours, (options @ weights).argmax() == chosen))
        learner.observe(problem, [(chosen, 0)])
        picks.append(options - options[chosen])
        weights = fit_logit(picks, weights)
    return np.mean(hits[len(hits) // 2 :], axis=0)


def people(report: Report) -> None:
    """Each next choice, from that person's earlier ones."""
    if not (named := os.environ.get("IRMRTA_PEOPLE")):
        print("people: left out, as IRMRTA_PEOPLE is not set")
        return
    folder, rows = Path(named), []
    for name, choice_of in (("gambles", gamble), ("kidney", patient)):
        everyone = read_people(folder / f"{name}.csv", choice_of)
        runs = [(choices,) for number, choices in enumerate(everyone) if number % TUNED_ON]
        ours, logit = 100 * np.transpose(report.map(one_person, runs))
        row = {"file": name, "people": len(runs), "ours": ours.mean(), "logit": logit.mean()}
        rows.append(row | {"error_of_gap": (ours - logit).std() / np.sqrt(len(runs))})
    report.table("people", rows)


if __name__ == "__main__":
    main(__doc__, simulated, people)
