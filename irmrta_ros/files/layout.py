"""The ways in which a sheet may hold a matrix: where its title, its names and its numbers are."""

import re
from collections.abc import Iterator, Sequence
from functools import cached_property
from statistics import median_high
from typing import NamedTuple

from irmrta_ros.core import InputError
from irmrta_ros.core.problem import check_names
from irmrta_ros.core.wording import count
from irmrta_ros.domain import limits
from irmrta_ros.files.numbers import is_mark, is_number, parse_number
from irmrta_ros.files.sheet import Row, column_name
from irmrta_ros.files.table import TRANSPOSED, Table
from irmrta_ros.files.text import brief, located, loose

ROBOT_HEADING = re.compile(r"(robot|agent)s?([ _]?(name|id)s?)?", re.IGNORECASE)
ROBOT_CORNER = re.compile(r"|names?|ids?|(robot|agent)s?\b.*", re.IGNORECASE)
INDEX_CORNER = re.compile(r"|index|unnamed: 0|#|x|\.\.\.1", re.IGNORECASE)
TARGET_CORNER = re.compile(r"(target|task)s?", re.IGNORECASE)
ROBOT_NAME = re.compile(r"(r|robot)[ _-]?\d+", re.IGNORECASE)
TARGET_NAME = re.compile(r"(t|target|task)[ _-]?\d+", re.IGNORECASE)
NOTES = re.compile(r"(note|remark|comment|description)s?", re.IGNORECASE)
MONEY = re.compile(r"[-(]?[$€£¥₹] ?[-\d.,' ]+\)?|[-\d.,' ]+[$€£¥₹]")
SAMPLED = 50  # rows that show how wide a sheet is


class Told(NamedTuple):
    """What the user has said of the first row and the first column; None for nothing."""

    header: bool | None = None
    robot_names: bool | None = None


class Layout(NamedTuple):
    """Where a sheet has its names. An `unusual` layout is the last resort."""

    table: Table | InputError
    unusual: int = 0


