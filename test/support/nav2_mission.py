"""A site's whole system in simulated time, with the bridge and a robot that drives as Nav2 does."""

import numpy as np

from irmrta_ros.domain.progress import Activity
from irmrta_ros.fleet.driver import Driver
from irmrta_ros.fleet.frames import Frames
from irmrta_ros.fleet.locating import Locator, Pose, Report
from irmrta_ros.fleet.ports import GoalReport, GoalState
from irmrta_ros.fleet.robot import Robot
from irmrta_ros.fleet.site_fleet import SiteFleet
from irmrta_ros.fleet.store import BridgeStore
from irmrta_ros.system import settings
from irmrta_ros.system.fleet import BridgeSide
from support import nav2_motion
from support.small_sites import SiteMission

PERIOD = 0.1
ENDINGS = {
    nav2_motion.SUCCEEDED: GoalState.SUCCEEDED,
    nav2_motion.NO_CONTROL: GoalState.FAILED,
    nav2_motion.NO_PATH: GoalState.BLOCKED,
}


class SimulatedNavigator:
    """`way` is "route", "pose" or "topic". The real actions are in test/processes/test_nav2.py."""

    def __init__(self, motion, way):
        self.motion, self.name, self.state = motion, way, GoalState.UNKNOWN
        self.takes_routes = way == "route"
        self.answers = self.confirmed = way != "topic"

    def ready(self):
        return True

    def go(self, poses, now):
        period = nav2_motion.REPLAN_ROUTE if self.takes_routes else nav2_motion.REPLAN_POSE
        self.motion.take([complex(*pose[:2]) for pose in poses], period)
        self.state = GoalState.ACCEPTED

    def answer(self, now):
        if not self.answers:
            return GoalReport(GoalState.SENT)
        return GoalReport(self.state, recoveries=self.motion.recoveries)

    def stop(self, here, now):
        self.motion.stop()
        return True

    def drives_for_us(self):
        return False

    def drive(self, at):
        """Where the robot is a PERIOD later."""
        if not self.motion.goals:
            return at
        move, ending = self.motion.step(at, PERIOD)
        if ending is not None:
            self.state = ENDINGS[ending]
            self.motion.stop()
        return at + move


class Nav2Mission(SiteMission):
    """For a site's first robot, which really drives at `speed`, by default that of its file."""

    def __init__(self, folder, site, pallets=(), way="route", speed=None, **options):
        self.spec = site.description.robots[0]
        costmap = nav2_motion.Costmap(site.ground.map, pallets)
        self.motion = nav2_motion.Motion(speed or self.spec.speed, costmap)
        self.navigator, self.at = SimulatedNavigator(self.motion, way), complex(*self.spec.at)
        self.track, self.warnings = [], []
        super().__init__(folder, site, **options)
        self.loop.watchers.append(self._note)

    progress = property(lambda self: self.loop.latest["progress"])

    def make_fleet(self, seed):
        link, loop, store = self.site.description, self.loop, BridgeStore(self.folder)
        self.locator = Locator(link, Frames(), "base_link", ("odom", "amcl_pose"))
        driver = Driver(link, self.spec.speed, [self.navigator])
        robots = [Robot(self.spec.name, link, self.locator, driver)]
        fleet = SiteFleet(self.site, robots, store, loop.now(), loop.wall_time)
        side = BridgeSide(loop, settings.defaults(settings.FLEET_BRIDGE), fleet, loop.now)
        side.cleanup.callback(store.close)
        return side

    def step(self):
        for _ in range(round(0.5 / PERIOD)):
            self.at, now = self.navigator.drive(self.at), self.loop.now()
            self.track.append((self.at.real, self.at.imag))
            self.locator.on_odometry(Report("map", Pose(*self.track[-1]), now, now))
            self.loop.step(PERIOD)

    def is_home(self):
        idle = self.progress.activities == (Activity.IDLE,)
        return idle and self.site.at_home(self.spec, self.track[-1])

    def trip(self, task):
        """Add a task; and return it once it has closed, and the robot is home."""
        self.add(task)
        self.run(until=lambda: not self.task(task.name).state.open)
        self.run(until=self.is_home)
        return self.task(task.name)

    def seconds_in(self, hazard=0):
        return PERIOD * float(np.sum(self.site.strengths(self.track)[:, hazard]))

    def _note(self, topic, record):
        if topic == "events" and record.level:
            self.warnings.append(record.message)
