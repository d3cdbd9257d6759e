"""A site's orders as the fleet hears them. The simulator and the bridge share this."""

from collections.abc import Collection, Iterable, Sequence
from typing import Any

import numpy as np

from irmrta_ros.domain import RobotState, World
from irmrta_ros.domain.progress import Attempt
from irmrta_ros.domain.tasks import Task, TaskList, TaskState
from irmrta_ros.sites.routes import Route, Routes
from irmrta_ros.sites.site import Site

TASK_RADIUS = 0.25  # as a target in a world


class FleetOrders:
    """What each robot is to do, from three topics that arrive in any order.

    An attempt that has ended is reported until the queue has closed its ticket, and until then
    its task is left out of the world. So it is neither lost nor made twice.
    """

    def __init__(self, attempts: Iterable[Attempt] = ()) -> None:
        self.attempts = {attempt.ticket: attempt for attempt in attempts}
        self.open: dict[str, TaskState] = {}
        self.pairs: dict[str, str] = {}
        self.round, self.listed = 0, False  # `listed`: whether the queue has been heard
        self._routes: dict[str, Route] = {}

    def on_tasks(self, listed: TaskList) -> None:
        """Take in the queue."""
        self.open = {state.task.name: state for state in listed.tasks if state.state.open}
        self.listed = True
        tickets = {(state.ticket, name) for name, state in self.open.items()}
        self.attempts = {n: x for n, x in self.attempts.items() if (n, x.task) in tickets}

    def follow(self, pairs: Iterable[tuple[str, str]], round_number: int) -> None:
        """Replace the pairs under way with these (robot, task) names."""
        self.pairs, self.round = dict(pairs), max(self.round, round_number)

    def on_routes(self, routes: Routes) -> None:
        """Take in the routes."""
        self._routes = {route.robot: route for route in routes.routes}

    def task_of(self, robot: str) -> TaskState | None:
        """The task that a robot is sent to, unless that attempt is over."""
        state, route = self.open.get(self.pairs.get(robot, "")), self._routes.get(robot)
        if not state or state.ticket in self.attempts:
            return None
        # An order has only the task's name. The route tells which attempt it was for.
        replaced = route and route.task == state.task.name and route.ticket != state.ticket
        return None if replaced else state

    def tickets(self) -> dict[str, int]:
        """The attempt that each robot is on."""
        return {robot: state.ticket for robot in self.pairs if (state := self.task_of(robot))}

    def route_of(self, robot: str) -> Route | None:
        """The route to that task or, if it has none, home. With no route it must stand still."""
        route, state = self._routes.get(robot), self.task_of(robot)
        wanted = (state.task.name, state.ticket) if state else ("", 0)
        return route if route and route.points and (route.task, route.ticket) == wanted else None

    def must_stand(self, robot: str) -> bool:
        """Whether a robot has a route with no points: it is stopped, or it has no way."""
        return robot in self._routes and not self._routes[robot].points

    def end(self, robot: str, success: bool, message: str = "") -> Attempt | None:
        """Note that a robot's attempt is over, if it was making one."""
        if not (state := self.task_of(robot)):
            return None
        attempt = Attempt(state.ticket, state.task.name, robot, success, message)
        self.attempts[state.ticket] = attempt
        return attempt

    def world(
        self,
        site: Site,
        states: Sequence[RobotState],
        positions: np.ndarray,
        withheld: Collection[int] = (),
        **totals: int,
    ) -> World:
        """The world, with the robots in these states and places, and without `withheld` tickets."""
        closed = {*self.attempts, *withheld}
        tasks = [state.task for state in self.open.values() if state.ticket not in closed]
        goals = [state.task.name if (state := self.task_of(name)) else "" for name in site.robots]
        ready = [state == RobotState.READY for state in states]
        goals = [goal if able else "" for goal, able in zip(goals, ready, strict=True)]
        return site_world(site, tasks, states, positions, goals, round=self.round, **totals)


def site_world(
    site: Site,
    tasks: Sequence[Task],
    states: Sequence[RobotState],
    positions: np.ndarray,
    goals: Sequence[str],
    **counts: int,
) -> World:
    """The world of a site's robots and these tasks."""
    robots = site.description.robots
    return World(
        frame=site.description.frame,
        arena=site.ground.map.shown.bounds,
        damage_steepness=1.0,  # the capture model's, which has no meaning here
        robots=tuple(site.robots),
        robot_states=tuple(states),
        robot_targets=tuple(goals),
        robot_positions=positions,
        robot_radii=np.array([robot.radius for robot in robots]),
        robot_speeds=np.array([robot.speed for robot in robots]),
        robot_repair_costs=np.array([robot.repair_cost for robot in robots]),
        **(as_targets(tasks) | {"round": 0} | counts),
    )


def as_targets(tasks: Sequence[Task]) -> dict[str, Any]:
    """The fields of a world in which tasks stand as still targets."""
    return {
        "targets": tuple(task.name for task in tasks),
        "target_positions": np.array([task.at for task in tasks]),
        "target_velocities": np.zeros((len(tasks), 2)),
        "target_radii": np.full(len(tasks), TASK_RADIUS),
        "target_values": np.array([task.value for task in tasks]),
    }
