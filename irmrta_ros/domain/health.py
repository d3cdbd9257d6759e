"""What each node says of itself on /diagnostics."""

from dataclasses import dataclass, field
from enum import IntEnum


class Level(IntEnum):
    """As in diagnostic_msgs."""

    OK = 0
    WARN = 1
    ERROR = 2


@dataclass(frozen=True)
class Health:
    """A verdict, and the figures behind it."""

    level: Level
    message: str
    values: dict[str, object] = field(default_factory=dict)


def verdict(warnings: list[str], **values: object) -> Health:
    """A warning if there are any; otherwise OK."""
    return Health(Level.WARN if warnings else Level.OK, "; ".join(warnings) or "running", values)
