"""`irmrta allocate`."""

from argparse import Namespace
from dataclasses import replace
from pathlib import Path
from typing import Any

from irmrta_ros.cli import display
from irmrta_ros.cli.common import SUCCESS, print_json
from irmrta_ros.cli.inputs import parse_suggestion
from irmrta_ros.cli.offline import add_offline_verb, prepare
from irmrta_ros.cli.site_estimate import plot_routes
from irmrta_ros.dispatch.reasons import credit_habits, explain
from irmrta_ros.domain.events import Event
from irmrta_ros.domain.ranks import ranked
from irmrta_ros.domain.records import Revision, WaitReason, spell
from irmrta_ros.files.text import notices
from irmrta_ros.habits import Learner
from irmrta_ros.storage.codec import plain

FIELDS = "assignments", "assessment", "picks", "waiting", "proven"


def register(verbs: Any) -> None:
    add = add_offline_verb(verbs, "allocate", allocate).add_argument
    add(
        "--pin", action="append", default=[], metavar="ROBOT:TARGET", help="keep a pair; repeatable"
    )
    add(
        "--habits",
        type=Path,
        metavar="FILE",
        help="from `irmrta learn --save`; its parameters and strategy replace the options'",
    )


def allocate(options: Namespace) -> int:
    """Allocate a problem from a file."""
    frozen, revision = prepare(options)
    pins = parse_suggestion(options.pin)
    notes: tuple[Event, ...] = ()
    if options.habits:
        learner = Learner.load(options.habits)
        habitless = replace(frozen, strategy=learner.strategy)
        problem = learner.taste.applied_to(frozen.problem)
        problem = ranked(problem, frozen.ranks, learner.parameters.alpha, learner.strategy)
        frozen = replace(habitless, problem=problem)
        revision = Revision(**vars(learner.parameters))
    allocation = frozen.allocate(revision.values, pins, options.deadline)
    plan = explain(frozen, revision, allocation, pins)
    if options.habits and learner.taste.weights:
        plan, notes = credit_habits(habitless, plan, learner.taste, options.deadline)
    if options.site_estimate:
        unreachable = options.site_estimate.why_unreachable
        waiting = (
            unreachable(w.target) if w.reason == WaitReason.UNREACHABLE else w for w in plan.waiting
        )
        plan = replace(plan, waiting=tuple(waiting))
    if options.json:
        fields = {name: plain(getattr(plan, name)) for name in FIELDS} | {"gap": allocation.gap}
        print_json(fields | {"parameters": vars(revision.values), "habit_picks": plain(notes)})
    else:
        short = f"it lacks {allocation.gap:.3%} of the best reward"
        note = "" if plan.proven else f" (not proven best within the deadline; {short} at most)"
        details = display.allocation_lines(plan.picks, plan.waiting, plan.assessment)
        print(
            f"Allocation: {spell(plan.assignments)}{note}",
            *details,
            *display.habit_lines(notes),
            sep="\n",
        )
    if options.site_estimate and plan.waiting:
        tasks = options.site_estimate.model.facts.tasks
        if any(tasks[item.target].task.deadline for item in plan.waiting):
            notices.info("one round knows nothing of time; `irmrta plan` heeds the deadlines")
    if options.plot and options.site_estimate:
        plot_routes(options.site_estimate, options.plot, plan.assignments, "The allocation")
    elif options.plot:
        from irmrta_ros.cli.plot import plot  # Matplotlib is slow to import

        plot(options.plot, frozen, plan.assignments, pins, revision.values)
    return SUCCESS
