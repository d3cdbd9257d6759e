"""`irmrta history`. It reads the journal's file, so no system need be running."""

import csv
import io
import logging
from argparse import Namespace
from collections.abc import Sequence
from contextlib import closing
from datetime import datetime
from pathlib import Path
from typing import Any

import yaml

from irmrta_ros.cli import display
from irmrta_ros.cli.common import SUCCESS, add_namespace, add_verb, bounded, json_text, writing
from irmrta_ros.core import InputError
from irmrta_ros.domain.records import SUGGESTIONS, Entry, History, spell
from irmrta_ros.files.sheet import inert
from irmrta_ros.storage.folders import SIMULATIONS, state_directory
from irmrta_ros.supervision.journal import FILE_NAME, Journal

STANDARD_OUTPUT = Path("-")


def register(verbs: Any) -> None:
    parser = add_verb(verbs, "history", history)
    parser.add_argument("--state-dir", default="", metavar="DIR", help="default: in the ROS home")
    add_namespace(parser)
    parser.add_argument("--simulation", choices=SIMULATIONS, help="of a launched simulation")
    parser.add_argument("--last", type=bounded(int, 1), default=-1, metavar="N", help="entries")
    for flag, what in (("csv", "CSV"), ("json", "JSON"), ("params", "a ROS parameter file")):
        parser.add_argument(
            f"--{flag}",
            nargs="?",
            type=Path,
            const=STANDARD_OUTPUT,
            metavar="FILE",
            help=f"write {what} (with no FILE, print it)",
        )


def history(options: Namespace) -> int:
    """List or export the journal of suggestions and parameters, oldest first."""
    with closing(Journal(_folder(options), read_only=True)) as journal:
        entries = journal.entries(options.last)[::-1]
    exports = (options.csv, _csv), (options.json, _json), (options.params, _parameter_file)
    for path, render in [e for e in exports if e[0]] or [(STANDARD_OUTPUT, _listing)]:
        if path == STANDARD_OUTPUT:
            print(render(entries), end="")
        elif path.exists() and path.samefile(journal.path):
            raise InputError(f"{path} is the journal itself")
        else:
            with writing(path):  # Excel takes a CSV file for UTF-8 only if it has a byte-order mark
                path.write_bytes(render(entries).encode("utf-8-sig" if render is _csv else "utf-8"))
    return SUCCESS


def _folder(options: Namespace) -> Path:
    """The real fleet's; or, if only a simulation has run, its own."""
    folder = state_directory(options.state_dir, options.namespace)
    if options.simulation:
        return folder / SIMULATIONS[options.simulation]
    simulated = [model for model, own in SIMULATIONS.items() if (folder / own / FILE_NAME).exists()]
    if simulated and not (folder / FILE_NAME).exists():
        logging.warning("this is the journal of the %s simulation", simulated[0])
        return folder / SIMULATIONS[simulated[0]]
    if simulated:
        logging.warning("for the simulation's own journal, add --simulation %s", simulated[0])
    return folder


def _time(entry: Entry) -> str:
    return datetime.fromtimestamp(entry.time).astimezone().isoformat(timespec="seconds")


def _listing(entries: Sequence[Entry]) -> str:
    lines = []
    for entry in entries:
        what = f"round {entry.round}: {spell(entry.assignments)} ({entry.status})"
        lines.append(f"{_time(entry)}  {what if entry.cause in SUGGESTIONS else entry.cause}")
        lines += f"  {entry.message}", f"  {display.parameters_line(entry.parameters)}"
    return "".join(f"{line}\n" for line in lines)


def _json(entries: Sequence[Entry]) -> str:
    return json_text(History(tuple(entries))) + "\n"


def _csv(entries: Sequence[Entry]) -> str:
    output = io.StringIO()
    writer = csv.writer(output)
    risk = "revision", "alpha", "beta", "delta"
    writer.writerow(["number", "time", "cause", "status", "round", *risk, "assignments", "message"])
    for entry in entries:
        pairs = " ".join(map(str, entry.assignments))
        texts = inert(pairs), inert(entry.message)
        values = [getattr(entry.parameters, name) for name in risk]
        row = entry.number, _time(entry), entry.cause, entry.status, entry.round
        writer.writerow([*row, *values, *texts])
    return output.getvalue()


def _parameter_file(entries: Sequence[Entry]) -> str:
    if not entries:
        raise InputError("the journal is empty")
    latest = max((entry.parameters for entry in entries), key=lambda risk: risk.revision)
    return yaml.safe_dump({"/**": {"ros__parameters": vars(latest.values)}})
