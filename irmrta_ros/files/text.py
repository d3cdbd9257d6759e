"""From a file's bytes to text."""

import codecs
import logging
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from irmrta_ros.core import InputError

MAX_FILE_SIZE = 64 << 20
# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}

# What pasted text brings along unseen: spaces of other kinds, and marks of no width.
PASTED = str.maketrans("\u00a0\u2007\u2009\u202f", "    ", "\u00ad\u200b\u200e\u200f\u2060\ufeff")

notices = logging.getLogger("irmrta_ros.files")


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put `place` in front of any InputError raised inside."""
    try:
        yield
    except InputError as error:
        raise error.at(place) from None


def brief(value: object) -> str:
    """A value for a message: quoted, escaped and short."""
    if not isinstance(value, str):
        return "a list" if isinstance(value, list) else "a mapping"
    return repr(value if len(value) <= 40 else value[:37] + "...")


def read_bytes(path: Path, limit: int = MAX_FILE_SIZE) -> bytes:
    """A file's content, if it is within `limit`."""
    try:
        with path.open("rb") as file:
            # A read sets aside all that it may need, and a pipe has no size.
            data = file.read(min(limit, path.stat().st_size or limit) + 1)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    if len(data) > limit:
        raise InputError(f"is larger than the limit of {limit >> 20} MB")
    return data


def read_text(path: Path, encoding: str | None = None, limit: int = MAX_FILE_SIZE) -> str:
    """A file's text, with plain line ends. `encoding` applies to files with no byte-order mark."""
    data = read_bytes(path, limit)
    marked = next((name for mark, name in MARKS.items() if data.startswith(mark)), None)
    if not marked and data.count(0) > len(data) // 4:
        marked = "utf-16-be" if data[::2].count(0) > data[1::2].count(0) else "utf-16-le"
    try:
        text = data.decode(marked or encoding or "utf-8")
    except LookupError:
        raise InputError(f"unknown encoding {encoding!r}") from None
    except UnicodeDecodeError as error:
        if marked or encoding:
            raise InputError(f"byte {error.start} is not valid {error.encoding}") from None
        notices.warning("%s is not UTF-8; read as Windows-1252 (see --encoding)", path)
        text = data.decode("cp1252", errors="replace")
    del data
    if "\0" in text:
        raise InputError("is not a text file")
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def tidy(text: str) -> str:
    """A cell or a value as its writer saw it, and without the spaces around it."""
    return (text if text.isascii() else text.translate(PASTED)).strip()


def loose(name: str) -> str:
    """A name without what people vary by accident: case, spaces and the form of a letter."""
    return "".join(unicodedata.normalize("NFKC", name).casefold().split())
