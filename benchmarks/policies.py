"""Simulated operators with fixed policies review every round of the plant, which looks ahead."""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the runs are spread over processes instead

from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np

from irmrta_ros.domain.rules import Rule
from irmrta_ros.files.site_file import read_site
from report import Report, main
from support.operators import Operator
from support.small_sites import SiteMission

PLANT = Path(__file__).parents[1] / "config/sites/plant.yaml"
FIRST_SEED = 2000  # the design was tuned on seeds below 100
WITHIN = 3  # corrections
HEAT, LEAKS = Rule("never", ("scout",), hazard="heat"), Rule("first", kinds=("leak",))
OPERATORS = {
    "heat, leaks, half charge": (HEAT, LEAKS, Rule("never", battery_below=0.5)),
    "one pair, radiation": (
        Rule("never", ("rover2",), ("tank-leak",)),
        Rule("never", ("scout",), hazard="radiation"),
    ),
    "no inspections, valve, 70%": (
        Rule("never", ("rover",), kinds=("inspect",)),
        Rule("first", kinds=("valve",)),
        Rule("never", battery_below=0.7),
    ),
    "approves everything": (),
}


def play(name: str, seed: int, rounds: int) -> dict[str, float]:
    """Work comes twice as often as in the sample, so that there are choices to make."""
    site, policies = read_site(PLANT), OPERATORS[name]
    simulation = site.description.simulation
    arrivals = tuple(replace(task, every=task.every / 2) for task in simulation.arrivals)
    description = replace(site.description, simulation=replace(simulation, arrivals=arrivals))
    options = {"look_ahead": True, "plan_time": 0.0, "min_intact": 0.7, "estimate_period": 5.0}
    mission = SiteMission(
        None, replace(site, description=description), np.inf, "habits", seed, **options
    )
    operator, listed = Operator(mission, policies, seed, slips=0.1 * bool(policies)), set()
    while len(operator.reviews) < rounds:
        operator.step()
        listed |= {habit.name for habit in mission.loop.latest["habits"].habits}
    mission.loop.close()
    counts = operator.corrections
    afterwards = [corrected for stated, corrected in operator.reviews if stated]
    return {
        "all_in_time": all(n <= WITHIN - (p not in operator.taken) for p, n in counts.items()),
        "needed": len(counts),
        "taken": len(operator.taken),
        "corrections_each": np.mean([*counts.values()] or [0]),
        "then_per_100": 100 * np.mean(afterwards or [0]),
        "habits_listed": len(listed),
        "least_survival": mission.supervision.revision.values.least_survival,
        "offers_seen": operator.offers_seen,
    }


def policies(report: Report) -> None:
    """Means over the runs. A policy is in time if it is a rule by its third correction."""
    seeds = range(FIRST_SEED, FIRST_SEED + report.size(10, 1))
    runs = list(product(OPERATORS, seeds, [report.size(150, 3)]))
    results, rows = report.map(play, runs), []
    for name in OPERATORS:
        own = [result for run, result in zip(runs, results, strict=True) if run[0] == name]
        rows.append({"operator": name} | {key: np.mean([r[key] for r in own]) for key in own[0]})
    report.table("policies", rows)


if __name__ == "__main__":
    main(__doc__, policies)
