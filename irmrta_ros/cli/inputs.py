"""The options by which a verb is given a problem, or a suggestion."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from irmrta_ros.core import Problem
from irmrta_ros.files.problem_file import parse_assignment, read_problem_file
from irmrta_ros.mission.records import Assignments


def add_problem_options(parser: ArgumentParser) -> None:
    """A problem file."""
    parser.add_argument("file", type=Path, metavar="FILE", help="a problem, in YAML or JSON")


def read_problem(options: Namespace) -> Problem:
    """The problem that the options name."""
    return read_problem_file(options.file)


def parse_suggestion(words: list[str]) -> Assignments:
    """`ROBOT:TARGET` words, or the one word `nobody`."""
    return () if words == ["nobody"] else tuple(map(parse_assignment, words))
