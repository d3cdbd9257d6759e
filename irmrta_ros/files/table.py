"""A table of rewards or probabilities, from any kind of file, and its cells as numbers."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import chain

import numpy as np

from irmrta_ros.core import InputError
from irmrta_ros.core.risk import Floats
from irmrta_ros.core.wording import count
from irmrta_ros.files.numbers import decimal_sign, is_mark, parse_number
from irmrta_ros.files.text import notices

TRANSPOSED = "seems transposed (robots go in rows, targets in columns)"


@dataclass
class Table:
    """Cells as text, robots x targets. Names are None where the file gives none."""

    source: str
    cells: list[list[str]]
    width: int
    robots: list[str] | None
    targets: list[str] | None
    place: Callable[[int, int], str]  # where a cell is, in the file's own terms

    @property
    def shape(self) -> tuple[int, int]:
        """Rows and columns."""
        return len(self.cells), self.width

    def numbers(self, *, probabilities: bool, decimal: str | None, quiet: bool = False) -> Floats:
        """The cells' values, with forbidden pairs as survival 0 or reward -inf."""
        decimal = decimal or decimal_sign(chain.from_iterable(self.cells))
        values, marked = np.empty(self.shape), []
        for row, texts in enumerate(self.cells):
            for column, text in enumerate(texts):
                try:
                    values[row, column] = _value(text, decimal, probabilities)
                except InputError as error:
                    if not is_mark(text):
                        raise InputError(
                            f"{self.source}, {self.place(row, column)}: {error}"
                        ) from None
                    values[row, column] = 0.0 if probabilities else -np.inf
                    marked.append((row, column))
        if marked and not quiet:
            pairs, first = count(len(marked), "pair"), self.place(*marked[0])
            notices.warning("%s: %s marked as forbidden, first at %s", self.source, pairs, first)
        return values


def shape_mismatch(rewards: Table, survival: Table) -> str:
    """Say that two tables differ in shape."""
    message = "{} is {}x{}, but {} is {}x{}".format(
        rewards.source, *rewards.shape, survival.source, *survival.shape
    )
    if rewards.shape == survival.shape[::-1]:
        message += f"; one {TRANSPOSED}"
    return message


def _value(text: str, decimal: str | None, probability: bool) -> float:
    value = parse_number(text, decimal, percent=probability)
    if probability and not 0 <= value <= 1:
        hint = (
            f"; write {text}% if it is a percentage" if 1 < value <= 100 and "%" not in text else ""
        )
        raise InputError(f"{text} is not a probability from 0 to 1{hint}")
    return value
