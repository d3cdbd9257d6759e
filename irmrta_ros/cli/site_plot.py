"""`--plot` for a site: the map, the hazards and some routes."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, Patch
from matplotlib.patheffects import withStroke

from irmrta_ros.cli.plot import saved_figure
from irmrta_ros.core.risk import Floats
from irmrta_ros.core.wording import rate
from irmrta_ros.domain.records import Assignment
from irmrta_ros.domain.tasks import Task
from irmrta_ros.maps.picture import KEEPOUT_COLOUR, hazard_colour, picture
from irmrta_ros.sites.description import SiteRobot
from irmrta_ros.sites.site import Site, layers_of

NAMED = 40  # robots or tasks up to which each has its name beside it
ROBOT, TASK = "#2563eb", "#7e22ce"


def plot_site(path: Path, site: Site, routes: Mapping[Assignment, Floats], title: str) -> None:
    """Save the picture in the format that the path's ending names."""
    with saved_figure(path, (11, 10 * map_shape(site) + 1.4)) as figure:
        axes = figure.subplots()
        keys = draw_site(axes, site, site.description.tasks)
        for points in routes.values():
            axes.plot(*points.T, color=ROBOT, linewidth=1.6, alpha=0.8)
        legend_below(axes, keys)
        axes.set_title(title)


def legend_below(axes: Axes, keys: Sequence[Artist]) -> None:
    """A legend under the axes and their labels."""
    style: dict[str, Any] = {"ncols": 7, "fontsize": 9, "frameon": False}
    axes.legend(handles=keys, loc="upper center", bbox_to_anchor=(0.5, 0), borderaxespad=4, **style)


def map_shape(site: Site) -> float:
    """The map's height over its width, within what suits a page."""
    left, bottom, right, top = site.ground.map.shown.bounds
    return float(np.clip((top - bottom) / (right - left), 0.3, 1.3))


def draw_site(axes: Axes, site: Site, tasks: Sequence[Task]) -> list[Artist]:
    """Draw the map, the hazards, the homes and these tasks. Returns the keys for a legend."""
    left, bottom, right, top = site.ground.map.shown.bounds
    extent = left, right, bottom, top
    axes.imshow(picture(layers_of(site)), extent=extent, interpolation="antialiased")
    axes.set(xlabel="x (m)", ylabel="y (m)")
    _draw_places(axes, site.description.robots, tasks)
    marks = ("o", ROBOT, "robot"), ("D", TASK, "task")
    keys: list[Artist] = [Line2D([], [], ls="", marker=m, color=c, label=t) for m, c, t in marks]
    for place, hazard in enumerate(site.description.hazards):
        label = f"{hazard.name}, {rate(hazard.rate)}"
        keys.append(Patch(color=hazard_colour(place), alpha=0.5, label=label))
    if site.ground.kept_out.any():
        keys.append(Patch(color=KEEPOUT_COLOUR, alpha=0.5, label="keepout"))
    return keys


def _draw_places(axes: Axes, robots: Sequence[SiteRobot], tasks: Sequence[Task]) -> None:
    for robot in robots:
        axes.add_patch(Circle(robot.at, robot.radius, color=ROBOT, zorder=3))
    x, y = np.reshape([task.at for task in tasks], (-1, 2)).T
    axes.scatter(x, y, s=28, c=TASK, marker="D", zorder=3)
    halo = [withStroke(linewidth=3, foreground="white")]
    for things in (robots, tasks):
        for thing in things if len(things) <= NAMED else ():
            top = thing.at[0], thing.at[1] + getattr(thing, "radius", 0.0)
            place = {"xytext": (0, 6), "textcoords": "offset points", "ha": "center"}
            axes.annotate(thing.name[:24], top, fontsize=8, path_effects=halo, **place)  # type: ignore[arg-type]
