"""The cells of a CSV or TSV file, or of a workbook's sheet, as rows of text."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator
from datetime import timedelta
from itertools import chain, islice
from pathlib import Path
from typing import Any

from irmrta_ros.core import InputError
from irmrta_ros.core.errors import unknown
from irmrta_ros.domain import limits
from irmrta_ros.files.numbers import CURRENCIES, Exact, ShownWhole, is_number
from irmrta_ros.files.quantities import DAY
from irmrta_ros.files.text import MAX_FILE_SIZE, read_bytes, read_text, tidy

DELIMITERS = "\t;,|"
LONE_NUMBER = re.compile(r"-?[\d.]+(,\d+)?%?\s*")  # a line of one cell, if commas mark decimals
# The lines of a Markdown table that hold no cells: the one under its header, and code fences.
RULING = re.compile(r"(?=[-:+| ]*(---|\|:?-+:?\|$|:-|-:))[-:+| ]+|```\w*")
MARGIN = 100  # rows or columns beyond the limits, for titles and names
WORKBOOKS = ".xlsx", ".xlsm"
MAX_TABLE_SIZE = 128 << 20  # the largest problem, as numpy.savetxt writes it
MAX_ROWS = 1_100_000  # as in a spreadsheet
Progress = Callable[[int], object]  # is told how many more rows are done


class Row:
    """A row with its number in the file; false if it is empty.

    A text file's stays one string until its cells are wanted, as millions of strings take long.
    """

    __slots__ = "_cells", "_separator", "delimiter", "number"

    def __init__(self, number: int, cells: list[str] | str, delimiter: str = "") -> None:
        self.number, self._cells, self.delimiter = number, cells, delimiter
        self._separator = delimiter
        if delimiter and isinstance(cells, list):
            self._cells, self._separator = "\0".join(cells), "\0"  # which no text file has

    def __len__(self) -> int:
        if isinstance(self._cells, list):
            return len(self._cells)
        return self._cells.count(self._separator) + 1

    def __bool__(self) -> bool:
        return bool(self.cell(0)) or any(self.cells)

    def __contains__(self, sign: str) -> bool:
        """Whether a cell has this character."""
        if isinstance(self._cells, list):
            return any(sign in cell for cell in self._cells)
        return sign != self._separator and sign in self._cells

    @property
    def cells(self) -> list[str]:
        """Without the spaces around each."""
        if isinstance(self._cells, list):
            return self._cells
        return list(map(_unwrapped, self._cells.split(self._separator)))

    def cell(self, at: int) -> str:
        """The text of one cell; empty beyond the row's end."""
        if isinstance(self._cells, list):
            return self._cells[at] if at < len(self._cells) else ""
        return _unwrapped([*self._cells.split(self._separator, at + 1), *[""] * at][at])

    def plain_cells(self, decimal: str | None) -> list[str]:
        """Cells that `float` reads as `parse_number` would, if it reads them as finite at all."""
        listed = isinstance(self._cells, list)
        text = "\0".join(self._cells) if listed else str(self._cells)
        if "_" in text or (decimal == "," and "." in text):
            return []
        separator = "\0" if listed else self._separator
        return (text.replace(",", ".") if decimal == "," != separator else text).split(separator)

    def uncommented(self) -> "Row | None":
        """The row after its #, if it has one."""
        first, *rest = self.cells
        if not first.startswith("#"):
            return None
        return Row(self.number, [*filter(None, [first.lstrip("# ")]), *rest])

    def is_comment_above(self, below: "Row") -> bool:
        """Whether its # begins a comment, and is neither a robot's name nor a column's."""
        first, *rest = self.cells
        if first == "#":
            return self.delimiter == " " or not any(rest)
        return first.startswith("# ") and not below.cell(0).startswith("# ")


def column_name(at: int) -> str:
    """As a spreadsheet has it."""
    rest, digit = divmod(at, 26)
    return (column_name(rest - 1) if rest else "") + chr(ord("A") + digit)


def read_rows(
    path: Path,
    kind: str,
    sheet: str | None,
    encoding: str | None,
    progress: Progress = int,
    decimal: str | None = None,
) -> list[Row]:
    """A workbook gives the `sheet`, or else its only one, or the one named like `kind`."""
    if path.suffix.lower() in (".xls", ".ods", ".numbers"):
        raise InputError("this format is not read; save it as xlsx or CSV")
    if path.suffix.lower() in WORKBOOKS:
        return _workbook_rows(read_bytes(path), kind, sheet, progress)
    lines = read_text(path, encoding, MAX_TABLE_SIZE).split("\n")
    lines = ["" if RULING.fullmatch(line[:2000].strip()) else line for line in lines]
    if declared := re.fullmatch(r'"?sep=([^"\n])"?', lines[0]):  # Excel's hint
        lines[0] = ""
    return _collect(
        _split(lines, declared[1] if declared else _delimiter(lines, decimal)), progress
    )


