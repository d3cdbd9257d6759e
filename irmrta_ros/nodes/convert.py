"""The one place where records become messages. `codec.build` goes the other way.

Every value is made a built-in type here: a NumPy scalar in a field aborts the process in C.
"""

import array
import importlib
import re
from collections.abc import Callable
from dataclasses import is_dataclass, replace
from functools import cache, lru_cache, partial
from typing import Any, TypeVar

import numpy as np

import irmrta_ros.msg as msg
from irmrta_ros.core import InputError, Problem
from irmrta_ros.domain.areas import Area
from irmrta_ros.domain.limits import MAX_ROBOTS
from irmrta_ros.domain.records import Assignment, Assignments
from irmrta_ros.domain.round import Details, Round, RoundNotes, flat_problem, named
from irmrta_ros.domain.rules import Rule
from irmrta_ros.domain.tasks import Task
from irmrta_ros.storage.codec import build, newer_fields

Message = TypeVar("Message")
SCALARS: dict[str, Callable[[Any], Any]] = {
    "boolean": bool,
    "double": float,
    "string": str,
    "uint8": int,
    "uint64": int,
}


def to_message(kind: type[Message], record: object = None, **fields: Any) -> Message:
    """Fill a message from `fields`, and otherwise from the record's attributes, by name.

    Those of the record's fields that the message lacks go into its `values`, if it has them.
    """
    converters, values = _converters(kind), {}  # type: ignore[arg-type]
    if _has_named_values(kind) and is_dataclass(record) and "values" not in fields:  # type: ignore[arg-type]
        fields["values"] = _named_values(kind, record)
    for name, convert in converters:
        value = fields[name] if name in fields else getattr(record, name, None)
        if value is not None:
            values[name] = convert(value)
    return kind(**values)


def problem_message(problem: Problem, **fields: Any) -> Any:
    """A problem as Problem.msg."""
    return to_message(msg.Problem, problem, pinned=named(problem, problem.pinned), **fields)


def round_messages(frozen: Round) -> tuple[Any, Any]:
    """A round as ProblemDetails.msg and Problem.msg."""
    problem, number = frozen.problem, frozen.number
    values = _named_values(msg.ProblemDetails, Details.of(problem), frozen.notes)
    return (
        details_message(problem, round=number, withdrawn=frozen.withdrawn, values=values),
        problem_message(
            problem, round=number, strategy=frozen.strategy, submitted=frozen.submitted
        ),
    )


def details_message(problem: Problem, **fields: Any) -> Any:
    """A problem's floor, kinds, features and preference, as ProblemDetails.msg."""
    return to_message(msg.ProblemDetails, Details.of(problem), **fields)


def problem_from(message: Any, details: Any = None) -> Problem:
    """The checked problem of a Problem.msg, and of its ProblemDetails.msg if there is one."""
    names, pinned = (message.robots, message.targets), build(Assignments, message.pinned)
    rest = build(Details, details) if details else None
    return flat_problem(*names, message.rewards, message.survival, pinned, rest)


def round_from(message: Any, details: Any = None) -> Round:
    """The round of a Problem.msg, and of its ProblemDetails.msg if there is one."""
    frozen = Round(
        message.round, problem_from(message, details), message.strategy, message.submitted
    )
    if not details:
        return frozen
    return replace(frozen, withdrawn=tuple(details.withdrawn), notes=build(RoundNotes, details))


def request_fields(request: Any) -> dict[str, Any]:
    """The fields of a service's request, with records in the place of messages."""
    fields = {name: getattr(request, name) for name in request.get_fields_and_field_types()}
    if "problem" in fields:
        fields["problem"] = problem_from(request.problem, fields.pop("details", None))
    if "assignments" in fields:
        fields["assignments"] = build(Assignments, request.assignments)
    if "rule" in fields:
        fields["rule"] = build(Rule, request.rule)
    if "area" in fields:
        fields["area"] = build(Area, request.area)
    if "values" in fields:
        fields["values"] = {item.name: item.value for item in request.values}
    if "tasks" in fields:
        fields["tasks"] = [_task_from(message) for message in request.tasks]
    return fields


def _task_from(message: Any) -> Task:
    try:
        return build(Task, message)
    except InputError as error:
        raise InputError(f"task {message.name[:40]!r}: {error}") from None


def _named_values(kind: Any, *records: Any) -> dict[str, str]:
    texts: dict[str, str] = {}
    for record in records:
        texts |= getattr(record, "values", {})
        texts |= newer_fields(record, kind.get_fields_and_field_types())
    return texts


@cache
def _has_named_values(kind: Any) -> bool:
    return "NamedValue" in kind.get_fields_and_field_types().get("values", "")


@cache
def _converters(kind: Any) -> list[tuple[str, Callable[[Any], Any]]]:
    return [(name, _converter(spelt)) for name, spelt in kind.get_fields_and_field_types().items()]


def _converter(spelt: str) -> Callable[[Any], Any]:
    if spelt in SCALARS:
        return SCALARS[spelt]
    if spelt.startswith("double["):
        return lambda values: np.array(values, dtype=float)
    if spelt == "sequence<double>":
        return lambda values: array.array("d", np.asarray(values, dtype=float).tobytes())
    if spelt == "sequence<int8>":
        return lambda values: array.array("b", np.asarray(values, dtype=np.int8).tobytes())
    if spelt == "sequence<irmrta_ros/NamedValue>":
        return lambda texts: [msg.NamedValue(name=n, value=text) for n, text in texts.items()]
    if match := re.fullmatch("sequence<(.*)>", spelt):
        convert_item = _converter(match[1])
        return lambda values: [convert_item(value) for value in values]
    package, name = spelt.split("/")
    kind = getattr(importlib.import_module(f"{package}.msg"), name)
    convert = _assignment_message if kind is msg.Assignment else partial(to_message, kind)
    return lambda value: value if isinstance(value, kind) else convert(value)


@lru_cache(2 * MAX_ROBOTS, typed=True)  # most pairs are in several lists, round after round
def _assignment_message(pair: Assignment) -> Any:
    return to_message(msg.Assignment, pair)
