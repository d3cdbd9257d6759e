"""Timing, tables and plots that the benchmarks share."""

import argparse
import csv
import multiprocessing
import time
import tracemalloc
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from tqdm import tqdm

from irmrta_ros.cli.display import table

APPENDIX = Path(__file__).parents[1] / "examples/appendix.yaml"


def timed(work: Callable[..., Any], *arguments: Any, **options: Any) -> tuple[float, Any]:
    """Milliseconds taken, and the result."""
    start = time.perf_counter()
    result = work(*arguments, **options)
    return (time.perf_counter() - start) * 1e3, result


def peak_memory(work: Callable[..., Any], *arguments: Any) -> float:
    """The most MB that Python and NumPy hold at once for `work`."""
    tracemalloc.start()
    work(*arguments)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def spread(times: Iterable[float]) -> dict[str, float]:
    """The median and the 99th percentile."""
    median, tail = np.percentile(list(times), [50, 99])
    return {"median_ms": float(median), "p99_ms": float(tail)}


class Report:
    """Prints tables, and saves them and plots in one folder."""

    def __init__(self, output: Path, quick: bool = False) -> None:
        self.output, self.quick = output, quick
        output.mkdir(parents=True, exist_ok=True)

    def size(self, full: Any, quick: Any) -> Any:
        """One of two amounts of work."""
        return quick if self.quick else full

    def map(self, work: Callable[..., Any], runs: Iterable[tuple[Any, ...]]) -> list[Any]:
        """What `work` gives for each run's arguments; on all cores, unless it is quick."""
        if self.quick:
            return [work(*run) for run in runs]
        with multiprocessing.get_context("spawn").Pool() as pool:
            results = [pool.apply_async(work, run) for run in runs]
            return [result.get() for result in tqdm(results, work.__name__)]

    def table(self, name: str, rows: list[dict[str, Any]]) -> None:
        """Print rows, and save them as NAME.csv."""
        columns = list(dict.fromkeys(key for row in rows for key in row))
        with (self.output / f"{name}.csv").open("w", newline="") as file:
            writer = csv.DictWriter(file, columns)
            writer.writeheader()
            writer.writerows(rows)
        cells = [[_text(row.get(column, "")) for column in columns] for row in rows]
        print("\n".join(["", name, *table([columns, *cells])]), flush=True)

    def plot(self, name: str, figure: Figure) -> None:
        """Save a figure as NAME.png."""
        for axes in figure.axes:
            axes.grid(alpha=0.25)
            axes.spines[["top", "right"]].set_visible(False)
        figure.savefig(self.output / f"{name}.png", dpi=100)


def main(description: str | None, *parts: Callable[[Report], Any]) -> None:
    """Run the parts of a benchmark that the command line names; by default, all."""
    by_name = {part.__name__: part for part in parts}
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--only", nargs="+", choices=by_name, default=list(by_name))
    parser.add_argument("--quick", action="store_true", help="a small run, to see that it works")
    parser.add_argument("--output", type=Path, default=Path("results"))
    options = parser.parse_args()
    for name in options.only:
        by_name[name](Report(options.output.resolve(), options.quick))


def _text(value: Any) -> str:
    return (
        format(value, ".4g" if abs(value) < 1e4 else ".0f")
        if isinstance(value, float)
        else str(value)
    )
