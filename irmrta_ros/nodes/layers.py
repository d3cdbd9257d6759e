"""A site's layers to and from nav_msgs/OccupancyGrid."""

import array
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from nav_msgs.msg import OccupancyGrid

import irmrta_ros.msg as msg
from irmrta_ros.core import InputError
from irmrta_ros.maps.grid import FULL, Grid
from irmrta_ros.nodes.base import BaseNode
from irmrta_ros.nodes.convert import to_message
from irmrta_ros.nodes.graph import LATCHED, RELIABLE
from irmrta_ros.sites.description import SiteDescription
from irmrta_ros.sites.site import KEEPOUT, MAP, Site, layers_of


def listen_to_layers(
    node: BaseNode, description: SiteDescription, on_layer: Callable[[str, Grid], None]
) -> None:
    """Subscribe to each layer that has a topic, whether its publisher latches or not."""

    def receive(name: str, message: Any) -> None:
        frame, info = message.header.frame_id, message.info
        if frame.lstrip("/") != description.frame.lstrip("/"):
            raise InputError(f"its frame is {frame[:40]!r}, not {description.frame!r}")
        origin = info.origin.position.x, info.origin.position.y
        # The message's resolution is a float32, and 0.05 should stay 0.05.
        resolution = float(f"{info.resolution:.6g}")
        on_layer(name, Grid(resolution, origin, info.width, info.height, message.data))

    topics = {MAP: description.map_topic, KEEPOUT: description.keepout_topic}
    for name, topic in (topics | {item.name: item.topic for item in description.hazards}).items():
        if topic:
            node.subscribe(OccupancyGrid, topic, partial(receive, name), RELIABLE, LATCHED)


def site_messages(site: Site) -> tuple[Any, Any, Any]:
    """A site as SiteLayers.msg, and its map and its hazards as grids for RViz."""
    grid, frame = site.ground.map, site.description.frame
    walls = np.where(site.ground.kept_out & (grid.values == 0), FULL // 2, grid.values)
    rates = np.array([hazard.rate for hazard in site.description.hazards], np.float32)
    danger = rates @ site.hazards
    # RViz's costmap colours run from 1 to 98; 99 and 100 mean walls.
    shades = np.ceil(98 * (danger - danger.min()) / (np.ptp(danger) or 1)).clip(0, 98)
    layers = to_message(msg.SiteLayers, layers_of(site))
    return layers, occupancy_grid(grid, frame, walls), occupancy_grid(grid, frame, shades)


def occupancy_grid(grid: Grid, frame: str, values: np.ndarray) -> Any:
    """A message with the place of `grid`, and these values."""
    message = OccupancyGrid(data=array.array("b", values.astype(np.int8).tobytes()))
    info, message.header.frame_id = message.info, frame
    info.resolution, info.width, info.height = float(grid.resolution), grid.width, grid.height
    info.origin.position.x, info.origin.position.y = map(float, grid.origin)
    return message
