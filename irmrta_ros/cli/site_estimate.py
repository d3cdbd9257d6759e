"""A site as a problem, for the offline verbs."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from irmrta_ros.cli.progress import progress_bar
from irmrta_ros.core import Problem
from irmrta_ros.core.risk import Floats
from irmrta_ros.dispatch.estimate import WorldEstimate
from irmrta_ros.dispatch.freezing import Snapshot, freeze_world, why_unreachable, world_notes
from irmrta_ros.domain import RobotState
from irmrta_ros.domain.records import Assignment, Assignments, WaitingTarget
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
    def of(site: Site) -> "SiteEstimate":
        """Estimate it, with a progress bar."""
        tasks, homes = site.description.tasks, [robot.at for robot in site.description.robots]
        states = {task.name: occurrence(TaskState(task), -task.not_before) for task in tasks}
        model = SiteModel(Facts(site, states), Costs(), Routing(progress_bar))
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

    def plot(self, path: Path, pairs: Assignments, title: str) -> None:
        """Draw the map, the hazards and these pairs' routes."""
        from irmrta_ros.cli.site_plot import plot_site  # Matplotlib is slow to import

        routes = {pair: self.route(pair) for pair in pairs}
        plot_site(path, self.model.facts.site, routes, title)
