"""Parses the command line, runs a verb, and turns errors into messages and exit codes."""

import argparse
import importlib
import io
import logging
import os
import signal
import sys
from collections.abc import Sequence

LIVE_MODULES = (
    "demo",
    "console",
    "status",
    "submit",
    "suggest",
    "approve",
    "control",
    "task",
    "rule",
    "area",
)
OFFLINE_MODULES = (
    *("site", "rviz", "history", "report", "estimate", "plan", "simulate"),
    *("allocate", "infer", "habits"),
)
VERB_MODULES = *LIVE_MODULES, *OFFLINE_MODULES, "node"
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
        description="Human-supervised, risk-aware task allocation.",
        epilog=EXIT_CODES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    verbs = parser.add_subparsers(required=True, metavar="VERB")
    for name in VERB_MODULES:
        importlib.import_module(f"irmrta_ros.cli.verbs.{name}").register(verbs)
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
        print(f"irmrta: {error}", file=sys.stderr)
        return BAD_INPUT if isinstance(error, InputError) else UNAVAILABLE
