"""`irmrta task add`, `list` and `cancel`."""

from argparse import Namespace
from pathlib import Path
from typing import Any

from irmrta_ros.cli import display
from irmrta_ros.cli.common import SUCCESS, add_live_verb, connect, print_json, report
from irmrta_ros.core import InputError
from irmrta_ros.core.wording import duration, figure
from irmrta_ros.domain.tasks import TASK_DETAILS, Task, TaskList, TaskState
from irmrta_ros.files.site_file import read_tasks

DETAILS = "at", *(item.name for item in TASK_DETAILS)
ARGUMENTS: dict[Any, dict[str, Any]] = {
    float: {"type": float},
    str: {},
    tuple[str, ...]: {"nargs": "+"},
}


def register(verbs: Any) -> None:
    summary = "Add, list and cancel the tasks of a running site."
    actions = verbs.add_parser("task", help=summary, description=summary)
    actions = actions.add_subparsers(required=True, metavar="ACTION")
    add = add_live_verb(actions, "add", add_tasks).add_argument
    add("name", metavar="NAME|FILE", help="with no --at, a file of tasks: CSV, xlsx or YAML")
    add("--at", type=float, nargs=2, metavar=("X", "Y"), help="in the map's frame (m)")
    for item in TASK_DETAILS:
        flag = f"--{item.name.replace('_', '-')}"
        add(flag, help=item.metadata["help"], **ARGUMENTS[item.type])
    add("--tasks-sheet", metavar="NAME", help="of a workbook; default: the one named tasks")
    add("--encoding", help="of text with no byte-order mark, such as cp1251")
    add("--decimal", choices=(".", ","), metavar="SIGN", help="where 1,234 leaves it in doubt")
    add("--request-id", default="", help="a repeat of the same id acts only once")
    add = add_live_verb(actions, "list", list_tasks).add_argument
    add("--open", action="store_true", help="leave out the closed ones")
    add_live_verb(actions, "cancel", cancel_task).add_argument("name", metavar="NAME")


def add_tasks(options: Namespace) -> int:
    """Add one task, or all those of a file."""
    given = {key: getattr(options, key) for key in DETAILS if getattr(options, key) is not None}
    if not given:
        if not Path(options.name).exists():
            raise InputError(f"{options.name} is no file; for one task, give --at and --value")
        tasks = read_tasks(
            Path(options.name), options.tasks_sheet, options.encoding, options.decimal
        )
    elif "at" in given and "value" in given:
        lists = {key: tuple(value) for key, value in given.items() if isinstance(value, list)}
        tasks = (Task(options.name, **(given | lists)),)
    else:
        raise InputError("a task needs both --at and --value")
    named = {"request_id": options.request_id} if options.request_id else {}
    with connect(options, topics=()) as client:
        receipt = client.command("add_tasks", tasks=tasks, **named)
    source = "" if given or receipt.success else f"{options.name}: "
    return report(options, receipt, source + receipt.message)


def cancel_task(options: Namespace) -> int:
    """Close a task, and free its robot."""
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
    left = duration(state.due - now) if state.state.open and state.due < float("inf") else ""
    soon = "" if state.expected is None else duration(state.expected - now)
    return task.name, task.kind, figure(task.value), stage, state.robot, left, soon, state.reason


def _totals(listed: TaskList) -> str:
    return (
        f"{listed.done} done, worth {figure(listed.value)}; {listed.failed} failed, "
        f"{listed.expired} expired, {listed.cancelled} cancelled. "
        f"Damage: {listed.observed_damage} seen, {listed.expected_damage:g} expected."
    )
