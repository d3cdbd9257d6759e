"""`irmrta infer`."""

import shlex
from argparse import Namespace
from typing import Any

from irmrta_ros.cli import display
from irmrta_ros.cli.common import CENTRE_HELP, REFUSED, SUCCESS, print_json
from irmrta_ros.cli.inputs import add_pairs, parse_suggestion, read_problem
from irmrta_ros.cli.offline import add_offline_verb, prepare
from irmrta_ros.cli.site_estimate import plot_routes
from irmrta_ros.core import Bounds, Inference, InputError, Strategy, Weights
from irmrta_ros.core.inverse import DEFAULT_PIN_COST
from irmrta_ros.core.risk import DOMAINS
from irmrta_ros.domain.records import Reply, Suggestion
from irmrta_ros.domain.round import indexed
from irmrta_ros.files.problem_file import write_assignment
from irmrta_ros.files.text import located
from irmrta_ros.storage.codec import plain
from irmrta_ros.supervision.solving import LearningPolicy, SuggestionJob
from irmrta_ros.system.settings import SOLVER

LIVE_FIELDS = "round", "followed", "dropped", "forgotten_rounds"


def register(verbs: Any) -> None:
    parser = add_offline_verb(verbs, "infer", infer)
    add_pairs(parser)
    add = parser.add_argument_group("what a change costs, and how far it may go").add_argument
    weights = tuple(vars(Weights()).values())
    names, meaning = ("ALPHA", "BETA", "DELTA"), "the cost of a change of 1 (default: %(default)s)"
    add("--weights", type=float, nargs=3, default=weights, metavar=names, help=meaning)
    for name, span in vars(Bounds()).items():
        ends, meaning = ("LOW", "HIGH"), "default: %(default)s"
        add(f"--{name}-bounds", type=float, nargs=2, default=span, metavar=ends, help=meaning)
    meaning = "of each pair that --override forces (default: %(default)s)"
    add("--pin-cost", type=float, default=DEFAULT_PIN_COST, metavar="COST", help=meaning)
    add("--solver", choices=SOLVER.words, default=SOLVER.default, help="paper: its Algorithm 3")
    add(
        "--paper-depth",
        type=int,
        choices=range(1, 15),
        default=LearningPolicy.paper_depth,
        metavar="N",
        help="how often the paper's solver halves its ranges (default: %(default)s)",
    )
    add = parser.add_argument_group("several suggestions").add_argument
    add(
        "--also",
        action="append",
        nargs="+",
        default=[],
        metavar=("FILE", "ROBOT:TARGET"),
        help="an earlier problem and its suggestion; repeatable, oldest first",
    )
    add("--forget", action="store_true", help="leave out earlier suggestions that conflict")
    add("--centre", action="store_true", help=CENTRE_HELP)


def infer(options: Namespace) -> int:
    """Find the least change of parameters that gives your allocation."""
    frozen, revision = prepare(options)
    request = Suggestion(parse_suggestion(options.pairs), override=options.override)
    policy = LearningPolicy(
        Weights(*options.weights),
        Bounds(*(getattr(options, f"{name}_bounds") for name in DOMAINS)),
        options.pin_cost,
        deadline=options.deadline,
        solver=options.solver,
        paper_depth=options.paper_depth,
    )
    job = SuggestionJob(
        request, frozen, frozen.indexed(request.assignments), None, revision, (), policy
    )
    result = job.infer()
    if result.success and (options.also or options.centre):
        result = _with_earlier(job, result, options)
    reply = job.reply(result)
    if options.json:
        fields = {key: value for key, value in plain(reply).items() if key not in LIVE_FIELDS}
        print_json(fields | {"parameters": vars(result.parameters), "conflict": [*result.conflict]})
    else:
        print(display.reply_text(reply, _to_replay(reply, options.strategy)))
        if result.success and result.conflict:
            print("Forgotten:", ", ".join(options.also[at][0] for at in result.conflict))
    if options.plot and options.site_estimate:
        plot_routes(options.site_estimate, options.plot, request.assignments, "The suggestion")
    elif options.plot:
        from irmrta_ros.cli.plot import plot  # Matplotlib is slow to import

        learned = result.parameters if result.success else None
        suggested = (*frozen.kept, *request.assignments)
        plot(options.plot, frozen, suggested, reply.pinned, revision.values, learned, policy.bounds)
    return SUCCESS if reply.success else REFUSED


def _with_earlier(job: SuggestionJob, alone: Inference, options: Namespace) -> Inference:
    if options.solver == "paper":
        raise InputError("the paper's method takes one suggestion, and no --centre")
    earlier = []
    for file, *words in options.also:
        problem = read_problem(options, file)
        with located(file):
            earlier.append(
                (problem, indexed(problem.robots, problem.targets, parse_suggestion(words)))
            )
    return job.infer_with(earlier, alone, centre=options.centre, forget=options.forget)


def _to_replay(reply: Reply, strategy: str) -> list[str]:
    """What `irmrta allocate` needs, beside the parameters, to give the same allocation."""
    pins = [f"--pin={shlex.quote(write_assignment(pair))}" for pair in reply.pinned]
    return pins + ([] if strategy == Strategy.GREEDY else [f"--strategy {strategy}"])
