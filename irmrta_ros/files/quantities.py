"""Numbers with their units, such as `5 min`, `30 cm`, `80%` and `1 per 40 h`.

Site files, tables of tasks, flags and forms are all read here.
"""

import math
import re

from irmrta_ros.core import InputError
from irmrta_ros.core.wording import duration
from irmrta_ros.domain.units import Unit
from irmrta_ros.files.numbers import (
    CURRENCIES,
    Exact,
    ShownWhole,
    is_number,
    may_be_thousands,
    parse_number,
)
from irmrta_ros.files.text import brief, notices


def _by_word(spellings: dict[float, str]) -> dict[str, float]:
    return {word: size for size, words in spellings.items() for word in words.split()}


DAY = 86400.0
SECONDS_IN = _by_word(
    {
        1e-3: "ms",
        1.0: "s sec secs second seconds",
        60.0: "m min mins minute minutes",
        3600.0: "h hr hrs hour hours",
        DAY: "d day days",
        7 * DAY: "w wk week weeks",
        30 * DAY: "month months",
        365 * DAY: "year years",
    }
)
METRES_IN = _by_word(
    {
        1e-3: "mm",
        1e-2: "cm",
        1.0: "m metre metres meter meters",
        1e3: "km",
        0.0254: "in inch inches",
        0.3048: "ft foot feet",
    }
)
SPEEDS = {"mps": "m/s", "kph": "km/h", "kmh": "km/h"}
PERIODS = {"hourly": "1 h", "daily": "1 day", "weekly": "1 week", "monthly": "1 month"}
EXAMPLES = {
    Unit.LENGTH: "a length, such as 1.5 m or 30 cm",
    Unit.SPEED: "a speed, such as 0.5 m/s or 3 km/h",
    Unit.TIME: "a time, such as 90 s, 5 min, 2 h or 1 day",
    Unit.DELAY: "a time from now, in seconds or such as 5 min, 2 h or 1 day",
    Unit.RATE: "a rate, such as 1 per 40 h",
}
RATE = re.compile(r"(.+?)(?: per | in |/)(.+)")
NUMBER_AND_WORD = re.compile(r"(.*\d) ?([a-z/ ]+)")
# As spreadsheets and pandas write a duration: 0:10:00, or 2 days, 0:10:00.
CLOCK = re.compile(r"(?:(\d{1,6}) days?,? )?(\d{1,6}):([0-5]\d)(?::([0-5]\d(?:[.,]\d{1,9})?))?")
# A spreadsheet counts days from 1900 or 1904, so 30 hours can come out as a date just after.
EARLY_DATE = re.compile(r"(1899|190[0-4])-\d\d-\d\d( [\d:.]+)?")
UNIX_TIMES = 1.2e9, 2e9  # the years 2008 to 2033; round numbers for "never" lie outside


def parse_quantity(text: str, unit: Unit = Unit.NUMBER, decimal: str | None = None) -> float:
    """A number in metres and seconds. One with no unit of its own is in those already."""
    if unit == Unit.VALUE and (bare := text.strip(CURRENCIES)) != text and is_number(bare):
        text = bare
    if re.fullmatch(r"-?\d+(_\d{3})+", text):  # as Python and YAML group digits
        text = text.replace("_", "")
    if isinstance(text, Exact):
        decimal = "."
    if is_number(text) or unit not in EXAMPLES:
        number = _number(text, unit, decimal)
        if unit in (Unit.TIME, Unit.DELAY):
            _doubt_seconds(text, number, unit)
        return number
    readers = {Unit.LENGTH: _metres, Unit.SPEED: _speed, Unit.RATE: _rate}
    found = readers.get(unit, _seconds)(" ".join(text.lower().split()), unit, decimal)
    if found is None:
        raise InputError(f"{brief(text)} is not {EXAMPLES[unit]}")
    return found


def with_unit(text: str, word: str, unit: Unit) -> str:
    """A cell of a column whose header names a unit. The cell's own unit comes first."""
    return type(text)(f"{text} {word}") if word and unit in EXAMPLES and is_number(text) else text


def is_unit(word: str, unit: Unit) -> bool:
    """Whether a word in a header is a unit of this kind."""
    return word in (METRES_IN if unit == Unit.LENGTH else SECONDS_IN) and unit in EXAMPLES


