"""Reading two large tables, beside numpy.loadtxt on the same files."""

import tempfile
from pathlib import Path

import numpy as np

from irmrta_ros.files.problem_tables import read_problem_tables
from report import Report, main, peak_memory, timed
from support.instances import matrices

STYLES = {"4 decimals": ("%.4f", ","), "17 digits": ("%.17g", ","), "savetxt's own": ("%.18e", " ")}


def reading(report: Report) -> None:
    """Times are the best of three turns each, and ours includes making the Problem."""
    tables, rows = matrices(np.random.default_rng(0), "uniform", report.size(2000, 20)), []
    with tempfile.TemporaryDirectory() as folder:
        paths = Path(folder, "rewards.csv"), Path(folder, "survival.csv")
        for style, (spelling, delimiter) in STYLES.items():
            for path, table in zip(paths, tables, strict=True):
                np.savetxt(path, table, spelling, delimiter)
            turns = [
                (
                    timed(read_problem_tables, *paths)[0],
                    sum(timed(np.loadtxt, path, delimiter=delimiter)[0] for path in paths),
                )
                for _ in range(3)
            ]
            ours, numpy = np.min(turns, axis=0)
            peak = peak_memory(read_problem_tables, *paths) * 1e6 / (2 * tables[0].nbytes)
            rows.append(
                {"style": style, "ms": ours, "loadtxts": ours / numpy, "peak_per_input": peak}
            )
    report.table("reading", rows)


if __name__ == "__main__":
    main(__doc__, reading)
