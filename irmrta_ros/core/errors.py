"""The exceptions of the package. A suggestion that cannot be met is a result, not one of these."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from itertools import islice

LISTED_CHOICES = 12
LISTED_FAULTS = 30


class IrmrtaError(Exception):
    """Base of every error that the package raises on purpose."""


class InputError(IrmrtaError, ValueError):
    """Malformed input. Each of its `args` names one cause, and has a line in the message."""

    def __str__(self) -> str:
        lines = [str(cause) for cause in self.args[:LISTED_FAULTS]]
        more = len(self.args) - len(lines)
        return "\n".join(lines) + (f"\n... and {more} more" if more else "")

    def at(self, place: object) -> "InputError":
        """The same error, with a place in front of each cause."""
        return InputError(*(f"{place}: {cause}" for cause in self.args))


class Faults:
    """Collects InputErrors in a `with` block, and raises them as one at its end."""

    def __init__(self) -> None:
        self._causes: list[object] = []

    def __enter__(self) -> "Faults":
        return self

    def __exit__(self, _: object, error: BaseException | None, __: object) -> None:
        if self._causes and (error is None or isinstance(error, InputError)):
            raise InputError(*self._causes, *(error.args if error else ())) from None

    def add(self, cause: str) -> None:
        """Note a fault."""
        self._causes.append(cause)

    def run(self, check: Callable[..., object], /, *arguments: object, **keywords: object) -> None:
        """Call a function, and note the InputError that it raises."""
        with self.noting():
            check(*arguments, **keywords)

    @contextmanager
    def noting(self, place: str = "") -> Iterator[None]:
        """Note an InputError that is raised inside, and carry on after this block."""
        try:
            yield
        except InputError as error:
            self._causes += (error.at(place) if place else error).args


class OutOfTimeError(IrmrtaError):
    """A solver's deadline passed. The public functions turn this into a status."""


def unknown(kind: str, name: str, choices: Iterable[str]) -> str:
    """Say that `name` is not one of `choices`, and what might have been meant."""
    choices = list(choices)
    listed = ", ".join(repr(choice)[1:-1] for choice in islice(choices, LISTED_CHOICES)) or "none"
    more = ", ..." if len(choices) > LISTED_CHOICES else ""
    return f"unknown {kind} {name!r}{did_you_mean(name, choices)}; valid: {listed}{more}"


def did_you_mean(name: str, choices: Iterable[str]) -> str:
    """A hint to add to a message; empty if no choice is close, in any letter case."""
    by_folded = {choice.casefold(): choice for choice in choices}
    close = get_close_matches(name.casefold(), by_folded, n=1, cutoff=0.7)
    return f" (did you mean {by_folded[close[0]]!r}?)" if close else ""


def check_kinds(**arguments: tuple[object, type]) -> None:
    """Raise unless each named argument, given with its class, is one of those."""
    for name, (value, kind) in arguments.items():
        if not isinstance(value, kind):
            raise InputError(f"{name} must be a {kind.__name__}, not a {type(value).__name__}")
