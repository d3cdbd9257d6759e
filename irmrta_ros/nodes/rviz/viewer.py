"""The allocator's service to RViz. It costs nothing while nobody watches."""

import time
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any

from irmrta_ros.domain import World
from irmrta_ros.domain.records import Assignment, Phase
from irmrta_ros.editing.preview import DispatchView, pair_kinds
from irmrta_ros.nodes.base import BaseNode
from irmrta_ros.nodes.rviz.calls import AllocatorCalls
from irmrta_ros.nodes.rviz.markers import SiteView, scene
from irmrta_ros.nodes.rviz.menus import Menus
from irmrta_ros.system.allocator import AllocatorSide
from irmrta_ros.system.site_allocator import RouteReply, SiteAllocatorSide

PERIOD = 0.1
ROBOTS_PER_PERIOD = 25  # larger fleets are drawn less often, unless there is news
LIFETIME = 3.0  # seconds beyond that, so that a dead allocator leaves no picture that looks live


class Viewer:
    """Call `draw` every PERIOD. `send_maps` is called when a viewer needs them again."""

    def __init__(self, node: BaseNode, side: AllocatorSide, send_maps: Callable[[], None]) -> None:
        self._node, self._side, self._markers = node, side, node.publisher("markers")
        self._calls = AllocatorCalls(node, self._call)
        self._menus, self._due = Menus(node, self._calls, self._view, send_maps), 0.0
        self._asked: dict[tuple[Assignment, int], Future[RouteReply]] = {}  # by pair and round
        self._drawn_news: object = None

    def draw(self, silent_supervisor: bool) -> None:
        """Answer the clicks, and publish the scene."""
        side, world = self._side, self._side.dispatcher.fleet.world
        self._calls.collect()
        self._menus.follow(world)
        news = self._news()
        due = time.monotonic() >= self._due or news != self._drawn_news
        if world and due and self._markers.get_subscription_count():
            self._drawn_news = news
            pause = PERIOD * (len(world.robots) // ROBOTS_PER_PERIOD)
            self._due, session = time.monotonic() + pause, self._menus.session
            site = self._site_view(side, world) if isinstance(side, SiteAllocatorSide) else None
            view, lifetime = self._view(), LIFETIME + pause
            self._markers.publish(scene(world, view, site, session, lifetime, silent_supervisor))

    def _news(self) -> object:
        """What the next click may answer, and so has to be seen first."""
        plan, session = self._side.plan, self._menus.session
        proposal = (plan.round, plan.parameters.revision) if plan.state == Phase.PROPOSED else None
        return proposal, session.notice, session.question

    def _view(self) -> DispatchView:
        return DispatchView(self._side.plan, self._side.status, self._side.dispatcher.round)

    def _call(self, service: str, **fields: Any) -> Any:
        reply = self._side.serves[service](**fields)
        self._node.guarded(self._side.advance, service)()
        return reply

    def _site_view(self, side: SiteAllocatorSide, world: World) -> SiteView:
        """With the routes of the edit's pairs too, once those have been planned."""
        known = (*side.routes.proposed, *side.routes.routes)
        routes, asked = {Assignment(route.robot, route.task): route for route in known}, {}
        for pair, kind in pair_kinds(side.plan, self._menus.session.draft).items():
            if kind == "added" and pair not in routes and pair.target in world.targets:
                key = pair, side.plan.round
                call = asked[key] = self._asked.get(key) or side.serves["plan_route"](*pair)
                if call.done() and not call.exception():
                    routes[pair] = call.result().route
        self._asked = asked
        return SiteView(side.coordinator.model.facts, routes)
