"""A site's layers to and from nav_msgs/OccupancyGrid."""

import array
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from nav_msgs.msg import OccupancyGrid

import irmrta_ros.msg as msg
from irmrta_ros.core import InputError
from irmrta_ros.domain.health import Level
from irmrta_ros.maps.grid import FULL, MAX_CELLS, UNKNOWN, Grid, cropped
from irmrta_ros.nodes.base import BaseNode
from irmrta_ros.nodes.convert import to_message
from irmrta_ros.nodes.graph import ANY, LATCHED, RELIABLE
from irmrta_ros.sites.description import SiteDescription
from irmrta_ros.sites.mask import hazard_mask
from irmrta_ros.sites.site import KEEPOUT, MAP, Site, layers_of

LIKELY_WALL = 65  # map_server's occupied_thresh
UPDATES_AFTER = 10.0  # seconds for a second whole grid, from a node that also publishes updates
SOCKET_BUFFER = 200_000  # bytes, by Linux's default; a longer message may have to be sent again


def listen_to_layers(
    node: BaseNode, description: SiteDescription, on_layer: Callable[[str, Grid], None]
) -> None:
    """Subscribe to each layer that has a topic, whatever its publisher's delivery."""
    topics = {MAP: description.map_topic, KEEPOUT: description.keepout_topic}
    for name, topic in (topics | {item.name: item.topic for item in description.hazards}).items():
        if topic:
            _LayerListener(node, description, name, topic, on_layer)


class _LayerListener:
    """Reads one topic's grids, and warns once of each thing in them that it cannot use."""

    def __init__(
        self,
        node: BaseNode,
        description: SiteDescription,
        name: str,
        topic: str,
        on_layer: Callable[[str, Grid], None],
    ) -> None:
        self._node, self._description, self._on_layer = node, description, on_layer
        self._name, self._topic = name, topic
        self._warned: set[str] = set()
        self._stamps: list[Any] = []  # of the first two grids
        self._cells = 0  # of the last grid
        node.subscribe(OccupancyGrid, topic, self._receive, ANY, RELIABLE, LATCHED)
        node.every(UPDATES_AFTER, self._check_publishers)

    def _receive(self, message: Any) -> None:
        frame, info, wanted = message.header.frame_id, message.info, self._description.frame
        if frame.lstrip("/") != wanted.lstrip("/"):
            raise InputError(f"its frame is {frame[:40]!r}, not {wanted!r}")
        self._cells = len(message.data)
        if len(self._stamps) < 2 and message.header.stamp not in self._stamps:
            self._stamps.append(message.header.stamp)
        if abs(info.origin.orientation.z) > 1e-3:
            self._warn("the yaw of its origin is ignored, as in Nav2's costmaps")
        origin = info.origin.position.x, info.origin.position.y
        # The message's resolution is a float32, and 0.05 should stay 0.05.
        resolution = float(f"{info.resolution:.6g}")
        if info.width * info.height == len(message.data) > MAX_CELLS:
            values = np.asarray(message.data, np.int8).reshape(info.height, info.width)
            used = values != UNKNOWN if self._name == MAP else values > 0
            grid = cropped(resolution, origin, values, used)
        else:
            grid = Grid(resolution, origin, info.width, info.height, message.data)
        self._on_layer(self._name, self._with_walls(grid) if self._name == MAP else grid)

    def _with_walls(self, grid: Grid) -> Grid:
        threshold, values = self._description.lethal_cost_threshold, grid.values
        if LIKELY_WALL <= values.max() < threshold:
            self._warn(
                f"it has no wall, as no value reaches {threshold}. If its walls are probabilities, "
                f"as Cartographer's are, set lethal_cost_threshold: {LIKELY_WALL} in the site file"
            )
        return replace(grid, values=np.where(values >= threshold, FULL, values))

    def _check_publishers(self) -> None:
        topic = self._node.resolve_topic_name(self._topic)  # as it may be remapped
        if len(self._stamps) == 1 and self._node.count_publishers(f"{topic}_updates"):
            self._warn("its updates are not read; have its costmap always_send_full_costmap")
        publishers = self._node.get_publishers_info_by_topic(topic)
        best_effort = any(p.qos_profile.reliability == ANY.reliability for p in publishers)
        if best_effort and not 0 < self._cells <= SOCKET_BUFFER:
            self._warn(
                f"its publisher is best-effort, so grids of over {SOCKET_BUFFER:,} cells "
                "are often lost; make it reliable"
            )

    def _warn(self, text: str) -> None:
        if text not in self._warned:
            self._warned.add(text)
            self._node.log(Level.WARN, f"{self._topic}: {text}")


def site_messages(site: Site) -> tuple[Any, ...]:
    """A site as SiteLayers.msg; its map and hazards as grids for RViz; and the mask for Nav2."""
    grid, frame = site.ground.map, site.description.frame
    walls = np.where(site.ground.kept_out & (grid.values == 0), FULL // 2, grid.values)
    rates = np.array([hazard.rate for hazard in site.description.hazards], np.float32)
    danger = rates @ site.hazards
    # RViz's costmap colours run from 1 to 98; 99 and 100 mean walls.
    shades = np.ceil(98 * (danger - danger.min()) / (np.ptp(danger) or 1)).clip(0, 98)
    grids = (occupancy_grid(grid, frame, values) for values in (walls, shades, hazard_mask(site)))
    return to_message(msg.SiteLayers, layers_of(site)), *grids


def occupancy_grid(grid: Grid, frame: str, values: np.ndarray) -> Any:
    """A message with the place of `grid`, and these values."""
    message = OccupancyGrid(data=array.array("b", values.astype(np.int8).tobytes()))
    info, message.header.frame_id = message.info, frame
    info.resolution, info.width, info.height = float(grid.resolution), grid.width, grid.height
    info.origin.position.x, info.origin.position.y = map(float, grid.origin)
    return message
