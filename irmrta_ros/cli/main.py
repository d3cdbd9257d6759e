"""Parses the command line, runs a verb, and turns errors into messages and exit codes."""

import argparse
import importlib
import io
import logging
import os
import signal
import sys
import textwrap
from collections.abc import Sequence

VERB_MODULES = (
    *("allocate", "approve", "area", "console", "control", "demo", "estimate", "habits", "history"),
    *("infer", "node", "plan", "report", "rule", "rviz", "simulate", "site", "status", "submit"),
    *("suggest", "task"),
)
VERBS_BY_PURPOSE = {
    "try it": "demo",
    "set up a site, with no ROS": "site estimate plan simulate",
    "watch a running fleet": "console status rviz",
    "review and teach": "approve suggest undo reset habits rule",
    "give out work": "task area submit",
    "step in": "stop hold resume cancel allow home service",
    "look back": "report history",
    "work on tables and files, with no ROS": "allocate infer learn",
    "run one node": "allocator supervisor simulator site_simulator fleet_bridge",
}
EXIT_CODES = """exit codes:
  0  success
  1  no solution, or the request was refused
  2  bad input
  3  no running system, a part that is not installed, or stored state that cannot be used"""


def main(arguments: Sequence[str] | None = None) -> int:
    """The entry point of `irmrta` and of every node's executable."""
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    logging.basicConfig(format="irmrta: %(message)s")
    logging.getLogger("irmrta_ros.files").setLevel(logging.INFO)  # what was understood
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(line_buffering=True, errors="backslashreplace")
    try:
        return _run(list(sys.argv[1:] if arguments is None else arguments))
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:  # as under `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0


def make_parser() -> argparse.ArgumentParser:
    """The parser of all verbs."""
    parser = argparse.ArgumentParser(
        prog="irmrta",
        usage="irmrta VERB [options]",
        epilog=EXIT_CODES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    verbs = parser.add_subparsers(
        required=True, metavar="VERB", prog="irmrta", help=argparse.SUPPRESS
    )
    for name in VERB_MODULES:
        importlib.import_module(f"irmrta_ros.cli.verbs.{name}").register(verbs)
    lines = ["Human-supervised, risk-aware task allocation. `irmrta VERB --help` tells more."]
    for purpose, names in VERBS_BY_PURPOSE.items():
        lines += ["", f"{purpose}:"]
        for name in names.split():
            summary = (verbs.choices[name].description or "").partition("\n")[0]
            first = f"  {name:<16}"
            lines += textwrap.wrap(summary, 99, initial_indent=first, subsequent_indent=" " * 18)
    parser.description = "\n".join(lines)
    return parser


def _run(arguments: list[str]) -> int:
    # Imported late, so that Ctrl-C while NumPy loads is caught too.
    from irmrta_ros.cli.common import BAD_INPUT, UNAVAILABLE
    from irmrta_ros.core import InputError, IrmrtaError

    split = arguments.index("--ros-args") if "--ros-args" in arguments else len(arguments)
    parser = make_parser()
    options, strays = parser.parse_known_args(arguments[:split])
    if "pairs" in options and not any(word.startswith("-") for word in strays):
        options.pairs += strays  # argparse takes no more positionals once it has met an option
    elif strays:
        parser.error(f"unrecognized arguments: {' '.join(strays)}")
    options.ros_arguments = arguments[split:]
    try:
        return options.run(options)
    except IrmrtaError as error:
        print(textwrap.indent(str(error), "irmrta: "), file=sys.stderr)
        return BAD_INPUT if isinstance(error, InputError) else UNAVAILABLE
