"""The paper's experiments, with our solver on each plot."""

from functools import partial

import numpy as np
from matplotlib.figure import Figure
from tqdm import tqdm

from irmrta_ros.core import Problem, RiskParameters, allocate, prelec
from irmrta_ros.files.problem_file import read_problem_file
from irmrta_ros.paper import Instance, solve_unordered
from report import APPENDIX, Report, main, peak_memory, spread, timed
from speed import grid, ours, paper, scip
from support.instances import KINDS, Case, matchable, matrices

PUBLISHED = {"aggressive": RiskParameters(0.49, 0.36, 0.75), "conservative": RiskParameters(0.75)}


def qualitative(report: Report) -> None:
    """The appendix's matrices, with the allocations that the published parameters give."""
    problem, rows = read_problem_file(APPENDIX), []
    figure, probabilities = Figure((9, 4), layout="constrained"), np.linspace(0, 1, 300)
    for axes, (name, published) in zip(figure.subplots(1, 2), PUBLISHED.items(), strict=True):
        case = Case(problem.rewards, problem.survival, allocate(problem, published).pairs)
        instance = Instance(problem)
        answers = {
            "published": published,
            "paper's method": solve_unordered(instance, case.suggestion).parameters,
            "ours": ours(case).parameters,
        }
        axes.plot([0, 1], [0, 1], "k:", label="w(p) = p")
        for (method, values), style in zip(answers.items(), ("C2-.", "C1--", "C0-"), strict=True):
            distance = instance.weights.distance(instance.current, values)
            replays = set(allocate(problem, values).pairs) == set(case.suggestion)
            row = {"supervisor": name, "method": method, **vars(values)}
            rows.append(row | {"distance": distance, "replays": replays})
            label = f"{method}: distance {distance:.2f}" + ("" if replays else ", does not replay")
            axes.plot(probabilities, prelec(probabilities, values), style, label=label)
        axes.set(title=f"{name}: {problem.label(*case.suggestion)}", xlabel="p", ylabel="w(p)")
        axes.legend(loc="upper left", fontsize=8)
    report.table("qualitative", rows)
    report.plot("qualitative", figure)


def complete(count: int) -> list[Case]:
    """8x8 suggestions that leave no free pair, on which the paper's problem is ours."""
    rng, cases = np.random.default_rng(0), []
    while len(cases) < count:
        rewards, survival = matrices(rng, KINDS[len(cases) % 2], 8)
        problem = Problem(rewards, survival)
        suggestion = allocate(problem, RiskParameters(rng.uniform(0.5, 1.5), 0.01, 0.05)).pairs
        if len(suggestion) == 8 and set(suggestion) != set(allocate(problem).pairs):
            cases.append(Case(rewards, survival, suggestion))
    return cases


def quantitative(report: Report) -> None:
    """Objective, time and memory against depth; time against team size."""
    cases = complete(report.size(40, 2))
    least = np.array([ours(case).distance for case in cases])
    methods = {depth: partial(paper, depth=depth) for depth in report.size(range(2, 11), [2, 3])}
    by_depth = []
    for depth, method in tqdm((methods | {"ours": ours}).items(), "depth"):
        times, results = zip(*(timed(method, case) for case in cases), strict=True)
        by_depth.append(
            {
                "depth": depth,
                "normalised_objective": np.mean([result.distance for result in results] / least),
                **spread(times),
                "peak_mb": max(peak_memory(method, case) for case in cases[:6]),
            }
        )
    by_size = []
    for size in tqdm(report.size([4, 6, 8, 12, 16, 20], [4, 6]), "team size"):
        cases = [case for kind in KINDS for case in matchable(kind, size, report.size(50, 1))]
        times = {m.__name__: spread(timed(m, case)[0] for case in cases) for m in (paper, ours)}
        by_size.append({"robots": size} | {f"{n}_ms": t["median_ms"] for n, t in times.items()})
    report.table("by_depth", by_depth)
    report.table("by_size", by_size)

    figure = Figure((9, 6.4), layout="constrained")
    *depth_axes, size_axes = figure.subplots(2, 2).flat
    columns = {
        "normalised_objective": "mean distance / least distance",
        "median_ms": "median time (ms)",
        "peak_mb": "peak memory (MB)",
    }
    for axes, (column, label) in zip(depth_axes, columns.items(), strict=True):
        axes.plot(
            list(methods), [row[column] for row in by_depth[:-1]], "C1s--", label="paper's method"
        )
        axes.axhline(by_depth[-1][column], color="C0", label="ours")
        axes.set(xlabel="search depth", ylabel=label)
    for column, style in (("paper_ms", "C1s--"), ("ours_ms", "C0o-")):
        size_axes.plot([r["robots"] for r in by_size], [r[column] for r in by_size], style)
    size_axes.set(xlabel="robots (and targets)", ylabel="median time (ms), depth 8")
    size_axes.set_xticks([row["robots"] for row in by_size])
    for axes in figure.axes[1:]:
        axes.set_ylim(bottom=0)
    depth_axes[0].legend()
    report.plot("quantitative", figure)


def replays(report: Report) -> None:
    """How often each method's answer makes greedy return the suggestion."""
    methods = {
        "ours": lambda case: ours(case).success,
        "paper, depth 8": lambda case: paper(case).success,
        "scip": lambda case: scip(case)[1],
        "grid 100": lambda case: grid(case, 100) < np.inf,
    }
    cases = {kind: list(matchable(kind, 8, report.size(300, 2))) for kind in KINDS}
    rows = [
        {"method": name} | {kind: np.mean(list(map(method, cases[kind]))) for kind in KINDS}
        for name, method in tqdm(methods.items(), "replays")
    ]
    report.table("replays", rows)


if __name__ == "__main__":
    main(__doc__, qualitative, quantitative, replays)
