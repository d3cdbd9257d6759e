"""Does heeding risk pay? Simulated missions on the plant, beside two risk-blind dispatchers."""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the runs are spread over processes instead

import math
import multiprocessing
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from tqdm import tqdm

from irmrta_ros.domain.tasks import Stage
from irmrta_ros.files.site_file import read_site
from irmrta_ros.system.mission import SiteMission
from plain_dispatch import dispatch_by, hungarian, oldest_first
from report import Report, main

PLANT = Path(__file__).parents[1] / "config/sites/plant.yaml"
NEAREST, HUNGARIAN = "nearest free robot", "risk-blind Hungarian"
RULES = {NEAREST: oldest_first, HUNGARIAN: hungarian}
DELTAS = 0.95, 0.9, 0.8, 0.7, 0.5
MEASURES = {
    "value": "value earned",
    "net": "value less repairs",
    "deadlines": "deadlines met (%)",
    "damaged": "robots damaged",
}


def mission(run: tuple[str | float, int, int]) -> list[float]:
    """One rule, with one seed, for so many seconds."""
    rule, seed, seconds = run
    if isinstance(rule, str):
        # With no weight on repairs, routes are the shortest, and rewards ignore risk.
        trial = SiteMission(read_site(PLANT), {"allocator": {"repair_weight": 0.0}}, seed)
        dispatch_by(trial, RULES[rule])
    else:
        trial = SiteMission(read_site(PLANT), {"supervisor": {"delta": rule}}, seed)
    result = trial.run(seconds)
    timed = [state for state in result.tasks if state.task.deadline and not state.state.open]
    met = 100 * np.mean([state.state == Stage.DONE for state in timed] or [1])
    value, repairs, damaged = (result.figures[key] for key in ("value", "repair_cost", "damaged"))
    return [value, value - repairs, met, damaged]


def missions(report: Report) -> None:
    """Twenty minutes each. Every rule meets the same seeds."""
    rules, seeds = (*DELTAS, NEAREST, HUNGARIAN), report.size(30, 1)
    runs = [(rule, seed, report.size(1200, 40)) for rule in rules for seed in range(seeds)]
    if report.quick:
        results = list(map(mission, runs))
    else:
        with multiprocessing.get_context("spawn").Pool() as pool:
            results = list(tqdm(pool.imap(mission, runs), "missions", len(runs)))
    table = np.reshape(results, (len(rules), seeds, len(MEASURES)))
    means, errors = table.mean(axis=1), table.std(axis=1) / math.sqrt(seeds)
    rows = []
    for rule, mean, error in zip(rules, means, errors, strict=True):
        rows.append({"rule": rule, **dict(zip(MEASURES, mean, strict=True))})
        rows[-1] |= {f"{key}_error": value for key, value in zip(MEASURES, error, strict=True)}
    report.table("missions", rows)
    report.plot("missions", _plot(means.T, errors.T))


def _plot(means: np.ndarray, errors: np.ndarray) -> Figure:
    figure = Figure((11, 3.4), layout="constrained")
    panels = zip(figure.subplots(1, len(MEASURES)), MEASURES.values(), means, errors, strict=True)
    for axes, title, mean, error in panels:
        axes.errorbar(DELTAS, mean[:-2], error[:-2], marker="o", label="risk-aware")
        for place, name, colour, dashes in ((-2, NEAREST, "C1", "--"), (-1, HUNGARIAN, "C2", ":")):
            axes.axhline(mean[place], color=colour, linestyle=dashes, label=name)
            span = mean[place] - error[place], mean[place] + error[place]
            axes.axhspan(*span, color=colour, alpha=0.12)
        axes.set(title=title, xlabel="δ (higher is more cautious)")
    handles = figure.axes[0].get_legend_handles_labels()
    figure.legend(*handles, loc="outside lower center", ncols=3, frameon=False)
    return figure


if __name__ == "__main__":
    main(__doc__, missions)
