"""`irmrta task add`, `edit`, `list` and `cancel`."""

from argparse import ArgumentParser, BooleanOptionalAction, Namespace
from collections.abc import Iterable
from dataclasses import Field
from pathlib import Path
from typing import Any

from irmrta_ros.cli import display
from irmrta_ros.cli.common import (
    SUCCESS,
    add_live_verb,
    add_request_id,
    add_text_options,
    connect,
    print_json,
    report,
)
from irmrta_ros.core import InputError
from irmrta_ros.core.wording import duration, figure
from irmrta_ros.domain.records import Receipt
from irmrta_ros.domain.tasks import EDITABLE, TASK_DETAILS, Task, TaskList, TaskState
from irmrta_ros.domain.units import Unit
from irmrta_ros.files.settings import convert, convert_fields
from irmrta_ros.files.task_file import read_changes, read_tasks
from irmrta_ros.sites.schedules import wait_for


def register(verbs: Any) -> None:
    summary = "Add, change, list and cancel the tasks of a running site."
    actions = verbs.add_parser("task", help=summary, description=summary)
    actions = actions.add_subparsers(required=True, metavar="ACTION")
    parser = add_live_verb(actions, "add", add_tasks)
    add = parser.add_argument
    add("name", metavar="NAME|FILE", help="with no --at, a file of tasks: CSV, xlsx or YAML")
    add("--at", nargs=2, metavar=("X", "Y"), help="in the map's frame (m)")
    _add_options(parser, TASK_DETAILS)
    parser = add_live_verb(actions, "edit", edit_tasks)
    parser.add_argument("name", metavar="NAME|FILE", help="with no change, a file of changes")
    _add_options(parser, EDITABLE)
    add = add_live_verb(actions, "list", list_tasks).add_argument
    add("--open", action="store_true", help="leave out the closed ones")
    add_live_verb(actions, "cancel", cancel_task).add_argument("name", metavar="NAME")


def _add_options(parser: ArgumentParser, details: Iterable[Field[Any]]) -> None:
    add = parser.add_argument
    for item in details:
        flag, meaning = f"--{item.name.replace('_', '-')}", item.metadata["help"]
        if item.metadata.get("unit") in (Unit.TIME, Unit.DELAY):
            add(flag, metavar="TIME", help=f"{meaning}: seconds, or as in 5min")
        elif item.type is bool:
            add(flag, action=BooleanOptionalAction, help=meaning)
        else:
            add(flag, nargs=None if item.type in (str, float) else "+", help=meaning)
    add("--tasks-sheet", metavar="NAME", help="of a workbook; default: the one named tasks")
    add_text_options(add)
    add_request_id(parser)


def add_tasks(options: Namespace) -> int:
    """Add one task, or all those of a file."""
    given = _given(options, ["at", *(item.name for item in TASK_DETAILS)])
    if not given:
        tasks = read_tasks(*_file(options, "--at and --value"))
    elif "at" in given and "value" in given:
        tasks = (convert(Task, {"name": options.name} | given),)
    else:
        raise InputError("a task needs both --at and --value")
    with connect(options, topics=()) as client:
        receipt = client.command("add_tasks", tasks=tasks, request_id=options.request_id)
    source = "" if given or receipt.success else f"{options.name}: "
    return report(options, receipt, source + receipt.message)


def edit_tasks(options: Namespace) -> int:
    """Change an open task, or each one that a file names.

    A new deadline counts from now, and 0 removes it. A robot that is under way carries on.
    """
    if given := _given(options, [item.name for item in EDITABLE]):
        rows: Iterable[dict[str, Any]] = [convert_fields(Task, {"name": options.name} | given)]
    else:
        rows = read_changes(*_file(options, "--value, --deadline, --every or --urgent"))
    receipts = []
    with connect(options, topics=()) as client:
        for number, row in enumerate(rows, start=1):
            name, values = row.pop("name"), {key: str(value) for key, value in row.items()}
            own_id = options.request_id and f"{options.request_id} {number}"
            if values:
                receipt = client.command("edit_task", name=name, values=values, request_id=own_id)
                source = "" if given or receipt.success else f"{name}: "
                receipts.append(Receipt(receipt.success, source + receipt.message))
    message = "\n".join(receipt.message for receipt in receipts) or "It names nothing to change."
    return report(options, Receipt(all(receipt.success for receipt in receipts), message))


def _given(options: Namespace, keys: Iterable[str]) -> dict[str, Any]:
    given = {key: getattr(options, key) for key in keys if getattr(options, key) is not None}
    if "needs" in given:  # read as a table's cell is, so that commas and `none` work too
        given["needs"] = ",".join(given["needs"])
    return given


def _file(options: Namespace, flags: str) -> tuple[Path, str, str, str]:
    """The arguments of a reader."""
    if not Path(options.name).exists():
        raise InputError(f"{options.name} is no file; for one task, give {flags}")
    return Path(options.name), options.tasks_sheet, options.encoding, options.decimal


def cancel_task(options: Namespace) -> int:
    """Close a task, end its schedule, and free its robot."""
    with connect(options, topics=()) as client:
        return report(options, client.command("cancel_task", name=options.name))


def list_tasks(options: Namespace) -> int:
    """Show the open tasks, with the reason that each waits, and those that closed lately."""
    with connect(options, topics=()) as client:
        listed, now = client.tasks()
    if options.json:
        print_json(listed)
        return SUCCESS
    rows = [_row(state, now) for state in listed.tasks if state.state.open or not options.open]
    header = "task", "kind", "value", "state", "robot", "time left", "done in", "why"
    print(
        *(display.table([header, *rows]) if rows else ["No task is open."]),
        _totals(listed),
        sep="\n",
    )
    return SUCCESS


def _row(state: TaskState, now: float) -> tuple[str, ...]:
    task, stage = state.task, str(state.state).replace("_", " ")
    if state.coming and state.state.open:
        stage = f"starts in {duration(wait_for(state, now))}"
    stage = ", ".join([stage, *task.tags])
    left = duration(state.due - now) if state.state.open and state.due < float("inf") else ""
    soon = "" if state.expected is None else duration(state.expected - now)
    return task.name, task.kind, figure(task.value), stage, state.robot, left, soon, state.reason


def _totals(listed: TaskList) -> str:
    return (
        f"{listed.done} done, worth {figure(listed.value)}; {listed.failed} failed, "
        f"{listed.expired} expired, {listed.cancelled} cancelled. "
        f"Damage: {listed.observed_damage} seen, {listed.expected_damage:g} expected."
    )
