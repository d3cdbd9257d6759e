"""The span of a report, as people give it."""

import math
import re
from contextlib import suppress
from datetime import date, datetime, timedelta

from irmrta_ros.core import InputError
from irmrta_ros.domain.units import Unit
from irmrta_ros.files.numbers import is_number
from irmrta_ros.files.quantities import parse_quantity
from irmrta_ros.files.text import brief

CLOCK_TIME = re.compile(r"(\d?\d):(\d\d)(?::(\d\d))?")


def parse_span(start: str, end: str, now: datetime) -> tuple[float, float]:
    """Two wall times. An empty text leaves its end of the span open.

    A time of day is the latest such; for the start, the latest before the end. So `22:00` to
    `06:00` is the last night shift that has ended. A date alone counts as the whole of that day.
    """
    last = _moment(end.strip(), now, now, whole_day=True) if end.strip() else None
    first = _moment(start.strip(), now, last or now, whole_day=False) if start.strip() else None
    span = first.timestamp() if first else -math.inf, last.timestamp() if last else math.inf
    if span[0] >= min(span[1], now.timestamp()):
        raise InputError("the span must start in the past, and before it ends")
    return span


def _moment(text: str, now: datetime, latest: datetime, whole_day: bool) -> datetime:
    with suppress(ValueError, OverflowError):
        moment = _parsed(text, now, latest, whole_day)
        if 0 <= moment.timestamp() < 1e11:
            return moment
    raise InputError(f"{brief(text)} is not a time, such as 2026-03-01 06:00, 06:00 or 8 h (ago)")


def _parsed(text: str, now: datetime, latest: datetime, whole_day: bool) -> datetime:
    if match := CLOCK_TIME.fullmatch(text):
        hour, minute, second = (int(part or 0) for part in match.groups())
        moment = latest.replace(hour=hour, minute=minute, second=second, microsecond=0)
        return moment if moment < latest else moment - timedelta(days=1)
    if is_number(text):
        raise ValueError("0600 may be a time of day, and 20260301 a date")
    if not re.match(r"\d{4}-", text):
        return now - timedelta(seconds=parse_quantity(text.removesuffix("ago").strip(), Unit.TIME))
    moment = datetime.fromisoformat(text.replace("Z", "+00:00"))  # Python 3.10 knows no Z
    return moment + timedelta(days=whole_day and text == date.isoformat(moment))
