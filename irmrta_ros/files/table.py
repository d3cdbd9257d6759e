"""A table of rewards or probabilities, from any kind of file, and its cells as numbers."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from operator import itemgetter

import numpy as np

from irmrta_ros.core import InputError
from irmrta_ros.core.risk import Floats
from irmrta_ros.core.wording import count
from irmrta_ros.files.numbers import Exact, decimal_sign, is_mark, parse_number
from irmrta_ros.files.sheet import Progress, Row
from irmrta_ros.files.text import notices

TRANSPOSED = "seems transposed (robots go in rows, targets in columns)"
TELLING_CELLS = 2000  # in which a decimal point is looked for; a comma is looked for everywhere
INFINITIES = "inf", "+inf", "infinity", "∞"


@dataclass
class Table:
    """One way to read a file, as robots x targets. Names are None where it gives none."""

    source: str
    rows: Sequence[Row]
    columns: Sequence[int]
    robots: list[str] | None
    targets: list[str] | None
    place: Callable[[int, int], str]  # where a cell is, in the file's own terms
    robots_from: str = ""  # where the names are, likewise
    targets_from: str = ""
    heading: str = ""  # what the file calls its numbers
    remarks: tuple[str, ...] = ()  # for the user, if it is read in this way

    @property
    def shape(self) -> tuple[int, int]:
        """Robots and targets."""
        return len(self.rows), len(self.columns)

    def decimal_sign(self) -> str | None:
        """The decimal sign that the table's numbers use, if they leave no doubt."""
        first = islice(self._texts(self.rows), TELLING_CELLS)
        return decimal_sign(first) or decimal_sign(self._texts(r for r in self.rows if "," in r))

    def doubtful_cell(self) -> str:
        """If it has no `decimal_sign`, a cell whose point may mark decimals or thousands."""
        first = islice(self._texts(self.rows), TELLING_CELLS)
        return next((text for text in first if "." in text and not isinstance(text, Exact)), "")

    def numbers(
        self,
        decimal: str | None,
        *,
        chances: bool = False,
        costs: bool = False,
        progress: Progress = int,
    ) -> Floats:
        """The cells' values; NaN for a mark, which among `costs` infinity is too."""
        values = np.full((len(self.rows), len(self.columns)), np.nan)
        if not values.size:
            return values
        pick = itemgetter(*self.columns)
        for place, row in enumerate(self.rows):
            with suppress(ValueError, IndexError):  # most rows hold plain numbers alone
                values[place] = np.array(pick(row.plain_cells(decimal)), float)
            found = values[place]
            valid = (found >= 0) & (found <= 1) if chances else np.isfinite(found)
            if not valid.all():
                cells = row.cells
                for column in np.flatnonzero(~valid).tolist():
                    text = cells[at] if (at := self.columns[column]) < len(cells) else ""
                    marked = is_mark(text) or (costs and text.lower() in INFINITIES)
                    try:
                        values[place, column] = np.nan if marked else _value(text, decimal, chances)
                    except InputError as error:
                        where = self.place(place, column)
                        raise InputError(f"{self.source}, {where}: {error}") from None
            progress(1)
        return values

    def forbidding(self, values: Floats, forbidden: float) -> Floats:
        """`values`, with the marks replaced and the user told."""
        marked = np.isnan(values)
        if marked.any():
            pairs = count(int(marked.sum()), "pair")
            notices.warning("%s: %s %s", self.source, pairs, self.marks(marked))
            values[marked] = forbidden
        return values

    def marks(self, marked: np.ndarray) -> str:
        """Words that follow "3 pairs"."""
        first = self.place(*divmod(int(marked.argmax()), marked.shape[1]))
        return f"marked as forbidden, first at {first}"

    def _texts(self, rows: Iterator[Row] | Sequence[Row]) -> Iterator[str]:
        for row in rows:
            cells = row.cells
            yield from (cells[at] for at in self.columns if at < len(cells))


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
        lacks_sign = 1 < value <= 100 and "%" not in text
        hint = f"; write {text}% if it is a percentage" if lacks_sign else ""
        raise InputError(f"{text} is not a probability from 0 to 1{hint}")
    return value