class Sheet:
    """A file's rows, with its title set apart."""

    def __init__(self, source: str, rows: list[Row]) -> None:
        self.source, self._all = source, rows
        filled = [row for row in rows if row]
        start = _title_length(filled)
        self._above, self.rows = filled[:start], filled[start:]
        self.title = " ".join(text for row in self._above for text in row.cells if text)
        _check_for_a_size(self.rows)

    @cached_property
    def used(self) -> list[int]:
        """The columns that are not empty."""
        used: set[int] = set()
        for row in self.rows:
            if len(used) < len(row):
                used.update(at for at, text in enumerate(row.cells) if text)
        return sorted(used)

    @cached_property
    def edges(self) -> list[list[str]]:
        """The first row and the first column, each with and without the corner."""
        row = self.rows[0].cells[self.used[0] : self.used[-1] + 1]
        column = [other.cell(self.used[0]) for other in self.rows]
        return [row, row[1:], column, column[1:]]

    @cached_property
    def comment(self) -> Row | None:
        """A comment with a word for each column, which is how NumPy writes a header."""
        words = self._above[-1].uncommented() if self._above else None
        if not words or words.cell(0).endswith(":"):  # Octave's is `# columns: 2`
            return None
        return words if len(words) == len(self.rows[0]) else None

    def layouts(self, other: "Sheet | None", told: Told) -> Iterator[Layout]:
        """The layouts that the first row and column allow, the plainest first."""
        if len(self.rows) > limits.MAX_ROBOTS + 1:
            raise InputError(f"has more than {limits.MAX_ROBOTS} robots")
        theirs = other.edges if other else [[]] * 4
        for header, body, unusual in self._headers(
            theirs[:2], other.comment if other else None, told
        ):
            for names_at, skipped in self._name_columns(header, body, theirs[2:], told):
                yield from self._with_blanks(header, body, names_at, skipped, unusual)

    def _headers(
        self, theirs: list[list[str]], their_comment: Row | None, told: Told
    ) -> Iterator[tuple[Row | None, list[Row], int]]:
        first, rest = self.edges[:2]
        cornered = len(first) > 1 and bool(ROBOT_HEADING.fullmatch(first[0]))
        if is_text_mostly(rest or first) or cornered:
            roles = [True]
        else:
            shared = self.rows[1:] and any(_same_names(a, b) for a in (first, rest) for b in theirs)
            doubt = not first[0] or _counts(first) or _counts(rest)
            roles = _roles(bool(shared), doubt, told.header)
        for headed in roles:
            if headed:
                yield _aligned(self.rows[0], self.rows[1:]), self.rows[1:], 0
                continue
            comment = self.comment if told.header is not False else None
            if comment and _words(comment) == _words(their_comment or comment):
                yield comment, self.rows, 0
                yield None, self.rows, 1
            else:
                yield None, self.rows, 0

    def _name_columns(
        self, header: Row | None, body: list[Row], theirs: list[list[str]], told: Told
    ) -> Iterator[tuple[int | None, int | None]]:
        """Where the robots' names may be, each with the column of row numbers that is left out."""
        start, headings = self.used[0], header.cells if header else []
        firsts, corner = [row.cell(start) for row in body], header.cell(start) if header else None
        numbered = corner is not None and INDEX_CORNER.fullmatch(corner) and _whole(firsts)
        headed = [at for at, text in enumerate(headings) if ROBOT_HEADING.fullmatch(text)]
        if numbered and is_text_mostly([row.cell(start + 1) for row in body]):
            headed.append(start + 1)
        if headed:
            yield headed[0], start if numbered and headed[0] != start else None
            return
        cornered = corner is not None and bool(ROBOT_CORNER.fullmatch(corner))
        if is_text_mostly(firsts) or cornered:
            roles = [True]
        else:
            shared = any(_same_names(firsts, other) for other in theirs)
            roles = _roles(shared, _counts(firsts), told.robot_names)
        for named in roles:
            yield start if named else None, None

    def _with_blanks(
        self,
        header: Row | None,
        body: list[Row],
        names_at: int | None,
        skipped: int | None,
        rank: int,
    ) -> Iterator[Layout]:
        """Where there are no names, an empty row or column between others is a robot or a target.

        One at the edge is a margin, unless the other table has something there.
        """
        bodies, spans = [body], [range(self.used[0], self.used[-1] + 1)]
        if names_at is None and body:
            top = max((row.number for row in (*self._above, header) if row), default=0)
            below = [row for row in self._all if row.number > top]
            between = [row for row in below if body[0].number <= row.number <= body[-1].number]
            bodies = list({len(rows): rows for rows in (between, body, below)}.values())
        elif self._above and header is None:  # what looks like a title may be a robot
            bodies.append([self._above[-1], *body])
        if header is None:
            left = 0 if names_at is None else self.used[0]
            right = max(self.used[-1] + 1, median_high(map(len, body)))
            spans = list(dict.fromkeys([*spans, range(left, right)]))
        for unusual_rows, rows in enumerate(bodies):
            for unusual_columns, span in enumerate(spans):
                columns = [at for at in span if at not in (names_at, skipped)]
                try:
                    table: Table | InputError = self._table(header, rows, names_at, columns)
                except InputError as error:
                    table = InputError(f"{self.source}: {error}")
                yield Layout(table, rank + unusual_rows + unusual_columns)

    def _table(
        self, header: Row | None, body: list[Row], names_at: int | None, columns: list[int]
    ) -> Table:
        headings = header.cells if header else []
        width = len(headings) if header else median_high(map(len, body))
        strays = [at for at in columns if at >= width or (header and not headings[at])]
        _check_strays(body, set(strays).intersection(self.used), header is not None, width)
        notes = [
            at for at in columns if at < len(headings) and _holds_notes(headings[at], body, at)
        ]
        columns = sorted(set(columns).difference(strays, notes))
        limits.check_size(len(body), len(columns))
        robots = None if names_at is None else [row.cell(names_at) for row in body]
        targets = [headings[at] for at in columns] if header else None
        corner = header.cell(names_at) if header and names_at is not None else ""
        if robots and names_at is not None and "" in robots:
            row = body[robots.index("")]
            raise InputError(f"cell {column_name(names_at)}{row.number} has no robot's name")
        table = Table(
            self.source,
            body,
            columns,
            robots,
            targets,
            place=lambda row, column: f"cell {column_name(columns[column])}{body[row].number}",
            robots_from="" if names_at is None else f"column {column_name(names_at)}",
            targets_from=f"row {header.number}" if header else "",
            heading=f"{self.title} {corner}",
            remarks=tuple(_remarks(body, columns, margin=not (header or robots))),
        )
        _check_names(table, corner)
        return table


def is_text(cell: str) -> bool:
    """Whether a cell is meant as a word, and not as an amount."""
    return not (is_number(cell) or is_mark(cell) or MONEY.fullmatch(cell))


def is_text_mostly(cells: Sequence[str]) -> bool:
    """Whether cells are names, which one slip among numbers does not make them."""
    texts = sum(map(is_text, cells))
    return texts > 0 and texts >= sum(map(is_number, cells))


