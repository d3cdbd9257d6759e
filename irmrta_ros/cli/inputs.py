"""The options by which a verb is given a problem, or a suggestion."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from irmrta_ros.cli.common import bounded
from irmrta_ros.cli.estimate import Survey
from irmrta_ros.core import InputError, Problem
from irmrta_ros.domain.records import Assignments
from irmrta_ros.files.document import read_document
from irmrta_ros.files.problem_file import parse_assignment, problem_of
from irmrta_ros.files.problem_tables import read_problem_tables
from irmrta_ros.files.sheet import WORKBOOKS
from irmrta_ros.files.site_file import is_site, read_site
from irmrta_ros.files.text import located
from irmrta_ros.nodes.settings import MIN_INTACT


def add_problem_options(parser: ArgumentParser) -> None:
    """A problem file, or two tables."""
    parser.add_argument("file", nargs="?", metavar="FILE", help="a problem or a site")
    parser.set_defaults(survey=None)
    parser.add_argument(
        "--min-intact", type=bounded(float, 0, 1), metavar="CHANCE", help=MIN_INTACT.description
    )
    add = parser.add_argument_group("a problem in two tables, robots x targets").add_argument
    for kind in ("rewards", "survival"):
        add(f"--{kind}", type=Path, metavar="FILE", help="CSV, TSV or xlsx")
        add(f"--{kind}-sheet", metavar="NAME", help=f"default: the sheet named {kind}")
    add("--encoding", help="of text with no byte-order mark, such as cp1251")
    add("--decimal", choices=(".", ","), metavar="SIGN", help="where 1,234 leaves it in doubt")


def read_problem(options: Namespace, file: str | None = None) -> Problem:
    """The problem that the options name; or, read in the same way, another `file`."""
    problem = _read(options, file)
    return problem if options.min_intact is None else problem.replace(min_intact=options.min_intact)


def _read(options: Namespace, file: str | None) -> Problem:
    tables = (None, None) if file else (options.rewards, options.survival)
    file = file or options.file
    if any(tables) if file else not all(tables):
        raise InputError("give a problem FILE, or else both --rewards and --survival")
    if file:
        suffix = Path(file).suffix.lower()
        if suffix in (".csv", ".tsv", ".xls", ".ods"):
            raise InputError(
                f"{file}: give two CSV, TSV or xlsx tables as --rewards and --survival"
            )
        if suffix not in WORKBOOKS:
            return _read_document(Path(file), options)
    names = "rewards_sheet", "survival_sheet", "encoding", "decimal"
    rewards, survival = (Path(table or file) for table in tables)
    return read_problem_tables(rewards, survival, **{n: getattr(options, n) for n in names})


def _read_document(path: Path, options: Namespace) -> Problem:
    """A problem or a site. For the first site, `options.survey` gets its routes and reasons."""
    with located(path):
        document = read_document(path, options.encoding)
        if not is_site(document):
            return problem_of(document, options.decimal)
    survey = Survey.of(read_site(path, document))
    options.survey = options.survey or survey
    return survey.problem


def add_pairs(parser: ArgumentParser) -> None:
    """A suggestion, and whether it may be an override."""
    parser.add_argument(
        "pairs", nargs="*", metavar="ROBOT:TARGET", help="the whole allocation; none sends nobody"
    )
    parser.add_argument("--override", action="store_true", help="pin pairs if that is needed")


def parse_suggestion(words: list[str]) -> Assignments:
    """`ROBOT:TARGET` words, or the one word `nobody`."""
    return () if words == ["nobody"] else tuple(map(parse_assignment, words))
