"""Numbers as people write them."""

import math
import re
from collections.abc import Iterable

from irmrta_ros.core import InputError
from irmrta_ros.files.text import brief

NOT_STATED = {"", "-", "--", "–", "—", "~", "null", "n/a", "#n/a"}
NOT_STATED |= {"<na>", "na", "nan", ".nan", "nat"}
CURRENCIES = "$€£¥ "
NO_LIMIT = {"never", "unlimited", "inf", ".inf", "infinity", "∞"}
FORBIDDEN_MARKS = NOT_STATED | {"none", "-inf", "-.inf", "-infinity", "-∞"}
NUMBER = re.compile(
    r"([+-]?)([0-9][0-9.,' ]{0,400}|[.,][0-9]{1,400})(?:[eE]([+-]?[0-9]{1,4}))? ?(%?)"
)
GROUPED = re.compile(r"[1-9][0-9]{0,2}([.,' ])[0-9]{3}(?:\1[0-9]{3})*")
LOOKALIKES = str.maketrans("\u2212\u00a0\u202f\u2009\u2019", "-   '")


class Exact(str):
    """A number that a program wrote, with a decimal point, such as a spreadsheet's own."""


class ShownWhole(Exact):
    """A spreadsheet's fraction in a cell that shows whole numbers, as pandas saves a duration."""


def is_mark(text: str) -> bool:
    """Whether a cell marks its pair as forbidden."""
    return text.translate(LOOKALIKES).lower() in FORBIDDEN_MARKS


def is_number(text: str) -> bool:
    """Whether a cell could be a number, with either decimal sign."""
    return NUMBER.fullmatch(text.translate(LOOKALIKES)) is not None


def may_be_thousands(text: str) -> bool:
    """Whether a number is like 1.500, which is 1500 in much of Europe."""
    return not isinstance(text, Exact) and "." in text and bool(GROUPED.fullmatch(text))


def decimal_sign(texts: Iterable[str]) -> str | None:
    """The decimal sign of the first number that leaves no doubt about it."""
    for text in texts:
        if not isinstance(text, Exact) and (match := NUMBER.fullmatch(text.translate(LOOKALIKES))):
            digits = match[2].strip()
            signs = re.findall("[.,]", digits)
            if signs and (match[3] or not GROUPED.fullmatch(digits)):
                return signs[-1]
    return None


def parse_number(text: str, decimal: str | None = None, *, percent: bool = False) -> float:
    """Read a finite number. With no `decimal` sign given, `1,234` is refused as ambiguous."""
    match = NUMBER.fullmatch(text.translate(LOOKALIKES))
    if not match:
        raise InputError(f"{brief(text)} is not a number")
    sign, digits, exponent, is_percentage = match.groups()
    if is_percentage and not percent:
        raise InputError(f"{brief(text)} is a percentage, which only a chance or a share can be")
    if isinstance(text, Exact) or ("," not in digits and not decimal):
        decimal = "."
    decimal = decimal or decimal_sign([text])
    if not decimal:
        raise InputError(
            f"in {brief(text)} the comma may mark decimals or thousands; write a point or leave it "
            "out, or read the table with --decimal"
        )
    whole, _, fraction = digits.strip().partition(decimal)
    if GROUPED.fullmatch(whole):
        whole = re.sub("[^0-9]", "", whole)
    if not (whole + fraction).isdigit():
        raise InputError(f"{brief(text)} is not a number with the decimal sign {decimal!r}")
    # Shifting the exponent makes 95% exactly the same float as 0.95.
    value = float(f"{sign}{whole}.{fraction}e{int(exponent or 0) - 2 * bool(is_percentage)}")
    if not math.isfinite(value):
        raise InputError(f"{brief(text)} is too large")
    return value
