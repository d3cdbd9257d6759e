"""The solver against its peers, in one process and on the same instances."""

from functools import partial

import numpy as np
from matplotlib.figure import Figure
from tqdm import tqdm

from irmrta_ros.core import Inference, allocate, infer
from irmrta_ros.core.problem import Pairs
from irmrta_ros.paper import Instance, grid_search, infer_as_paper
from report import Report, main, peak_memory, spread, timed
from support.instances import KINDS, Case, hard_cases, matchable
from support.scip_peer import solve_with_scip

GRID_SHARE = 0.9  # of instances that a grid must bring within 1%


def ours(case: Case) -> Inference:
    result = infer(case.problem(), case.suggestion, case.current, deadline=60)
    assert result.success and result.proven, result
    return result


def forward(case: Case) -> Pairs:
    return allocate(case.problem(), case.current).pairs


def paper(case: Case, depth: int = 8) -> Inference:
    return infer_as_paper(Instance(case.problem(), case.current), case.suggestion, depth)


def scip(case: Case) -> tuple[float, bool]:
    """The distance, and whether the answer replays."""
    problem = case.problem()
    distance, parameters = solve_with_scip(problem, case.suggestion, case.current)
    return distance, set(allocate(problem, parameters).pairs) == set(case.suggestion)


def grid(case: Case, steps: int) -> float:
    solution = grid_search(Instance(case.problem(), case.current), case.suggestion, steps)
    return solution.objective if solution else np.inf


def peers(report: Report) -> None:
    """8x8. Methods take turns on batches, so that a slow spell of the machine hits all alike."""
    rows = []
    for kind in KINDS:
        cases = list(matchable(kind, 8, report.size(300, 4)))
        runs = {ours: [], scip: [], paper: []}
        for start in tqdm(range(0, len(cases), 30), f"8x8 {kind}"):
            for method, results in runs.items():
                results += [timed(method, case) for case in cases[start : start + 30]]
        least = np.array([result.distance for _, result in runs[ours]])
        disagreement = max(abs(least - [distance for _, (distance, _) in runs[scip]]))
        assert disagreement < 1e-3, disagreement
        figures = {m.__name__: spread(ms for ms, _ in results) for m, results in runs.items()}
        figures["scip"]["largest_disagreement"] = disagreement
        figures["ours"]["peak_mb"] = max(peak_memory(ours, case) for case in cases)
        sample = cases[: report.size(30, 2)]
        for steps in tqdm(report.size([256, 512, 1024, 1536, 2048, 3072, 4096], [16]), "grid"):
            times, found = zip(*(timed(grid, case, steps) for case in sample), strict=True)
            share = float(np.mean(np.array(found) <= 1.01 * least[: len(sample)]))
            figures[f"grid {steps}"] = spread(times) | {"within_1_percent": share}
            if share >= GRID_SHARE:
                break
        for method, values in figures.items():
            ratio = values["median_ms"] / figures["ours"]["median_ms"]
            rows.append({"matrices": kind, "method": method, "times_ours": ratio, **values})
    report.table("peers", rows)


def growth(report: Report) -> None:
    """From 8 to 2000 robots, beside one argsort of the scores."""
    rows = []
    counts = {8: 300, 20: 300, 50: 200, 100: 200, 200: 100, 500: 100, 1000: 100, 2000: 20}
    for kind in KINDS:
        for size, count in tqdm(report.size(counts, {8: 2, 50: 2}).items(), f"growth {kind}"):
            runs = []
            for case in matchable(kind, size, count):
                scores = case.rewards / -np.log(case.survival)
                works = (
                    partial(ours, case),
                    partial(forward, case),
                    partial(np.argsort, scores, None),
                )
                runs.append([len(case.suggestion), *(timed(work)[0] for work in works)])
            pairs, inverse, greedy, argsort = np.transpose(runs)
            rows.append(
                {
                    "matrices": kind,
                    "robots": size,
                    "pairs": int(np.median(pairs)),
                    **{f"inverse_{key}": value for key, value in spread(inverse).items()},
                    **{f"greedy_{key}": value for key, value in spread(greedy).items()},
                    "argsort_median_ms": np.median(argsort),
                    "inverse_per_argsort": np.median(inverse) / np.median(argsort),
                    "greedy_per_argsort": np.median(greedy) / np.median(argsort),
                    "peak_per_input": peak_memory(ours, case) * 1e6 / (2 * case.rewards.nbytes),
                }
            )
    report.table("growth", rows)
    figure = Figure((9, 3.6), layout="constrained")
    for axes, kind in zip(figure.subplots(1, 2, sharey=True), KINDS, strict=True):
        chosen = [row for row in rows if row["matrices"] == kind]
        for column, label, style in (
            ("inverse_median_ms", "inverse, median", "C0o-"),
            ("inverse_p99_ms", "inverse, 99th percentile", "C0:"),
            ("greedy_median_ms", "greedy, median", "C1s-"),
            ("argsort_median_ms", "one argsort", "k--"),
        ):
            axes.loglog(
                [r["robots"] for r in chosen], [r[column] for r in chosen], style, label=label
            )
        axes.set(title=f"{kind} matrices", xlabel="robots (and targets)", ylabel="time (ms)")
    axes.legend()
    report.plot("growth", figure)


def hard(report: Report) -> None:
    """Problems that are built to be awkward."""
    rows = []
    for size in report.size([8, 100, 1000], [8]):
        for name, case in hard_cases(size).items():
            runs = [timed(ours, case) for _ in range(report.size(20, 1))]
            times = spread(ms for ms, _ in runs)
            rows.append({"case": name, "robots": size, **times, "nodes": runs[0][1].nodes})
    report.table("hard", rows)


if __name__ == "__main__":
    main(__doc__, peers, growth, hard)
