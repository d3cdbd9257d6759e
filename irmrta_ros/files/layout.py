"""Where a sheet's title, names and numbers are."""

import re
from collections.abc import Sequence
from itertools import takewhile
from statistics import median_high

from irmrta_ros.core import InputError
from irmrta_ros.core.problem import check_names
from irmrta_ros.domain import limits
from irmrta_ros.files.numbers import is_mark, is_number
from irmrta_ros.files.sheet import Row
from irmrta_ros.files.table import TRANSPOSED, Table
from irmrta_ros.files.text import brief, located, notices

ROBOT_CORNER = re.compile(r"|names?|ids?|(robot|agent)s?\b.*", re.IGNORECASE)
TARGET_CORNER = re.compile(r"(target|task)s?", re.IGNORECASE)
ROBOT_NAME = re.compile(r"(r|robot)[ _-]?\d+", re.IGNORECASE)
TARGET_NAME = re.compile(r"(t|target|task)[ _-]?\d+", re.IGNORECASE)


class Layout:
    """A sheet without its title and its empty margins.

    Names that look like numbers are told from data by the other table having the same ones.
    """

    def __init__(self, source: str, rows: list[Row]) -> None:
        self.source = source
        rows = _without_title(rows)
        self._origins = _column_order(rows)
        self.rows = [
            Row(number, [cells[at] for at in takewhile(len(cells).__gt__, self._origins)])
            for number, cells in rows
        ]

    def table(self, other: "Layout") -> Table:
        """The numbers, and the names where there are any."""
        headed = self._has_header(other)
        header = self.rows[0].cells if headed else None
        body, other_body = self.rows[headed:], other.rows[other._has_header(self) :]
        firsts, others = ([[*r.cells, ""][0] for r in rows] for rows in (body, other_body))
        width = median_high(len(row.cells) for row in body or self.rows)
        shifted = header and all(len(row.cells) == len(header) + 1 for row in body)
        if header and shifted and _mostly_text(firsts):
            header = ["", *header]  # as R writes it
        named = _mostly_text(firsts) or _same_names(firsts, others)
        named |= bool(header and ROBOT_CORNER.fullmatch(header[0]))
        columns = self._columns(header, body, named, width)
        cells = [[row.cells[c] if c < len(row.cells) else "" for c in columns] for row in body]
        if named and "" in firsts:
            raise InputError(f"{self._cell(body[firsts.index('')], 0)} has no robot's name")
        robots, targets = firsts if named else None, header and [header[c] for c in columns]
        self._check_names(robots, targets, header[0] if header and named else "")

        def place(row: int, column: int) -> str:
            return self._cell(body[row], columns[column])

        return Table(self.source, cells, len(columns), robots, targets, place)

    def _has_header(self, other: "Layout") -> bool:
        first, others = self.rows[0].cells, other.rows[0].cells
        names = first[1:] or first
        if _mostly_text(names):
            return True
        return len(self.rows) > 1 and _same_names(names, others[1:] or others)

    def _columns(
        self, header: list[str] | None, body: list[Row], named: bool, width: int
    ) -> list[int]:
        """The columns that hold targets."""
        width = len(header) if header else width
        columns = [c for c in range(named, width) if not header or header[c]]
        limits.check_size(len(body), len(columns))
        known = {*range(named), *columns}
        for row in body:
            for column, text in enumerate(row.cells):
                if text and column not in known:
                    where = (
                        "has no name above it" if header else f"is beyond the {width} of most rows"
                    )
                    raise InputError(f"{self._cell(row, column)}: {brief(text)} {where}")
            if columns and len(row.cells) <= columns[-1]:
                notices.warning("%s: row %d ends early", self.source, row.number)
        return columns

    def _check_names(
        self, robots: list[str] | None, targets: list[str] | None, corner: str
    ) -> None:
        for kind, names in (("robot", robots), ("target", targets)):
            with located("the first column" if kind == "robot" else f"row {self.rows[0].number}"):
                check_names(kind, names or ())
        if TARGET_CORNER.fullmatch(corner) and not _all_like(TARGET_NAME, targets):
            raise InputError(f"its first column is headed {brief(corner)}, so it {TRANSPOSED}")
        if _all_like(TARGET_NAME, robots) and _all_like(ROBOT_NAME, targets):
            raise InputError(f"it {TRANSPOSED}")

    def _cell(self, row: Row, column: int) -> str:
        """As a spreadsheet names it."""
        letters, number = "", self._origins[min(column, len(self._origins) - 1)] + 1
        while number:
            number, digit = divmod(number - 1, 26)
            letters = chr(ord("A") + digit) + letters
        return f"cell {letters}{row.number}"


def _without_title(rows: list[Row]) -> list[Row]:
    """Leave out the leading rows of text that are too narrow to be a header or a robot."""
    filled = [[text for text in row.cells if text] for row in rows]
    usual = median_high(map(len, filled))
    start = 0
    while start < len(rows) - 1 and _is_text(filled[start][0]):
        texts, below = filled[start], filled[start + 1]
        above_names = all(map(_is_text, below)) and len(texts) <= len(below)
        lone = len(texts) == 1 and len(rows[start + 1].cells) > 1 and bool(rows[start].cells[0])
        if not (above_names or lone or (len(texts) < usual - 1 and all(map(_is_text, texts)))):
            break
        start += 1
    return rows[start:]


def _column_order(rows: list[Row]) -> list[int]:
    """The columns to read, with the robots' names first."""
    used = sorted({column for row in rows for column, text in enumerate(row.cells) if text})
    header = dict(enumerate(rows[0].cells))
    if not _mostly_text(rows[0].cells[used[0] + 1 :]):
        return list(range(used[0], used[-1] + 1))  # with no header, an empty column is a target
    return sorted(
        used, key=lambda column: header.get(column, "").lower() not in ("robot", "robots")
    )


def _all_like(pattern: re.Pattern[str], names: list[str] | None) -> bool:
    return bool(names and all(map(pattern.fullmatch, names)))


def _is_text(cell: str) -> bool:
    return not (is_number(cell) or is_mark(cell))


def _mostly_text(cells: Sequence[str]) -> bool:
    texts = sum(map(_is_text, cells))
    return texts > 0 and texts >= sum(map(is_number, cells))


def _same_names(ours: Sequence[str], theirs: Sequence[str]) -> bool:
    """Whether both list the same distinct things, which as data would hardly be the same."""
    distinct = len(set(ours)) == len(ours) and not any(map(is_mark, ours))
    chances = all(re.fullmatch(r"0|1|[01]?[.,]\d*", cell) for cell in ours)
    return distinct and set(ours) == set(theirs) and (not chances or set(ours) == {"0", "1"})
