"""`irmrta estimate`."""

import json
from argparse import Namespace
from pathlib import Path
from typing import Any

from irmrta_ros.cli import display
from irmrta_ros.cli.common import SUCCESS, add_verb
from irmrta_ros.cli.site_estimate import estimate_site, plot_routes
from irmrta_ros.core import Problem
from irmrta_ros.core.wording import count, figure
from irmrta_ros.domain.records import Assignment
from irmrta_ros.files.site_file import read_site
from irmrta_ros.system.site_estimate import SiteEstimate


def register(verbs: Any) -> None:
    add = add_verb(verbs, "estimate", estimate).add_argument
    add("site", type=Path, metavar="SITE", help="a site file")
    add("--json", action="store_true", help="print a problem file")
    add("--plot", type=Path, metavar="FILE", help="draw each task's best route as PNG, SVG or PDF")


def estimate(options: Namespace) -> int:
    """Work out what each robot would earn and risk on each task of a site."""
    site_estimate = estimate_site(read_site(options.site))
    problem = site_estimate.problem
    best = dict(enumerate(problem.log_scores(1.0).argmax(axis=0).tolist()))
    best = {task: robot for task, robot in best.items() if problem.allowed[robot, task]}
    print(_json(problem) if options.json else _text(site_estimate, best))
    if options.plot:
        pairs = tuple(Assignment(problem.robots[r], problem.targets[t]) for t, r in best.items())
        plot_routes(site_estimate, options.plot, pairs, "Each task's best robot, and its route")
    return SUCCESS


def _json(problem: Problem) -> str:
    """A problem file. A forbidden pair has the reward 0."""
    names = {key: getattr(problem, key) for key in ("robots", "targets", "kinds")}
    matrices = {
        "rewards": problem.rewards.clip(min=0).tolist(),
        "survival": problem.survival.tolist(),
    }
    features = {name: matrix.tolist() for name, matrix in problem.features.items()}
    return json.dumps(names | matrices | {"features": features})


def _text(site_estimate: SiteEstimate, best: dict[int, int]) -> str:
    problem, unreachable = site_estimate.problem, []
    rows = [("task", "robots that can go", "best", "distance", "time", "no damage", "reward")]
    for task, name in enumerate(problem.targets):
        if task not in best:
            unreachable.append(f"  {name} waits: {site_estimate.why_unreachable(name).message}")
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
