"""The allocator's service to RViz. It costs nothing while nobody watches."""

import time
from collections.abc import Callable

from irmrta_ros.domain import World
from irmrta_ros.domain.records import Receipt
from irmrta_ros.editing.preview import DispatchView
from irmrta_ros.nodes.base import BaseNode
from irmrta_ros.nodes.rviz.calls import AllocatorCalls
from irmrta_ros.nodes.rviz.markers import scene
from irmrta_ros.nodes.rviz.menus import Menus
from irmrta_ros.sites.routes import Routes

PERIOD = 0.1
ROBOTS_PER_PERIOD = 25  # larger fleets are drawn less often
LIFETIME = 3.0  # seconds beyond that, so that a dead allocator leaves no picture that looks live


class Viewer:
    """Call `draw` every PERIOD."""

    def __init__(self, node: BaseNode, command: Callable[..., Receipt]) -> None:
        self._markers, self._calls = node.publisher("markers"), AllocatorCalls(node, command)
        self._menus, self._due = Menus(node, self._calls), 0.0

    def draw(self, world: World | None, view: DispatchView, routes: Routes | None) -> None:
        """`routes` are a site's."""
        self._calls.collect()
        self._menus.follow(world, view)
        if world and time.monotonic() >= self._due and self._markers.get_subscription_count():
            pause = PERIOD * (len(world.robots) // ROBOTS_PER_PERIOD)
            self._due, session = time.monotonic() + pause, self._menus.session
            self._markers.publish(scene(world, view, routes, session, LIFETIME + pause))
