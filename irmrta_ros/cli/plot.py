"""`--plot`: an allocation, the Prelec curves, and the parameters that give that allocation."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from irmrta_ros.cli.common import check_plot_path, writing
from irmrta_ros.core import Bounds, RiskParameters, Strategy, prelec
from irmrta_ros.core.extent import extent
from irmrta_ros.core.risk import DEFAULT_BOUNDS
from irmrta_ros.domain.records import Assignments
from irmrta_ros.domain.round import Round

NAMED = 30  # rows or columns up to which each has its name on the axis
BELOW: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.14), "frameon": False}
STYLES = {"current": ("0.25", "o", "--"), "learned": ("C3", "*", "-")}


def plot(
    path: Path,
    frozen: Round,
    assignments: Assignments,
    pins: Assignments,
    current: RiskParameters,
    learned: RiskParameters | None = None,
    bounds: Bounds = DEFAULT_BOUNDS,
) -> None:
    """Save the three panels in the format that the path's ending names."""
    points = {"current": current} | ({"learned": learned} if learned else {})
    assignments = tuple(dict.fromkeys(assignments))
    with saved_figure(path, (13, 5)) as figure:
        matrix, curves, region = figure.subplots(1, 3)
        _draw_allocation(matrix, frozen, assignments, pins, current)
        _draw_curves(curves, points)
        _draw_region(region, frozen, assignments, pins, points, bounds)


@contextmanager
def saved_figure(path: Path, size: tuple[float, float]) -> Iterator[Figure]:
    """A figure in which users' names stay text, and that is saved when the block ends."""
    check_plot_path(path)
    with rc_context({"text.parse_math": False}), warnings.catch_warnings(), writing(path):
        warnings.simplefilter("ignore")  # about letters that the font lacks
        yield (figure := Figure(size, layout="constrained"))
        figure.savefig(path, dpi=110)


def _draw_allocation(
    axes: Axes, frozen: Round, assignments: Assignments, pins: Assignments, current: RiskParameters
) -> None:
    problem = frozen.problem
    survival = np.where(problem.log_reward > -np.inf, problem.survival, np.nan)
    image = axes.imshow(survival, cmap="Blues", aspect="auto", alpha=0.6)
    axes.figure.colorbar(image, format=PercentFormatter(1, decimals=0))
    size = min(220, max(4, 3000 / max(1, *problem.shape)))
    for label, pairs, style in (
        ("under current parameters", frozen.allocate(current).pairs, {"fc": "none", "ec": "0.15"}),
        ("this allocation", frozen.indexed(assignments), {"marker": "*", "c": "C3"}),
        ("pinned", frozen.indexed(frozen.kept + pins), {"marker": "s", "fc": "none", "ec": "C3"}),
    ):
        if pairs:
            robots, targets = np.transpose(pairs)
            axes.scatter(targets, robots, size, label=label, **style)  # type: ignore[arg-type]
    for axis, names in ((axes.xaxis, problem.targets), (axes.yaxis, problem.robots)):
        if len(names) <= NAMED:
            axis.set_ticks(range(len(names)), [name[:16] for name in names])
    axes.tick_params("x", labelrotation=45 * (len("".join(problem.targets)) > 30))
    axes.set(title="Allocation, and each pair's chance of no damage")
    axes.legend(**BELOW, markerscale=0.7)


def _draw_curves(axes: Axes, points: dict[str, RiskParameters]) -> None:
    chances = np.linspace(0, 1, 400)
    axes.plot(chances, chances, ":", color="0.6", label="no distortion")
    for name, values in points.items():
        label = f"{name}: α {values.alpha:.3g}, β {values.beta:.3g}, δ {values.delta:.3g}"
        axes.plot(chances, prelec(chances, values), STYLES[name][2], c=STYLES[name][0], label=label)
    axes.set(title="Prelec curves", xlabel="true chance", ylabel="perceived chance")
    axes.legend(**BELOW)


def _draw_region(
    axes: Axes,
    frozen: Round,
    assignments: Assignments,
    pins: Assignments,
    points: dict[str, RiskParameters],
    bounds: Bounds,
) -> None:
    pairs, pinned = frozen.indexed(assignments), frozen.indexed(pins)
    bands = extent(frozen.problem, pairs, pinned, points["current"], bounds, frozen.strategy)
    label = "gives it" if frozen.strategy == Strategy.GREEDY else "not ruled out by the rivals met"
    for number, band in enumerate(bands):
        axes.fill_between(
            *band, band[1] < band[2], color="C0", alpha=0.4, label=label * (not number)
        )
    for name, values in points.items():
        colour, marker, _ = STYLES[name]
        axes.plot(values.alpha, values.budget, marker, color=colour, markersize=10, label=name)
    title = (
        "Parameters that give this allocation" if bands else "No parameters give this allocation"
    )
    axes.set(title=title, xlabel="α", ylabel="risk budget, -log(δ) / β", yscale="log")
    axes.update_datalim([(end, points["current"].budget) for end in bounds.alpha])
    axes.autoscale_view()
    axes.yaxis.set_major_formatter("{x:g}")
    bottom, top = axes.get_ylim()
    axes.yaxis.set_minor_formatter("{x:g}" if top < 10 * bottom else "")
    axes.legend(**BELOW)