def _number(text: str, unit: Unit, decimal: str | None) -> float:
    number = parse_number(text, decimal, percent=unit in (Unit.SHARE, Unit.FACTOR))
    # Places and sizes often have three decimals, but times and values hardly do.
    if unit in (Unit.VALUE, Unit.TIME, Unit.DELAY):
        _doubt_point(text, decimal)
    if unit == Unit.SHARE and 1 < number <= 100 and "%" not in text:
        raise InputError(f"{text} is not from 0 to 1; write {text}% if it is a percentage")
    return number


def _doubt_point(text: str, decimal: str | None) -> None:
    if not decimal and may_be_thousands(text):
        warning = "%s is read as %g; if its point marks thousands, write %s"
        notices.warning(warning, text, float(text), text.replace(".", ""))


def _doubt_seconds(text: str, number: float, unit: Unit) -> None:
    """For a bare number that may not have been meant as seconds."""
    if isinstance(text, ShownWhole):
        doubt = f"{number:g} may be days, as pandas saves them; add (days) or (s) to the header"
        if number < 1:
            raise InputError(doubt)
        notices.warning("%s", doubt)
    low, high = UNIX_TIMES  # in seconds, or in milliseconds
    if unit == Unit.DELAY and (low < number < high or low < number / 1000 < high):
        warning = "%s looks like a Unix time, but it counts from now, and so is in %s"
        notices.warning(warning, text, duration(number))


def _metres(text: str, unit: Unit, decimal: str | None) -> float | None:
    match = NUMBER_AND_WORD.fullmatch(text)
    if not (match and is_number(match[1]) and match[2] in METRES_IN):
        return None
    if match[2] == "mm":
        _doubt_point(match[1], decimal)
    return _scaled(_number(match[1], unit, decimal), METRES_IN[match[2]])


def _speed(text: str, unit: Unit, decimal: str | None) -> float | None:
    if not (match := NUMBER_AND_WORD.fullmatch(text)):
        return None
    length, _, time = SPEEDS.get(match[2], match[2]).replace(" per ", "/").partition("/")
    metres = _metres(match[1] + length.strip(), unit, decimal)
    seconds = SECONDS_IN.get(time.strip())
    return None if metres is None or not seconds else metres / seconds


def _rate(text: str, unit: Unit, decimal: str | None) -> float | None:
    match = RATE.fullmatch(text)
    if not (match and is_number(match[1].strip())):
        return None
    span = match[2].strip()
    seconds = SECONDS_IN.get(span) or parse_quantity(span, Unit.TIME, decimal)
    if not 0 < seconds < math.inf:
        raise InputError(f"the time in {brief(text)} must be above 0")
    return _number(match[1].strip(), unit, decimal) / seconds


def _seconds(text: str, unit: Unit, decimal: str | None) -> float | None:
    """`1.5 min`, `1 h 30 min`, `0:10:00`, `hourly`, or ISO 8601's `PT10M`."""
    if clock := CLOCK.fullmatch(text):
        return _clock_seconds(clock, unit)
    if EARLY_DATE.fullmatch(text):
        raise InputError(
            f"{brief(text)} is a duration that a spreadsheet has turned into a date; "
            "write it with its unit, such as 30 h"
        )
    text = PERIODS.get(text, text).removeprefix("in ").removesuffix(".")
    text = re.sub(r"^p(\d+[dw])?(t|$)", r"\1", text)
    *parts, rest = re.split(r"(?!e[+-]?\d)([^\W\d_]+)", text)  # at words, but for an exponent
    numbers, words = [part.removeprefix(", ").strip() for part in parts[::2]], parts[1::2]
    readable = all(map(is_number, numbers)) and all(word in SECONDS_IN for word in words)
    if not (words and readable) or rest.strip():
        return None
    amounts = zip(numbers, words, strict=True)
    return sum(_scaled(_number(n, unit, decimal), SECONDS_IN[word]) for n, word in amounts)


def _clock_seconds(clock: re.Match[str], unit: Unit) -> float:
    days, first, second = (int(part or 0) for part in clock.groups()[:3])
    in_hours = f"{first} h {second} min"
    if unit == Unit.DELAY and not clock[1] and 0 < first < 24:
        raise InputError(
            f"{clock[0]} looks like a time of day, but this counts in seconds from now; "
            f"write {in_hours} if you mean that long"
        )
    if not clock[4]:
        raise InputError(f"{clock[0]} is unclear; write {in_hours}, or {first} min {second} s")
    return days * DAY + first * 3600 + second * 60 + float(clock[4].replace(",", "."))


def _scaled(number: float, size: float) -> float:
    """Rounded, so that 30 cm is exactly the same float as 0.3 m."""
    return float(f"{number * size:.15g}")
