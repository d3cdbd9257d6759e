"""What `irmrta allocate` and `irmrta infer` share. Neither needs ROS."""

import os
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from pathlib import Path
from typing import Any

from irmrta_ros.cli.common import add_verb, bounded, quantity
from irmrta_ros.cli.inputs import add_problem_options, read_problem
from irmrta_ros.core import RiskParameters, Strategy
from irmrta_ros.core.allocation import DEFAULT_DEADLINE
from irmrta_ros.domain.ranks import ranked
from irmrta_ros.domain.records import Revision
from irmrta_ros.domain.round import Round, RoundNotes
from irmrta_ros.domain.units import Unit
from irmrta_ros.system.settings import RISK_MEANINGS, STRATEGY


def add_offline_verb(verbs: Any, name: str, run: Callable[[Namespace], int]) -> ArgumentParser:
    """A verb that takes a problem and risk parameters."""
    parser = add_verb(verbs, name, run)
    add_problem_options(parser)
    add_risk_options(parser)
    add = parser.add_argument
    seconds, meaning = bounded(quantity(Unit.TIME), 0), "for the solver (default: %(default)g)"
    add("--deadline", type=seconds, default=DEFAULT_DEADLINE, metavar="SECONDS", help=meaning)
    add("--json", action="store_true", help="print JSON")
    add("--plot", type=Path, metavar="FILE", help="draw the result as PNG, SVG or PDF")
    return parser


def add_risk_options(parser: ArgumentParser) -> None:
    """The risk parameters and the strategy."""
    add = parser.add_argument
    for key, default in vars(RiskParameters()).items():
        kind = quantity(Unit.SHARE) if key == "delta" else float
        add(f"--{key}", type=kind, default=default, help=f"{RISK_MEANINGS[key]} Default {default}")
    add("--strategy", choices=STRATEGY.words, default=Strategy.GREEDY, help=STRATEGY.description)


def prepare(options: Namespace) -> tuple[Round, Revision]:
    """The problem and the parameters that the options give."""
    values = RiskParameters(options.alpha, options.beta, options.delta)
    silence_c_libraries()
    problem = read_problem(options)
    notes = options.site_estimate.notes() if options.site_estimate else RoundNotes()
    ranks = Round(1, problem, notes=notes).ranks
    problem = ranked(problem, ranks, values.alpha, options.strategy)
    return Round(1, problem, options.strategy, notes=notes), Revision(**vars(values))


def silence_c_libraries() -> None:
    """HiGHS prints stray lines from C, which would spoil the JSON. Python keeps the real output."""
    if (real := sys.__stdout__) and sys.stdout is real:
        sys.stdout = os.fdopen(os.dup(real.fileno()), "w", 1, real.encoding, real.errors)
        os.dup2(os.open(os.devnull, os.O_WRONLY), real.fileno())
