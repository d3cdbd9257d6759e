"""A site as a problem, for the offline verbs and the site editor."""

from dataclasses import dataclass

import numpy as np

from irmrta_ros.core import Problem
from irmrta_ros.core.risk import Floats
from irmrta_ros.dispatch.estimate import WorldEstimate
from irmrta_ros.dispatch.freezing import Snapshot, freeze_world, why_unreachable, world_notes
from irmrta_ros.domain import RobotState
from irmrta_ros.domain.records import Assignment, WaitingTarget
from irmrta_ros.domain.round import RoundNotes
from irmrta_ros.domain.tasks import TaskState
from irmrta_ros.sites.fleet_orders import site_world
from irmrta_ros.sites.model import Facts, SiteModel
from irmrta_ros.sites.routing import Costs, Routing
from irmrta_ros.sites.schedules import occurrence
from irmrta_ros.sites.site import Site


@dataclass(frozen=True)
class SiteEstimate:
    """A site as it starts: every robot at home, and every task as its time has just come."""

    model: SiteModel
    estimate: WorldEstimate
    problem: Problem

    @staticmethod
    def of(site: Site, routing: Routing) -> "SiteEstimate":
        """Estimate it."""
        tasks, homes = site.description.tasks, [robot.at for robot in site.description.robots]
        states = {task.name: occurrence(TaskState(task), -task.not_before) for task in tasks}
        model = SiteModel(Facts(site, states), Costs(), routing)
        ready = [RobotState.READY] * len(homes)
        world = site_world(site, tasks, ready, np.array(homes), [""] * len(homes))
        estimate = WorldEstimate(model, world, site.description.named_rules)
        return SiteEstimate(model, estimate, freeze_world(estimate, Snapshot()))

    def notes(self) -> RoundNotes:
        """Why each forbidden pair is so."""
        return world_notes(self.estimate, Snapshot(), self.problem)

    def why_unreachable(self, task: str) -> WaitingTarget:
        """The reason for a task that no robot may take."""
        return why_unreachable(self.estimate, Snapshot(), task)

    def route(self, pair: Assignment) -> Floats:
        """The points of the way there."""
        site, goal = self.model.facts.site, self.model.facts.tasks[pair.target].task.at
        robot = site.robots[pair.robot]
        return self.model.routing.route(site, self.model.costs, robot, robot.at, goal)
