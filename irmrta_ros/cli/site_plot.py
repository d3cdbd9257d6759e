"""`--plot` for a site: the map, the hazards and some routes."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, Patch
from matplotlib.patheffects import withStroke

from irmrta_ros.cli.plot import saved_figure
from irmrta_ros.core.risk import Floats
from irmrta_ros.domain.records import Assignment
from irmrta_ros.maps.picture import KEEPOUT_COLOUR, hazard_colour, picture
from irmrta_ros.sites.site import Site, layers_of

NAMED = 40  # robots or tasks up to which each has its name beside it
ROBOT, TASK = "#2563eb", "#7e22ce"


def plot_site(path: Path, site: Site, routes: Mapping[Assignment, Floats], title: str) -> None:
    """Save the picture in the format that the path's ending names."""
    left, bottom, right, top = site.ground.map.bounds
    shape = float(np.clip((top - bottom) / (right - left), 0.3, 1.3))
    with saved_figure(path, (11, 10 * shape + 1.4)) as figure:
        axes = figure.subplots()
        axes.imshow(
            picture(layers_of(site)), extent=(left, right, bottom, top), interpolation="antialiased"
        )
        for points in routes.values():
            axes.plot(*points.T, color=ROBOT, linewidth=1.6, alpha=0.8)
        _draw_places(axes, site)
        hazards = enumerate(site.description.hazards)
        keys = [
            Patch(color=hazard_colour(n), alpha=0.5, label=f"{h.name}, {h.rate:g}/s")
            for n, h in hazards
        ]
        keys += [Patch(color=KEEPOUT_COLOUR, alpha=0.5, label="keepout")] * bool(
            site.ground.keepout
        )
        marks = ("o", ROBOT, "robot"), ("D", TASK, "task")
        others = [Line2D([], [], ls="", marker=m, color=c, label=label) for m, c, label in marks]
        figure.legend(handles=[*others, *keys], loc="lower center", ncols=7, frameon=False)
        figure.get_layout_engine().set(rect=(0, 0.05, 1, 0.95))  # type: ignore[union-attr, call-arg]
        axes.set(title=title, xlabel="x (m)", ylabel="y (m)")


def _draw_places(axes: Axes, site: Site) -> None:
    robots, tasks = site.description.robots, site.description.tasks
    for robot in robots:
        axes.add_patch(Circle(robot.at, robot.radius, color=ROBOT, zorder=3))
    x, y = np.reshape([task.at for task in tasks], (-1, 2)).T
    axes.scatter(x, y, s=28, c=TASK, marker="D", zorder=3)
    halo = [withStroke(linewidth=3, foreground="white")]
    for things in (robots, tasks):
        for thing in things if len(things) <= NAMED else ():
            place = {"xytext": (0, 8), "textcoords": "offset points", "ha": "center"}
            axes.annotate(thing.name[:24], thing.at, fontsize=8, path_effects=halo, **place)  # type: ignore[arg-type]
