"""The optimal strategy: beside general solvers, against its deadline, and inverted."""

from functools import partial

import numpy as np
from ortools.sat.python import cp_model
from pyscipopt import Model, quicksum
from scipy import optimize, sparse
from tqdm import tqdm

from irmrta_ros.core import Allocation, allocate, assess, infer
from irmrta_ros.supervision.simulated import random_preferences
from report import Report, main, peak_memory, timed
from support.instances import KINDS, Case, matchable

PEER_LIMIT = 10.0  # seconds; a peer that needs longer counts as taking this
WHOLE = 1e9  # CP-SAT takes whole numbers


def best(case: Case, deadline: float = 60.0) -> Allocation:
    return allocate(case.problem(), case.current, strategy="optimal", deadline=deadline)


def ours(case: Case) -> tuple[float, bool]:
    allocation = best(case, PEER_LIMIT)
    return assess(case.problem(), allocation.pairs, case.current).reward, allocation.proven


def _plain_model(case: Case) -> tuple[np.ndarray, np.ndarray, sparse.csr_matrix]:
    """The rewards and budget shares of the pairs that fit, and a row for each robot and target."""
    shares = case.current.costs(case.survival) / case.current.budget
    rows, columns = np.nonzero((case.rewards > 0) & (shares <= 1))
    ends = np.concatenate((rows, columns + len(shares))), np.tile(np.arange(rows.size), 2)
    once = sparse.csr_matrix((np.ones(2 * rows.size), ends))
    return case.rewards[rows, columns], shares[rows, columns], once


def highs(case: Case) -> tuple[float, bool]:
    rewards, shares, once = _plain_model(case)
    limits = [optimize.LinearConstraint(matrix, ub=1) for matrix in (once, shares)]
    options = {"mip_rel_gap": 0, "time_limit": PEER_LIMIT, "presolve": False}  # faster without
    result = optimize.milp(
        -rewards, constraints=limits, integrality=1, bounds=(0, 1), options=options
    )
    return -(result.fun or 0.0), result.success


def scip(case: Case) -> tuple[float, bool]:
    (rewards, shares, once), model = _plain_model(case), Model()
    model.hideOutput()
    model.setParam("limits/time", PEER_LIMIT)
    taken = [model.addVar(vtype="B", obj=-reward) for reward in rewards.tolist()]
    for row in once:
        if row.nnz:
            model.addCons(quicksum(taken[at] for at in row.indices) <= 1)
    model.addCons(quicksum(s * x for s, x in zip(shares.tolist(), taken, strict=True)) <= 1)
    model.optimize()
    return -model.getPrimalbound(), model.getStatus() == "optimal"


def cp_sat(case: Case) -> tuple[float, bool]:
    (rewards, shares, once), model = _plain_model(case), cp_model.CpModel()
    taken = [model.new_bool_var("") for _ in rewards]
    for row in once:
        model.add_at_most_one(taken[at] for at in row.indices)
    total = partial(cp_model.LinearExpr.weighted_sum, taken)
    model.add(total(np.rint(WHOLE * shares).astype(int).tolist()) <= int(WHOLE))
    model.maximize(total(np.rint(1e6 * rewards).astype(int).tolist()))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = PEER_LIMIT
    status = solver.solve(model)
    return solver.objective_value / 1e6, status == cp_model.OPTIMAL


def peers(report: Report) -> None:
    """The time to a proven optimum, with the model's making. They take turns on each instance."""
    rows = []
    for kind in KINDS:
        runs = {solver: [] for solver in (ours, highs, scip, cp_sat)}
        for case in tqdm(list(matchable(kind, *report.size((100, 7), (8, 1)))), kind):
            for solver, results in runs.items():
                results.append(timed(solver, case))
            proven = [results[-1][1][0] for results in runs.values() if results[-1][1][1]]
            assert np.ptp(proven) < 1e-5 * max(proven), proven
        own = np.median([ms for ms, _ in runs[ours]])
        for solver, results in runs.items():
            median = np.median([ms for ms, _ in results])
            row = {"matrices": kind, "solver": solver.__name__, "median_ms": median}
            rows.append(
                row | {"times_ours": median / own, "proven": sum(p for _, (_, p) in results)}
            )
    report.table("optimal_peers", rows)


def deadlines(report: Report) -> None:
    """The worst of each, with a third of the fleet sent and 2 s."""
    rows = []
    for kind in KINDS:
        for size in tqdm(report.size([200, 600, 1000, 2000], [50]), kind):
            cases = list(matchable(kind, size, report.size(3, 1)))
            runs = [timed(best, case, 2.0) for case in cases]
            rows.append(
                {
                    "matrices": kind,
                    "robots": size,
                    "deadlines_taken": max(ms for ms, _ in runs) / 2000,
                    "gap": max(allocation.gap for _, allocation in runs),
                    "proven": sum(allocation.proven for _, allocation in runs),
                    "peak_per_input": peak_memory(best, cases[0], 2.0) * 1e6 / (16 * size**2),
                }
            )
    report.table("optimal_deadlines", rows)


def inverse(report: Report) -> None:
    """Greedy's share of the best reward; and suggestions that hidden parameters make optimal."""
    rows = []
    for kind in KINDS:
        for size, count in tqdm(
            report.size({8: 50, 20: 30, 50: 20, 100: 10}, {4: 2}).items(), kind
        ):
            rng, shares, runs = np.random.default_rng(size), [], []
            for case in matchable(kind, size, count):
                problem, current = case.problem(), case.current
                greedy = assess(problem, allocate(problem, current).pairs, current).reward
                shares.append(greedy / most if (most := ours(case)[0]) else 1.0)
                suggestion = allocate(problem, random_preferences(rng), strategy="optimal").pairs
                runs.append(timed(infer, problem, suggestion, current, strategy="optimal"))
            rows.append(
                {
                    "matrices": kind,
                    "robots": size,
                    "greedy_mean_share": np.mean(shares),
                    "inverse_median_ms": np.median([ms for ms, _ in runs]),
                    "answered": np.mean([result.success for _, result in runs]),
                }
            )
    report.table("optimal_inverse", rows)


if __name__ == "__main__":
    main(__doc__, peers, deadlines, inverse)
