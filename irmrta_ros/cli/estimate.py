"""`irmrta estimate`, and a site as a problem for the other offline verbs."""

import json
from argparse import Namespace
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from irmrta_ros.cli import display
from irmrta_ros.cli.common import SUCCESS, add_verb
from irmrta_ros.cli.progress import progress_bar
from irmrta_ros.core import Problem
from irmrta_ros.core.risk import Floats
from irmrta_ros.core.wording import count, figure
from irmrta_ros.dispatch.availability import Names
from irmrta_ros.dispatch.freezing import Snapshot, freeze_world, why_unreachable
from irmrta_ros.dispatch.outlook import Outlook
from irmrta_ros.domain import RobotState
from irmrta_ros.domain.records import Assignment, Assignments, WaitingTarget
from irmrta_ros.files.site_file import read_site
from irmrta_ros.sites.errands import site_world
from irmrta_ros.sites.model import Facts, SiteModel
from irmrta_ros.sites.records import TaskState
from irmrta_ros.sites.routing import Costs, Routing
from irmrta_ros.sites.site import Site

AT_REST = Snapshot({}, frozenset(), (), Names(), Names(), 0.0)


@dataclass(frozen=True)
class Survey:
    """A site as it starts: every robot at home, and every task just added."""

    model: SiteModel
    outlook: Outlook
    problem: Problem

    @staticmethod
    def of(site: Site) -> "Survey":
        """Estimate it, with a progress bar."""
        tasks, homes = site.description.tasks, [robot.at for robot in site.description.robots]
        states = {task.name: TaskState(task, due=task.deadline or np.inf) for task in tasks}
        model = SiteModel(Facts(site, states), Costs(), Routing(progress_bar))
        ready = [RobotState.READY] * len(homes)
        outlook = Outlook(model, site_world(site, tasks, ready, np.array(homes), [""] * len(homes)))
        return Survey(model, outlook, freeze_world(outlook, AT_REST))

    def why_unreachable(self, task: str) -> WaitingTarget:
        """The reason for a task that no robot may take."""
        return why_unreachable(self.outlook, AT_REST, task)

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


def register(verbs: Any) -> None:
    add = add_verb(verbs, "estimate", estimate).add_argument
    add("site", type=Path, metavar="SITE", help="a site file")
    add("--json", action="store_true", help="print a problem file")
    add("--plot", type=Path, metavar="FILE", help="draw each task's best route as PNG, SVG or PDF")


def estimate(options: Namespace) -> int:
    """Work out what each robot would earn and risk on each task of a site. Needs no ROS."""
    survey = Survey.of(read_site(options.site))
    problem = survey.problem
    best = dict(enumerate(problem.log_scores(1.0).argmax(axis=0).tolist()))
    best = {task: robot for task, robot in best.items() if problem.allowed[robot, task]}
    print(_json(problem) if options.json else _text(survey, best))
    if options.plot:
        pairs = tuple(Assignment(problem.robots[r], problem.targets[t]) for t, r in best.items())
        survey.plot(options.plot, pairs, "Each task's best robot, and its route")
    return SUCCESS


def _json(problem: Problem) -> str:
    """A problem file. A forbidden pair has the reward 0."""
    names = {key: getattr(problem, key) for key in ("robots", "targets", "kinds")}
    matrices = {"rewards": problem.rewards.tolist(), "survival": problem.survival.tolist()}
    features = {name: matrix.tolist() for name, matrix in problem.features.items()}
    return json.dumps(names | matrices | {"features": features})


def _text(survey: Survey, best: dict[int, int]) -> str:
    problem, unreachable = survey.problem, []
    rows = [("task", "robots that can go", "best", "distance", "time", "no damage", "reward")]
    for task, name in enumerate(problem.targets):
        if task not in best:
            unreachable.append(f"  {name} waits: {survey.why_unreachable(name).message}")
            continue
        pair = best[task], task
        distance, time = (problem.features[key][pair] for key in ("distance", "time"))
        figures = f"{distance:.1f} m", f"{time:.0f} s", f"{problem.survival[pair]:.1%}"
        able = str(problem.allowed[:, task].sum())
        rows.append(
            (name, able, problem.robots[pair[0]], *figures, figure(round(problem.rewards[pair], 1)))
        )
    headline = f"{count(len(problem.robots), 'robot')}, {count(len(problem.targets), 'task')}"
    return "\n".join([headline, *(display.table(rows) if best else ()), *unreachable])