def _collect(rows: Iterable[Row], progress: Progress) -> list[Row]:
    found, widest = [], limits.MAX_TARGETS + MARGIN
    for row in rows:
        if len(row) > widest:
            if any(row.cells[widest:]):
                raise InputError(f"row {row.number} has more than {limits.MAX_TARGETS} targets")
            row = Row(row.number, row.cells[:widest])
        found.append(row)
        if len(found) > MAX_ROWS:
            raise InputError(f"has more than {MAX_ROWS:,} rows")
        progress(1)
    if not any(found):
        raise InputError("is empty")
    return found


def _split(lines: list[str], delimiter: str) -> Iterator[Row]:
    numbered = enumerate(map(str.strip, lines) if delimiter == " " else lines, start=1)
    for number, line in numbered:
        if '"' in line or (delimiter == " " and "  " in line):
            further = (f"{more}\n" for _, more in numbered)  # a quoted cell may span lines
            reader = csv.reader(
                chain([f"{line}\n"], further), delimiter=delimiter, skipinitialspace=True
            )
            try:
                yield Row(number, next(reader), delimiter)
            except csv.Error as error:
                raise InputError(f"line {number}: {error}") from None
        elif line.strip(" "):
            yield Row(number, line, delimiter)


def _unwrapped(cell: str) -> str:
    # ="007" is how exports keep Excel from reading a name as a number.
    return tidy(cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell)


def _delimiter(lines: list[str], decimal: str | None) -> str:
    """The one that leaves most of the first rows in cells that are numbers; else a space."""
    sample = [line[:2000] for line in islice(filter(None, lines), 50)]
    if decimal == "," and all(map(LONE_NUMBER.fullmatch, sample[1:] or sample)):
        return ";"

    def digits(delimiter: str) -> int:
        rows = (row.cells for row in _split(sample, delimiter) if len(row) > 1)
        return sum(
            len(cell) for cells in rows for cell in cells if is_number(cell.strip(CURRENCIES))
        )

    best = max(DELIMITERS, key=digits)
    if digits(best):
        return best
    # With no bare number, as in `name;deadline` over `v7;5 min`, it is one that each line has.
    common = (sign for sign in DELIMITERS if all(sign in line for line in sample))
    return next(common, " " if digits(" ") else ",")


def _workbook_rows(data: bytes, kind: str, sheet: str | None, progress: Progress) -> list[Row]:
    from openpyxl import load_workbook  # slow to import

    try:
        parts = zipfile.ZipFile(io.BytesIO(data)).filelist
        if sum(part.file_size for part in parts) > MAX_FILE_SIZE:
            raise InputError(f"unpacks to more than the limit of {MAX_FILE_SIZE >> 20} MB")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and features that we do not read
            books = [load_workbook(io.BytesIO(data), read_only=True, data_only=d) for d in (1, 0)]
            title = _sheet_title([page.title for page in books[0].worksheets], kind, sheet)
            for book in books:
                book[title].reset_dimensions()  # some programs state them wrongly
            rows = enumerate(zip(*(book[title].rows for book in books), strict=True), start=1)
            return _collect((Row(n, list(map(_cell_text, *row))) for n, row in rows), progress)
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever a damaged file causes
        raise InputError(f"is not a readable xlsx workbook ({error})") from None


def _sheet_title(titles: list[str], kind: str, wanted: str | None) -> str:
    if wanted:
        matches = [title for title in titles if title.strip().lower() == wanted.strip().lower()]
    else:
        matches = titles if len(titles) == 1 else [t for t in titles if kind[:6] in t.lower()]
    if len(matches) != 1:
        raise InputError(f"{unknown('sheet', wanted or kind, titles)} (see --{kind}-sheet)")
    return matches[0]


def _cell_text(cell: Any, source: Any) -> str:
    if cell.value is None:
        if source.data_type == "f" and cell.data_type != "str":
            raise InputError(
                f"cell {source.coordinate} has a formula but no result; open and save the workbook"
            )
        return ""
    if type(cell.value) in (int, float):
        shown = cell.number_format or ""  # 000 shows 7 as 007
        kind = ShownWhole if shown == "0" and cell.value % 1 else Exact
        return kind(repr(cell.value).zfill(len(shown) * (set(shown) == {"0"})))
    if cell.data_type == "d" and (duration := _duration(cell)) is not None:
        return f"{duration.total_seconds():.15g} s"
    return tidy(str(cell.value))


def _duration(cell: Any) -> timedelta | None:
    """The value of a cell in a format such as [h]:mm, which is no time of day."""
    from openpyxl.styles.numbers import is_timedelta_format
    from openpyxl.utils.datetime import to_excel

    if isinstance(cell.value, timedelta):
        return cell.value
    if not is_timedelta_format(cell.number_format):
        return None
    # openpyxl 3.1.2 reads these as times or dates, and gives the same date for days 59 and 60.
    days = to_excel(cell.value, cell.parent.parent.epoch)
    return None if int(days) == 59 else timedelta(seconds=round(days * DAY, 3))
