"""The options by which a verb is given a problem, or a suggestion."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from irmrta_ros.cli.common import add_text_options, bounded, quantity
from irmrta_ros.cli.progress import progress_bar
from irmrta_ros.cli.site_estimate import estimate_site
from irmrta_ros.core import InputError, Problem
from irmrta_ros.core.wording import count
from irmrta_ros.domain.records import Assignments
from irmrta_ros.domain.units import Unit
from irmrta_ros.files.document import read_document
from irmrta_ros.files.problem_file import parse_assignment, problem_of
from irmrta_ros.files.problem_tables import read_problem_tables
from irmrta_ros.files.sheet import WORKBOOKS
from irmrta_ros.files.site_file import is_site, read_site
from irmrta_ros.files.text import located, notices
from irmrta_ros.system.settings import MIN_INTACT

TABLES = ".csv", ".tsv", ".xls", ".ods", ".npz", *WORKBOOKS
INVERTED = {"costs": ("rewards", "costs"), "failure": ("survival", "chances of failure")}
ANSWERS = {"yes": True, "no": False}


def add_problem_options(parser: ArgumentParser) -> None:
    """A problem file, or two tables."""
    parser.add_argument("file", nargs="?", metavar="FILE", help="a problem or a site")
    parser.set_defaults(site_estimate=None)
    parser.add_argument(
        "--min-intact",
        type=bounded(quantity(Unit.SHARE), 0, 1),
        metavar="CHANCE",
        help=MIN_INTACT.description,
    )
    add = parser.add_argument_group("a problem in two tables, robots x targets").add_argument
    for kind in ("rewards", "survival"):
        add(f"--{kind}", type=Path, metavar="FILE", help="CSV, TSV, xlsx, npy or npz")
        add(f"--{kind}-sheet", metavar="NAME", help=f"default: the sheet named {kind}")
    for flag, (kind, what) in INVERTED.items():
        meaning = f"the {kind} table holds {what}; a FILE stands for --{kind}"
        add(f"--{flag}", nargs="?", const="", metavar="FILE", help=meaning)
    add("--worth", type=float, metavar="X", help="with --costs: what each target is worth")
    add("--header", choices=ANSWERS, help="whether a first row of numbers names the targets")
    add("--robot-names", choices=ANSWERS, help="whether a first column of numbers names the robots")
    add_text_options(add)


def read_problem(options: Namespace, file: str | None = None) -> Problem:
    """The problem that the options name; or, read in the same way, another `file`."""
    _settle(options)
    problem = _read(options, file)
    return problem if options.min_intact is None else problem.replace(min_intact=options.min_intact)


def _settle(options: Namespace) -> None:
    """Give the words that argparse may have put in the wrong place to their options."""
    pairs = getattr(options, "pairs", None)
    two_files = options.rewards or options.survival or (options.costs and options.failure)
    for flag, (kind, _) in INVERTED.items():
        if not (word := getattr(options, flag)):
            continue
        setattr(options, flag, "")
        if two_files and not getattr(options, kind):
            setattr(options, kind, Path(word))
        elif not options.file:
            options.file = word
        elif pairs is not None and Path(word).suffix.lower() in TABLES:
            pairs.insert(0, options.file)
            options.file = word
        elif pairs is not None:
            pairs.insert(0, word)
        else:
            raise InputError(f"--{flag} {word}: there is a table of {kind} already")
    if options.rewards and options.file and pairs is not None:  # the first word is already a pair
        options.file, options.pairs = None, [options.file, *pairs]


def _read(options: Namespace, file: str | None) -> Problem:
    tables = (None, None) if file else (options.rewards, options.survival)
    file = file or options.file
    if any(tables) if file else not all(tables):
        raise InputError("give a problem FILE, or else both --rewards and --survival")
    told = {name: getattr(options, name) is not None for name in INVERTED}
    if file and Path(file).suffix.lower() not in TABLES:
        if any(told.values()):
            raise InputError(f"--costs and --failure are for tables, and {file} is none")
        return _read_document(Path(file), options)
    names = "rewards_sheet", "survival_sheet", "encoding", "decimal", "worth"
    given = {name: getattr(options, name) for name in names} | told
    given |= {name: ANSWERS.get(getattr(options, name)) for name in ("header", "robot_names")}
    rewards, survival = (Path(table or file) for table in tables)
    with progress_bar(None, "rows") as progress:
        return read_problem_tables(rewards, survival, progress=progress, **given)


def _read_document(path: Path, options: Namespace) -> Problem:
    """A problem or a site. The first site's routes and reasons go to `options.site_estimate`."""
    with located(path):
        document = read_document(path, options.encoding)
        if not is_site(document):
            problem = problem_of(document, options.decimal)
            robots, targets = map(count, problem.shape, ("robot", "target"))
            notices.info("read %s and %s from %s", robots, targets, path)
            return problem
    site_estimate = estimate_site(read_site(path, document))
    options.site_estimate = options.site_estimate or site_estimate
    return site_estimate.problem


def add_pairs(parser: ArgumentParser) -> None:
    """A suggestion, and whether it may be an override."""
    parser.add_argument(
        "pairs", nargs="*", metavar="ROBOT:TARGET", help="the whole allocation; none sends nobody"
    )
    parser.add_argument(
        "--override", action="store_true", help="force pairs that no parameters give"
    )


def parse_suggestion(words: list[str]) -> Assignments:
    """`ROBOT:TARGET` words, or the one word `nobody`."""
    return () if words == ["nobody"] else tuple(map(parse_assignment, words))
