"""Small sites, and a whole mission on one with no ROS."""

from dataclasses import replace

import numpy as np

from irmrta_ros.domain.records import Assignment
from irmrta_ros.maps.grid import FULL, Grid
from irmrta_ros.maps.ground import Ground
from irmrta_ros.sites.coordinator import SiteCoordinator
from irmrta_ros.sites.description import SiteDescription, SiteRobot
from irmrta_ros.sites.queue import TaskQueue
from irmrta_ros.sites.routing import Costs
from irmrta_ros.sites.simulation import SiteSimulation
from irmrta_ros.sites.site import Site
from support.mission import Mission


def floor(*walls, resolution=0.25, size=(20, 10)):
    """A grid with walls given as (left, bottom, right, top)."""
    width, height = (round(side / resolution) for side in size)
    values = np.zeros((height, width), np.int8)
    for wall in walls:
        left, bottom, right, top = (round(side / resolution) for side in wall)
        values[bottom:top, left:right] = FULL
    return Grid(resolution, (0.0, 0.0), width, height, values)


def robot(name="ant", at=(1.1, 5.1), **keys):
    return SiteRobot(**{"name": name, "at": at, "radius": 0.3, "speed": 1.0} | keys)


def site(grid=None, robots=(), keepout=None, **keys):
    description = SiteDescription("map.yaml", tuple(robots) or (robot(),), **keys)
    return Site(description, Ground(grid or floor(), keepout), {})


class SiteMission(Mission):
    """An coordinator and a simulation as well, wired as the topics wire them."""

    def __init__(self, folder, site, **dispatch):
        self.site, self.coordinator = site, None
        self.fleet = SiteSimulation(site, step=0.5)
        super().__init__(folder, dispatch=dispatch)

    def restart_allocator(self):
        if self.coordinator:
            self.coordinator.queue.close()
        queue = TaskQueue(self.folder, self.site.description.attempts)
        self.coordinator = SiteCoordinator(self.site, queue, Costs())
        self.dispatching = replace(self.dispatching, model=self.coordinator.model)
        self._order = None
        super().restart_allocator()

    def follow(self, plan):
        self.fleet.fleet_orders.follow(plan.under_way, plan.round)

    def step(self):
        self.fleet.step()
        self.now += self.fleet.step_length
        self.coordinator.report(self.fleet.progress(), self.dispatcher.abandon)
        self.dispatcher.observe(self.coordinator.screen(self.fleet.world()), self.now)
        self.plan = self.sync()
        self.listed = self.coordinator.tasks(self.plan, self.dispatcher.why_waiting)
        self.fleet.fleet_orders.on_tasks(self.listed)
        if (order := self.coordinator.wanted_routes(self.plan)) != self._order:
            self._order = order
            self.fleet.fleet_orders.on_routes(self.coordinator.route_work(order)())

    def run(self, seconds=0.0, until=lambda: False):
        """For so long; or until a condition holds, which it must within 300 s."""
        for _ in range(round(2 * (seconds or 300))):
            self.step()
            if until():
                return
        assert seconds, self.listed

    def task(self, name):
        return next(state for state in self.listed.tasks if state.task.name == name)

    def place(self, robot=0):
        return self.fleet.world().robot_positions[robot]

    def is_out(self, robot, task):
        return Assignment(robot, task) in self.plan.under_way
