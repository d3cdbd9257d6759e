"""Which route each robot has, and which it needs."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from irmrta_ros.domain.world import Point
from irmrta_ros.sites.model import SiteModel
from irmrta_ros.sites.routes import Route, Routes
from irmrta_ros.sites.site import Site

Places = Mapping[str, Point]  # where each robot is


class RouteRequest(NamedTuple):
    """Where a robot is to go: to one attempt at a task or, with no task, home."""

    robot: str
    task: str = ""
    ticket: int = 0
    goal: Point | None = None
    strayed_to: Point | None = None  # which calls for a new route
    ordered: bool = False  # see `Route`


@dataclass(frozen=True)
class WantedRoutes:
    """Two are equal if the same routes serve both."""

    site: Site
    followed: tuple[RouteRequest, ...]
    proposed: tuple[RouteRequest, ...]


class RouteBook:
    """A robot keeps its route until its goal or a layer changes, or it strays from the route.

    Routes are planned on the model's worker, so `work` and `preview` return what that is to do.
    """

    def __init__(self, model: SiteModel) -> None:
        self._model = model
        self._routes: dict[tuple[Site, RouteRequest], Route] = {}

    @property
    def routes(self) -> list[Route]:
        """The routes that robots are to follow."""
        return list(self._routes.values())

    def stranded(self) -> list[str]:
        """The robots that have no way home."""
        return [route.robot for route in self.routes if not (route.task or route.points)]

    def wanted(
        self, followed: Iterable[RouteRequest], proposed: Iterable[RouteRequest], places: Places
    ) -> WantedRoutes:
        """These requests; renewed for each robot that is too far from its route to join it."""
        site, requests = self._model.facts.site, []
        known = {(r.robot, r.ticket): (request, r) for (_, request), r in self._routes.items()}
        for request in followed:
            current, route = known.get((request.robot, request.ticket), (request, None))
            robot, place = site.robots[request.robot], places.get(request.robot)
            if route and place and site.off_route(robot, place, route):
                current = request._replace(strayed_to=place)
            requests.append(current._replace(ordered=request.ordered))
        return WantedRoutes(site, tuple(requests), tuple(proposed))

    def work(self, wanted: WantedRoutes, places: Places) -> Callable[[], Routes]:
        """The planning of the routes that are wanted."""

        def plan() -> Routes:
            site, known = wanted.site, self._routes
            self._routes = {
                (site, request): known.get((site, request)) or self._route(site, request, places)
                for request in wanted.followed
            }
            proposed = tuple(self._route(site, request, places) for request in wanted.proposed)
            return Routes(tuple(self._routes.values()), proposed)

        return plan

    def preview(self, request: RouteRequest, places: Places) -> Callable[[], Route]:
        """The planning of one route that an operator is thinking of."""
        site = self._model.facts.site
        return lambda: self._route(site, request, places)

    def _route(self, site: Site, request: RouteRequest, places: Places) -> Route:
        robot = site.robots[request.robot]
        start = places.get(request.robot, robot.at)
        points = self._model.routing.route(site, self._model.costs, robot, start, request.goal)
        flat = tuple(points.ravel().tolist())
        return Route(request.robot, request.task, request.ticket, flat, request.ordered)
