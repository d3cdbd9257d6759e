"""The cells of a CSV or TSV file, or of a workbook's sheet, as rows of text."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from irmrta_ros.core import InputError
from irmrta_ros.core.errors import unknown
from irmrta_ros.domain import limits
from irmrta_ros.files.numbers import Exact, is_number
from irmrta_ros.files.text import MAX_FILE_SIZE, read_bytes, read_text

DELIMITERS = "\t;,|"
MARGIN = 100  # rows or columns beyond the limits, for titles and names
WORKBOOKS = ".xlsx", ".xlsm"


class Row(NamedTuple):
    """A row that is not empty, with its number in the file."""

    number: int
    cells: list[str]


def read_rows(path: Path, kind: str, sheet: str | None, encoding: str | None) -> list[Row]:
    """A workbook gives the `sheet`, or else its only one, or the one named like `kind`."""
    if path.suffix.lower() in (".xls", ".ods", ".numbers"):
        raise InputError("this format is not read; save it as xlsx or CSV")
    if path.suffix.lower() in WORKBOOKS:
        return _workbook_rows(read_bytes(path), kind, sheet)
    text = read_text(path, encoding)
    declared = re.match(r'"?sep=([^"\n])"?\n', text)  # Excel's hint
    text = "\n" + text[declared.end() :] if declared else text
    delimiter = declared[1] if declared else _delimiter(text)
    return _collect(_split(text, delimiter))


def _collect(rows: Iterable[tuple[int, list[str]]]) -> list[Row]:
    found = []
    for number, cells in rows:
        if len(cells) > limits.MAX_TARGETS + MARGIN and any(cells[limits.MAX_TARGETS + MARGIN :]):
            raise InputError(f"row {number} has more than {limits.MAX_TARGETS} targets")
        if any(cells):
            found.append(Row(number, cells[: limits.MAX_TARGETS + MARGIN]))
        if len(found) > limits.MAX_ROBOTS + MARGIN:
            raise InputError(f"has more than {limits.MAX_ROBOTS} robots")
    if not found:
        raise InputError("is empty")
    return found


def _split(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    lines: Iterable[str] = io.StringIO(text)
    if delimiter == " ":
        lines = map(str.strip, lines)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in filter(None, reader):
            yield reader.line_num, list(map(_unwrapped, cells))
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: {error}") from None


def _unwrapped(cell: str) -> str:
    # ="007" is how exports keep Excel from reading a name as a number.
    return (cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell).strip()


def _delimiter(text: str) -> str:
    """The one that leaves most of the first rows in cells that are numbers; else a space."""

    def digits(delimiter: str) -> int:
        rows = (cells for _, cells in islice(_split(text[:100_000], delimiter), 50) if cells[1:])
        return sum(len(cell) for cells in rows for cell in cells if is_number(cell))

    best = max(DELIMITERS, key=digits)
    return best if digits(best) else " " if digits(" ") else ","


def _workbook_rows(data: bytes, kind: str, sheet: str | None) -> list[Row]:
    from openpyxl import load_workbook  # slow to import

    try:
        if (
            sum(item.file_size for item in zipfile.ZipFile(io.BytesIO(data)).filelist)
            > MAX_FILE_SIZE
        ):
            raise InputError(f"unpacks to more than the limit of {MAX_FILE_SIZE >> 20} MB")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and features that we do not read
            books = [load_workbook(io.BytesIO(data), read_only=True, data_only=d) for d in (1, 0)]
            title = _sheet_title([page.title for page in books[0].worksheets], kind, sheet)
            for book in books:
                book[title].reset_dimensions()  # some programs state them wrongly
            rows = enumerate(zip(*(book[title].rows for book in books), strict=True), start=1)
            return _collect((number, list(map(_cell_text, *row))) for number, row in rows)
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
        return Exact(repr(cell.value).zfill(len(shown) * (set(shown) == {"0"})))
    return str(cell.value).strip()


def inert(text: str) -> str:
    """A cell that a spreadsheet shows, and does not run as a formula."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text
