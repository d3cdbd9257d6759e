"""The one place where records become messages. `codec.build` goes the other way.

Every value is made a built-in type here: a NumPy scalar in a field aborts the process in C.
"""

import array
import importlib
import re
from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar

import numpy as np

import irmrta_ros.msg as msg
from irmrta_ros.core import Problem
from irmrta_ros.domain.records import Assignments
from irmrta_ros.domain.round import Details, Round, flat_problem, named
from irmrta_ros.storage.codec import build

Message = TypeVar("Message")
SCALARS: dict[str, Callable[[Any], Any]] = {
    "boolean": bool,
    "double": float,
    "string": str,
    "uint8": int,
    "uint64": int,
}


def to_message(kind: type[Message], record: object = None, **fields: Any) -> Message:
    """Fill a message from `fields`, and otherwise from the record's attributes, by name."""
    values = {}
    for name, convert in _converters(kind):  # type: ignore[arg-type]
        value = fields[name] if name in fields else getattr(record, name, None)
        if value is not None:
            values[name] = convert(value)
    return kind(**values)


def problem_message(problem: Problem, **fields: Any) -> Any:
    """A problem as Problem.msg."""
    return to_message(msg.Problem, problem, pinned=named(problem, problem.pinned), **fields)


def round_message(frozen: Round) -> Any:
    """A round as Problem.msg."""
    return problem_message(
        frozen.problem, round=frozen.number, strategy=frozen.strategy, submitted=frozen.submitted
    )


def details_message(problem: Problem, **fields: Any) -> Any:
    """The rest of a problem, as ProblemDetails.msg."""
    return to_message(msg.ProblemDetails, Details.of(problem), **fields)


def problem_from(message: Any, details: Any = None) -> Problem:
    """The checked problem of a Problem.msg, and of its ProblemDetails.msg if there is one."""
    names, pinned = (message.robots, message.targets), build(Assignments, message.pinned)
    rest = build(Details, details) if details else None
    return flat_problem(*names, message.rewards, message.survival, pinned, rest)


def round_from(message: Any, details: Any = None) -> Round:
    """The round of the same."""
    problem, withdrawn = problem_from(message, details), tuple(details.withdrawn if details else ())
    return Round(message.round, problem, message.strategy, message.submitted, withdrawn)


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
    if match := re.fullmatch("sequence<(.*)>", spelt):
        convert = _converter(match[1])
        return lambda values: [convert(value) for value in values]
    package, name = spelt.split("/")
    kind = getattr(importlib.import_module(f"{package}.msg"), name)
    return lambda value: value if isinstance(value, kind) else to_message(kind, value)
