"""`irmrta history`. It reads the journal's file, so no system need be running."""

from argparse import Namespace
from collections.abc import Sequence
from contextlib import closing
from typing import Any

import yaml

from irmrta_ros.cli import display
from irmrta_ros.cli.common import SUCCESS, add_verb, bounded, json_text
from irmrta_ros.cli.stored import (
    STANDARD_OUTPUT,
    add_export,
    add_folder_options,
    export,
    stored_folder,
)
from irmrta_ros.core import InputError
from irmrta_ros.domain.records import SUGGESTIONS, Entry, History, spell
from irmrta_ros.files.csv_file import ENCODING, csv_text, local_time
from irmrta_ros.supervision.journal import FILE_NAME, Journal


def register(verbs: Any) -> None:
    parser = add_verb(verbs, "history", history)
    add_folder_options(parser)
    parser.add_argument(
        "--last", type=bounded(int, 1), default=-1, metavar="N", help="only the latest N"
    )
    for flag, what in (("csv", "CSV"), ("json", "JSON"), ("params", "a ROS parameter file")):
        add_export(parser, flag, what)


def history(options: Namespace) -> int:
    """List or export the journal of suggestions and parameters, oldest first."""
    folder = stored_folder(options, FILE_NAME, "journal")
    with closing(Journal(folder, read_only=True)) as journal:
        entries = journal.entries(options.last)[::-1]
    exports = (options.csv, _csv), (options.json, _json), (options.params, _parameter_file)
    for path, render in [e for e in exports if e[0]] or [(STANDARD_OUTPUT, _listing)]:
        export(path, render(entries), folder, ENCODING if render is _csv else "utf-8")
    written = [path for path, _ in exports if path]
    if written and STANDARD_OUTPUT not in written:
        print(f"Wrote {' and '.join(map(str, written))}.")
    return SUCCESS


def _listing(entries: Sequence[Entry]) -> str:
    lines = []
    for entry in entries:
        what = f"round {entry.round}: {spell(entry.assignments)} ({entry.status})"
        what = what if entry.cause in SUGGESTIONS else entry.cause
        lines.append(f"{local_time(entry.time)}  {what}")
        lines += f"  {entry.message}", f"  {display.parameters_line(entry.parameters)}"
    return "".join(f"{line}\n" for line in lines)


def _json(entries: Sequence[Entry]) -> str:
    return json_text(History(tuple(entries))) + "\n"


def _csv(entries: Sequence[Entry]) -> str:
    risk, rows = ("revision", "alpha", "beta", "delta"), []
    for entry in entries:
        values = [getattr(entry.parameters, name) for name in risk]
        row = entry.number, local_time(entry.time), entry.cause, entry.status, entry.round
        rows.append([*row, *values, " ".join(map(str, entry.assignments)), entry.message])
    header = "number", "time", "cause", "status", "round", *risk, "assignments", "message"
    return csv_text(header, rows)


def _parameter_file(entries: Sequence[Entry]) -> str:
    if not entries:
        raise InputError("the journal is empty")
    latest = max((entry.parameters for entry in entries), key=lambda risk: risk.revision)
    return yaml.safe_dump({"/**": {"ros__parameters": vars(latest.values)}})
