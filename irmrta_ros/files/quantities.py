"""Times and rates with their units, such as `5 min` and `1 per 40 h`."""

import math
import re

from irmrta_ros.core import InputError
from irmrta_ros.files.numbers import is_number, parse_number
from irmrta_ros.files.text import brief

DAY = 86400.0
SPELLINGS = {
    1.0: "s sec secs second seconds",
    60.0: "min mins minute minutes",
    3600.0: "h hr hrs hour hours",
    DAY: "d day days",
    7 * DAY: "week weeks",
    30 * DAY: "month months",
    365 * DAY: "year years",
}
SECONDS_IN = {word: seconds for seconds, words in SPELLINGS.items() for word in words.split()}
RATE = re.compile(r"(.+?)(?: per | in |/)(.+)")


def parse_seconds(text: str, decimal: str | None = None) -> float:
    """`90`, `90 s`, `1.5 min` or `1 h 30 min`. With no unit, it is in seconds."""
    if is_number(text):
        return parse_number(text, decimal)
    *parts, rest = re.split(r"([^\W\d_]+)", text.lower())
    numbers, units = [part.strip() for part in parts[::2]], parts[1::2]
    readable = all(map(is_number, numbers)) and all(unit in SECONDS_IN for unit in units)
    if not (units and readable) or rest.strip():
        raise InputError(f"{brief(text)} is not a time, such as 90 s, 5 min, 2 h or 1 day")
    amounts = zip(numbers, units, strict=True)
    return sum(parse_number(number, decimal) * SECONDS_IN[unit] for number, unit in amounts)


def parse_rate(text: str, decimal: str | None = None) -> float:
    """`1 per 40 h` or `2 per hour`, as so many a second. A bare number is that already."""
    if is_number(text):
        return parse_number(text, decimal)
    match = RATE.fullmatch(text.lower())
    if not (match and is_number(match[1].strip())):
        raise InputError(f"{brief(text)} is not a rate, such as 1 per 40 h")
    span = match[2].strip()
    seconds = SECONDS_IN.get(span) or parse_seconds(span, decimal)
    if not 0 < seconds < math.inf:
        raise InputError(f"the time in {brief(text)} must be above 0")
    return parse_number(match[1].strip(), decimal) / seconds


def parse_quantity(text: str, unit: str = "", decimal: str | None = None) -> float:
    """A number in the `unit` that a field's metadata names: "s", "1/s" or none."""
    if unit == "s":
        return parse_seconds(text, decimal)
    return parse_rate(text, decimal) if unit == "1/s" else parse_number(text, decimal)
