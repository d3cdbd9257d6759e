"""What the simulator and the fleet bridge have in common, as the allocator sees them."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import irmrta_ros.msg as msg
from irmrta_ros.domain.progress import Progress
from irmrta_ros.domain.records import Assignments
from irmrta_ros.domain.tasks import TaskList
from irmrta_ros.domain.world import Outcome, World
from irmrta_ros.nodes.base import BaseNode
from irmrta_ros.nodes.convert import to_message
from irmrta_ros.sites.fleet_orders import FleetOrders
from irmrta_ros.sites.routes import Routes
from irmrta_ros.storage.codec import build
from irmrta_ros.system.settings import Setting


class FleetSide(BaseNode):
    """Follows `allocation`, and publishes `world` and `outcomes`."""

    def __init__(self, name: str, settings: Sequence[Setting]) -> None:
        super().__init__(name, settings)
        self._worlds, self._outcomes = self.publisher("world"), self.publisher("outcomes")
        self._progress = self.publisher("progress")

    def on_orders(self, follow: Callable[[Assignments, int], None]) -> None:
        """Pass on the pairs under way, and the round, of every allocation."""

        def receive(message: Any) -> None:
            # A restarted allocator knows what is under way only once it has seen a world.
            if message.round or not message.world_stale:
                follow(build(Assignments, message.under_way), message.round)

        self.listen("allocation", receive)

    def on_site_orders(self, fleet_orders: FleetOrders) -> None:
        """Pass on a site's tasks and routes."""
        self.listen("tasks", lambda message: fleet_orders.on_tasks(build(TaskList, message)))
        self.listen("routes", lambda message: fleet_orders.on_routes(build(Routes, message)))

    def tell(
        self,
        world: World,
        outcomes: Iterable[Outcome],
        stamp: Any,
        progress: Progress | None = None,
    ) -> None:
        """Publish what has happened, and how things stand."""
        if progress:
            self._progress.publish(to_message(msg.Progress, progress))
        for outcome in outcomes:
            self._outcomes.publish(to_message(msg.Outcome, outcome, stamp=stamp))
        self._worlds.publish(to_message(msg.World, world, stamp=stamp))
