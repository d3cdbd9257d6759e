"""The exceptions of the package. A suggestion that cannot be met is a result, not one of these."""

from collections.abc import Iterable
from difflib import get_close_matches
from itertools import islice

LISTED_CHOICES = 12


class IrmrtaError(Exception):
    """Base of every error that the package raises on purpose."""


class InputError(IrmrtaError, ValueError):
    """Malformed input. The message names the cause."""


class OutOfTimeError(IrmrtaError):
    """A solver's deadline passed. The public functions turn this into a status."""


def unknown(kind: str, name: str, choices: Iterable[str]) -> str:
    """Say that `name` is not one of `choices`, and what might have been meant."""
    choices = list(choices)
    close = get_close_matches(name, choices, n=1, cutoff=0.7)
    hint = f" (did you mean {close[0]!r}?)" if close else ""
    listed = ", ".join(repr(choice)[1:-1] for choice in islice(choices, LISTED_CHOICES)) or "none"
    more = ", ..." if len(choices) > LISTED_CHOICES else ""
    return f"unknown {kind} {name!r}{hint}; valid: {listed}{more}"


def check_kinds(**arguments: tuple[object, type]) -> None:
    """Raise unless each named argument, given with its class, is one of those."""
    for name, (value, kind) in arguments.items():
        if not isinstance(value, kind):
            raise InputError(f"{name} must be a {kind.__name__}, not a {type(value).__name__}")
