"""The allocator node."""

import math
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from rclpy.qos import QoSProfile

import irmrta_ros.msg as msg
from irmrta_ros.core import InputError
from irmrta_ros.domain.records import AllocatorState
from irmrta_ros.domain.world import Outcome
from irmrta_ros.files.site_file import read_site
from irmrta_ros.nodes.convert import round_messages, to_message
from irmrta_ros.nodes.layers import listen_to_layers, site_messages
from irmrta_ros.nodes.rviz import viewer
from irmrta_ros.nodes.side_node import SideNode
from irmrta_ros.storage.codec import build
from irmrta_ros.system.allocator import AllocatorSide
from irmrta_ros.system.settings import ALLOCATOR
from irmrta_ros.system.site_allocator import SiteAllocatorSide

LONG_LISTS = "assignments", "picks", "waiting"
RVIZ_MAPS = "site_map", "site_hazards"
SILENT_AFTER = 4.0  # seconds with no heartbeat
# The topics on which one record of the side goes out.
TOPICS_OF = {
    "problem": ("problem_details", "problem"),
    "site": ("site", *RVIZ_MAPS, "hazard_mask"),
}


class Allocator(SideNode):
    """Hosts the allocator's side, and draws it for RViz."""

    side: AllocatorSide

    def __init__(self) -> None:
        super().__init__("allocator", ALLOCATOR, own_topic="allocation")
        directory, path = self.state_directory(), self.settings["site_file"]
        if self.settings["model"] != "site":
            self.host(AllocatorSide(self, self.settings, directory, self.worker()))
        elif path:
            site = read_site(Path(path).expanduser())
            workers = self.worker(), self.worker()
            self.host(SiteAllocatorSide(self, self.settings, directory, site, *workers))
        else:
            raise InputError("with model site, set the parameter site_file")
        self._plan, self._plan_message = AllocatorState(), msg.Allocation()
        self._maps: dict[str, Any] = {}  # the latest message of each of RVIZ_MAPS

    def begin(self) -> None:
        super().begin()
        self._viewer = viewer.Viewer(self, self.side, self._send_maps)
        self.every(viewer.PERIOD, self._draw)
        if isinstance(self.side, SiteAllocatorSide):
            listen_to_layers(self, self.side.coordinator.site.description, self.side.change_layer)

    def advertise(self, topic: str) -> None:
        for name in TOPICS_OF.get(topic, [topic]):
            super().advertise(name)

    def receive(self, topic: str, handler: Callable[[Any], None]) -> None:
        if topic == "outcomes":  # not latched here: what happened before this node began is no news
            profile = QoSProfile(depth=1000)
            self.subscribe(msg.Outcome, topic, lambda m: handler(build(Outcome, m)), profile)
        else:
            super().receive(topic, handler)

    def publish(self, topic: str, record: Any) -> None:
        if topic == "allocation":
            self.send(topic, self._allocation_message(record))
        elif topic in TOPICS_OF:
            self.soon(partial(self._send_parts, topic, record))  # orders and replies go first
        else:
            super().publish(topic, record)

    def _send_parts(self, topic: str, record: Any) -> None:
        messages = round_messages(record) if topic == "problem" else site_messages(record)
        for name, message in zip(TOPICS_OF[topic], messages, strict=True):
            self.send(name, message)
            if name in RVIZ_MAPS:
                self._maps[name] = message

    def _allocation_message(self, plan: AllocatorState) -> Any:
        """The long lists seldom change, and converting them is most of the work."""
        same = [name for name in LONG_LISTS if getattr(plan, name) is getattr(self._plan, name)]
        reused = {name: getattr(self._plan_message, name) for name in same}
        self._plan, self._plan_message = plan, to_message(msg.Allocation, plan, **reused)
        return self._plan_message

    def _send_maps(self) -> None:
        """RViz drops its maps when it is reset, and does not ask for a latched topic again."""
        for name, message in self._maps.items():
            self.send(name, message)

    def _draw(self) -> None:
        heard_at = self.election.heard_at.get("supervisor", math.inf)  # a user's own has no beat
        self._viewer.draw(silent_supervisor=self.now() - heard_at > SILENT_AFTER)
