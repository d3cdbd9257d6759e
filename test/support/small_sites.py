"""Small sites, and a whole mission on one with no ROS."""

import numpy as np

from irmrta_ros.domain.records import Assignment
from irmrta_ros.maps.grid import FULL, Grid
from irmrta_ros.maps.ground import Ground
from irmrta_ros.sites.description import SiteDescription, SiteRobot
from irmrta_ros.sites.simulation import SiteSimulation
from irmrta_ros.sites.site import Site
from irmrta_ros.system import settings
from irmrta_ros.system.fleet import SimulatorSide
from irmrta_ros.system.site_allocator import SiteAllocatorSide
from support.mission import Mission, SlowWorker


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


def write_floor(folder):
    """The map of an empty floor, 20 by 10 m. Returns its file's name."""
    (folder / "m.pgm").write_bytes(b"P5 80 40 255 " + b"\xfe" * 3200)
    place, limits = (
        "resolution: 0.25, origin: [0, 0, 0]",
        "occupied_thresh: 0.65, free_thresh: 0.25",
    )
    (folder / "m.yaml").write_text(f"{{image: m.pgm, negate: 0, {place}, {limits}}}")
    return "m.yaml"


def write_site(folder, more=""):
    """A site file of that floor with one robot, and with these lines."""
    robots = "robots: [{name: ant, at: [1, 5], radius: 0.3, speed: 1}]"
    (path := folder / "site.yaml").write_text(f"map: {write_floor(folder)}\n{robots}\n{more}")
    return path


class SiteMission(Mission):
    """With a site's allocator, and its simulator as the fleet."""

    def __init__(self, folder, site, review=0.0, learning="least_change", seed=0, **dispatch):
        self.site, self.planner = site, SlowWorker(prompt=True)
        super().__init__(folder, review, seed, dispatch, SlowWorker(prompt=True), learning=learning)

    coordinator = property(lambda self: self.allocator.coordinator)
    listed = property(lambda self: self.loop.latest["tasks"])
    timetable = property(lambda self: self.loop.latest["timetable"])

    def make_fleet(self, seed):
        self.simulation = SiteSimulation(self.site, seed, step=0.5)
        return SimulatorSide(self.loop, settings.defaults(settings.SITE_SIMULATOR), self.simulation)

    def make_allocator(self):
        return SiteAllocatorSide(
            self.loop, self.allocating, self.folder, self.site, self.worker, self.planner
        )

    def restart_fleet(self):
        self.loop.remove(self.fleet)
        self.fleet = self.loop.join(self.make_fleet(0))

    def step(self):
        self.loop.step(0.5)

    def add(self, *tasks):
        return self.loop.call("add_tasks", tasks=tasks)

    def replace(self, task):
        """Cancel a task, and add this one of its name before the next round is ready."""
        self.worker.prompt = self.planner.prompt = False
        self.cancel(task.name)
        self.add(task)
        self.worker.prompt = self.planner.prompt = True
        while self.worker.work() or self.planner.work():
            self.sync()

    def cancel(self, name):
        return self.loop.call("cancel_task", name=name)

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
        return self.world().robot_positions[robot]

    def is_out(self, robot, task):
        return Assignment(robot, task) in self.plan.under_way
