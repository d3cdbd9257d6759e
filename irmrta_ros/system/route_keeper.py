"""Keeps the fleet's routes up to date. They are planned on the model's worker."""

from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import replace

from irmrta_ros.domain.records import AllocatorState
from irmrta_ros.domain.worker import Worker
from irmrta_ros.sites.coordinator import SiteCoordinator
from irmrta_ros.sites.route_book import WantedRoutes
from irmrta_ros.sites.routes import Route, Routes


class RouteKeeper:
    """`publish` is given the routes at each update, as soon as there are any."""

    def __init__(
        self, coordinator: SiteCoordinator, worker: Worker, publish: Callable[[Routes], None]
    ) -> None:
        self._coordinator, self._worker, self._publish = coordinator, worker, publish
        self._planned: Routes | None = None
        self._wanted: WantedRoutes | None = None
        self._pending: Future[Routes] | None = None

    def update(self, plan: AllocatorState, stopped: bool) -> None:
        """Begin the planning that is called for. `stopped` is whether the whole fleet is."""
        coordinator = self._coordinator
        try:
            self._collect()
            # Before the first world, a restarted allocator would take the robots' routes away.
            ready = coordinator.places and not self._pending
            if ready and (wanted := coordinator.wanted_routes(plan)) != self._wanted:
                self._wanted = wanted
                self._pending = self._worker(
                    coordinator.route_book.work(wanted, coordinator.places)
                )
                self._collect()
        finally:
            if routes := self._standing_still() if stopped else self._planned:
                self._publish(routes)

    def _collect(self) -> None:
        if not (self._pending and self._pending.done()):
            return
        finished, self._pending = self._pending, None
        if finished.exception():
            self._wanted = None  # so that it is tried again
        self._planned = finished.result()

    def _standing_still(self) -> Routes:
        """A stop cannot wait for the worker, so each stopped robot gets an empty route here."""
        planned, stopped = self._planned or Routes(), self._coordinator.stopped
        others = (route for route in planned.routes if route.robot not in stopped)
        return replace(planned, routes=(*others, *map(Route, sorted(stopped))))
