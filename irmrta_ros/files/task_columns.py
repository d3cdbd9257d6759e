"""Which column of a table holds which key of a task, whatever people have called it."""

import re
from collections.abc import Sequence
from difflib import get_close_matches
from typing import NamedTuple

from irmrta_ros.core import InputError
from irmrta_ros.core.errors import Faults
from irmrta_ros.core.wording import some
from irmrta_ros.domain.tasks import TASK_DETAILS
from irmrta_ros.domain.units import Unit
from irmrta_ros.files.quantities import is_unit
from irmrta_ros.files.sheet import Row
from irmrta_ros.files.text import brief, located, notices

UNITS = {item.name: item.metadata["unit"] for item in TASK_DETAILS if "unit" in item.metadata}
UNITS |= {"x": Unit.LENGTH, "y": Unit.LENGTH}
OTHER_WORDS = {  # the likeliest first
    "name": ("task name", "task", "job", "title", "label", "task id", "id"),
    "value": ("reward", "worth", "points"),
    "kind": ("type", "category", "task type"),
    "needs": ("requires", "requirements", "capability", "capabilities", "skill", "skills"),
    "duration": ("work", "work time", "service time"),
    "deadline": ("due", "due in", "time limit"),
    "not_before": ("earliest", "earliest start"),
    "every": ("period", "interval", "repeat"),
}
# Words that leave a title's meaning as it is. Any other may change it, as in `not urgent`.
FILLERS = {"task", "job", "goal", "target", "map", "pos", "position", "coord", "coordinate", "is"}
FILLERS |= {"est", "estimated", "expected", "approx", "optional", "required"}
SEARCHED_ROWS = 50  # for the header, below any title


class Column(NamedTuple):
    """Its place in a row, and the unit that its header names, if any."""

    place: int
    unit: str = ""


def find_header(
    rows: Sequence[Row], keys: Sequence[str], required: Sequence[str]
) -> tuple[int, dict[str, Column]]:
    """The place of the header among the rows, and the column of each key that it has."""
    counts = [sum(bool(_candidates(row, key)) for key in keys) for row in rows[:SEARCHED_ROWS]]
    if not max(counts):
        raise InputError(f"it needs a header with the columns {', '.join(required)}")
    best = [place for place, count in enumerate(counts) if count == max(counts)]
    start = min(best, key=lambda place: rows[place].cell(0).startswith("#"))
    with located(f"row {rows[start].number}"):
        return start, _columns(rows[start], keys, required)


def _columns(header: Row, keys: Sequence[str], required: Sequence[str]) -> dict[str, Column]:
    titles, columns = header.cells, dict[str, Column]()
    with Faults() as faults:
        for key in keys:
            places = _candidates(header, key)
            if len(places) > 1:
                faults.add(f"{some([brief(titles[p]) for p in places])} could each be {key}")
            if places:
                columns[key] = Column(places[0], _parts(titles[places[0]], key)[1])
        used = [column.place for column in columns.values()]
        for place in sorted({place for place in used if used.count(place) > 1}):
            faults.add(f"the column {brief(titles[place])} could be more than one key; rename it")
        others = [title for place, title in enumerate(titles) if title and place not in used]
        for key in (key for key in keys if key not in columns):
            if misspelt := [t for t in others if get_close_matches(key, _words(t), cutoff=0.82)]:
                faults.add(f"unknown column {brief(misspelt[0])} (did you mean {key!r}?)")
            elif key in required:
                faults.add(f"the column {key!r} is missing")
    for key, column in columns.items():
        if _parts(title := titles[column.place], key)[0] != _words(key):
            notices.warning("the column %s is read as %s", brief(title), key)
    if others:
        notices.warning("columns that are not read: %s", some(list(map(brief, others))))
    return columns


def _candidates(header: Row, key: str) -> list[int]:
    """The places of the titles that fit best: the key, another word for it, or it with fillers."""
    titles = [_parts(title, key)[0] for title in header.cells]
    for wanted in map(_words, (key, key.replace("_", ""), *OTHER_WORDS.get(key, ()))):
        if places := [place for place, title in enumerate(titles) if title == wanted]:
            return places
    plain = ([word for word in title if word not in FILLERS] for title in titles)
    return [place for place, title in enumerate(plain) if title == _words(key)]


def _parts(title: str, key: str) -> tuple[list[str], str]:
    """A title's words, and its unit: `Duration (min)`, `duration_min` or `duration in minutes`."""
    words, unit = _words(title), UNITS.get(key, Unit.NUMBER)
    if len(words) > 1 and is_unit(words[-1], unit):
        return words[: -2 if words[-2] == "in" and len(words) > 2 else -1], words[-1]
    # Any other word in brackets may be a unit too. It is passed on, to be refused with the number.
    bare, _, bracketed = re.sub(r"[\])]", "", title).replace("[", "(").partition("(")
    bracketed = bracketed.strip().lower()
    return _words(bare), "" if bracketed in FILLERS else bracketed


def _words(title: str) -> list[str]:
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title[:200]).lower())