def _roles(shared: bool, doubt: bool, told: bool | None) -> list[bool]:
    """Whether a line of numbers may be data (False), names (True), or either."""
    if told is not None:
        return [False, True] if told else [False]
    return [True] if shared else [False, True] if doubt else [False]


def _words(row: Row) -> set[str]:
    return set(map(loose, row.cells))


def _whole(cells: Sequence[str]) -> bool:
    return all(cell.isdecimal() for cell in cells)


def _counts(cells: Sequence[str]) -> bool:
    """As programs number rows and columns: from 0, or from 1."""
    numbers = [str(number) for number in range(len(cells) + 1)]
    return bool(cells) and cells in (numbers[:-1], numbers[1:])


def _same_names(ours: Sequence[str], theirs: Sequence[str]) -> bool:
    """Whether both list the same distinct things, which as data would hardly be the same."""
    distinct = len(set(ours)) == len(ours) == len(theirs) and not any(map(is_mark, ours))
    if not (distinct and set(ours) == set(theirs)):
        return False
    return ours == theirs == ["0", "1"] or not all(map(_is_chance, filter(is_number, ours)))


def _is_chance(cell: str) -> bool:
    try:
        return 0 <= parse_number(cell, percent=True) <= 1
    except InputError:
        return False


def _aligned(header: Row, body: list[Row]) -> Row:
    """R writes no corner above the names of its rows."""
    if not body or any(len(row) != len(header) + 1 for row in body):
        return header
    firsts = [row.cell(0) for row in body]
    names = is_text_mostly(firsts) or (_whole(firsts) and len(set(firsts)) == len(firsts))
    filled = any(row.cell(len(header)) for row in body) or is_text_mostly(firsts)
    return Row(header.number, ["", *header.cells]) if names and filled else header


def _title_length(rows: list[Row]) -> int:
    """The leading comments, and rows of text that are too narrow to be a header or a robot."""
    filled = [[text for text in row.cells if text] for row in rows[:SAMPLED]]
    usual, start = median_high(map(len, filled)), 0
    while start < len(filled) - 1 and is_text(filled[start][0]):
        texts, below = filled[start], filled[start + 1]
        above_names = all(map(is_text, below)) and len(texts) <= len(below)
        by_r = rows[start].delimiter == " " and len(below) == 2  # its header of one target
        lone = len(texts) == 1 and len(rows[start + 1]) > 1 and rows[start].cell(0) and not by_r
        narrow = len(texts) < usual - 1 and all(map(is_text, texts))
        if not (above_names or lone or narrow or rows[start].is_comment_above(rows[start + 1])):
            break
        start += 1
    return start


def _check_for_a_size(rows: list[Row]) -> None:
    first = [text for text in rows[0].cells if text]
    if len(rows) > 1 and len(rows[0]) < min(3, len(rows[1])) and _whole(first):
        size = int(first[0][:9]) * int(first[-1][:9])
        if size > 1 and size == sum(map(len, rows[1:])):
            raise InputError(
                f"row {rows[0].number} seems to give the size, with {size} numbers after it; "
                "remove it, and put each robot's numbers on one line"
            )


def _holds_notes(heading: str, body: list[Row], at: int) -> bool:
    return bool(NOTES.fullmatch(heading)) and is_text_mostly([row.cell(at) for row in body])


def _check_strays(body: list[Row], strays: set[int], headed: bool, width: int) -> None:
    where = "has no name above it" if headed else f"is beyond the {width} of most rows"
    for row in body if strays else ():
        for at in sorted(strays):
            if text := row.cell(at):
                raise InputError(f"cell {column_name(at)}{row.number}: {brief(text)} {where}")


def _remarks(body: list[Row], columns: list[int], margin: bool) -> Iterator[str]:
    if columns and (short := [row for row in body if row and len(row) <= columns[-1]]):
        yield f"{count(len(short), 'row')} cut short, first row {short[0].number}"
    if margin and columns and columns[0]:
        yield f"the empty columns before {column_name(columns[0])} are taken as a margin"


def _check_names(table: Table, corner: str) -> None:
    with located(table.robots_from):
        check_names("robot", table.robots or ())
    with located(table.targets_from):
        check_names("target", table.targets or ())
    if TARGET_CORNER.fullmatch(corner) and not _all_like(TARGET_NAME, table.targets):
        raise InputError(f"its first column is headed {brief(corner)}, so it {TRANSPOSED}")
    if _all_like(TARGET_NAME, table.robots) and _all_like(ROBOT_NAME, table.targets):
        raise InputError(f"it {TRANSPOSED}")


def _all_like(pattern: re.Pattern[str], names: list[str] | None) -> bool:
    return bool(names and all(map(pattern.fullmatch, names)))
