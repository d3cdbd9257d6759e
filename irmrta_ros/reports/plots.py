"""A report's plots, as SVG in colours that suit a light and a dark page."""

import io
import math
import warnings
from collections.abc import Callable
from datetime import datetime
from typing import Any

import numpy as np
from matplotlib import dates, rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from irmrta_ros.reports.evidence import CONFIDENCE
from irmrta_ros.reports.shift import Shift

INK, BLUE = "#7b869a", "#3b82f6"
STYLE: Any = {
    "text.parse_math": False,  # users' names stay text
    "svg.fonttype": "none",  # the browser has fonts for more scripts
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
    **dict.fromkeys(("text.color", "axes.labelcolor", "axes.edgecolor"), INK),
    **dict.fromkeys(("xtick.color", "ytick.color"), INK),
}
RESULTS = {"done": "#009e73", "expired": "#e69f00", "failed": "#d55e00", "cancelled": "#94a3b8"}
ACTIVITIES = {
    "driving": "#60a5fa",
    "working": "#1d4ed8",
    "returning": "#a5b4fc",
    "charging": "#4ade80",
    "idle": "#94a3b8",
    "stopped": "#e69f00",
    "stuck": "#cc79a7",
    "repair": "#dc2626",
    "silent": "#566176",
}
BARS, MOST_ROWS, NAME_LENGTH = 48, 30, 24


def svg(draw: Callable[[Axes, Shift], int], shift: Shift) -> bytes:
    """`draw` returns the plot's height in rows, or 0 if it has nothing to show."""
    with rc_context(STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        figure = Figure(layout="constrained")
        if not (rows := draw(axes := figure.subplots(), shift)):
            return b""
        legend = axes.legend(loc="upper left", bbox_to_anchor=(1.01, 1))
        figure.set_size_inches(11, 0.8 + 0.27 * max(rows, len(legend.texts)))
        figure.savefig(output := io.BytesIO(), format="svg", transparent=True)
    return output.getvalue()


def results(axes: Axes, shift: Shift) -> int:
    """How many tasks have closed over time, by their results."""
    closed = {
        result: [t.closed for t in shift.tasks if t.result == result and t.closed is not None]
        for result in RESULTS
    }
    if not (every := [time for times in closed.values() for time in times]):
        return 0
    edges = np.linspace(min(every), max(max(every), min(every) + BARS), BARS + 1)
    days, below = dates.date2num([datetime.fromtimestamp(edge) for edge in edges]), np.zeros(BARS)
    for result, times in closed.items():
        if times:
            heights, width = np.histogram(times, edges)[0], 0.9 * np.median(np.diff(days))
            colour = RESULTS[result]
            axes.bar(days[:-1], heights, width, below, align="edge", color=colour, label=result)
            below = below + heights
    axes.xaxis.set_major_locator(locator := dates.AutoDateLocator())
    axes.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator))
    axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    axes.set_ylabel("tasks")
    return 6


def use(axes: Axes, shift: Shift) -> int:
    """Each robot's time, by activity."""
    robots = [robot for robot in shift.robots if any(robot.seconds.values())][:MOST_ROWS]
    totals, left = np.array([sum(r.seconds.values()) for r in robots]), np.zeros(len(robots))
    for activity, colour in ACTIVITIES.items():
        shares = np.array([robot.seconds.get(activity, 0.0) for robot in robots]) / totals
        if shares.any():
            axes.barh(range(len(robots)), shares, left=left, color=colour, label=activity)
            left = left + shares
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    axes.set(xlim=(0, 1), xlabel="of its time")
    return _name_rows(axes, [robot.name for robot in robots])


def damage(axes: Axes, shift: Shift) -> int:
    """For each hazard, the damages that were expected, and those that were seen."""
    hazards = [hazard for hazard in shift.hazards if hazard.highest < math.inf][:MOST_ROWS]
    if not hazards:
        return 0
    rows, observed = range(len(hazards)), np.array([hazard.observed for hazard in hazards])
    ends = np.array([[h.lowest * h.exposed, h.highest * h.exposed] for h in hazards]).T
    axes.barh(rows, [hazard.expected for hazard in hazards], 0.6, color="#94a3b8", label="expected")
    label = f"observed, with its\n{CONFIDENCE:.0%} interval"
    axes.errorbar(observed, rows, xerr=abs(ends - observed), fmt="o", color=BLUE, label=label)
    axes.set(xlabel="damages")
    return _name_rows(axes, [hazard.name for hazard in hazards])


def _name_rows(axes: Axes, names: list[str]) -> int:
    axes.set_yticks(range(len(names)), [name[:NAME_LENGTH] for name in names])
    axes.set_ylim(len(names) - 0.4, -0.6)
    return len(names)
