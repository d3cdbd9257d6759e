"""One log of all that happens, from the topics `events` and `history`, and from the alerts."""

import re
import threading
import time
from collections import deque
from collections.abc import Iterable
from typing import NamedTuple

from irmrta_ros.domain.events import Event, EventKind
from irmrta_ros.domain.health import Level
from irmrta_ros.domain.records import SUGGESTIONS, Cause, Entry, History, briefly
from irmrta_ros.files.csv_file import ENCODING, csv_text, local_time

LENGTH = 5000  # lines
GROUPS = {
    "Rounds": (EventKind.PROPOSED, EventKind.WITHDRAWN, EventKind.DISPATCHED),
    "Suggestions": (),
    "Arrivals": (EventKind.CAPTURED, EventKind.ESCAPED, EventKind.ROBOT),
    "Tasks": (EventKind.TASK,),
    "Damage": (EventKind.DAMAGED,),
    "Call backs": (EventKind.ENDED, EventKind.ORDER),
    "Alerts": (),
}
GROUP_OF: dict[str, str] = {kind: group for group, kinds in GROUPS.items() for kind in kinds}


class Line(NamedTuple):
    """`time` is in seconds since 1970."""

    time: float
    group: str
    level: Level
    round: int
    text: str


class Logbook:
    """The client's thread writes it, and the pages read it. `version` rises with every change."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._events: deque[Line] = deque(maxlen=LENGTH)
        self._entries: dict[tuple[int, float], Line] = {}  # a journal's entry may be amended
        self._rounds: dict[int, bool] = {}  # those that sent robots out: whether it was corrected
        self._alerts: set[str] = set()
        self.version = 0

    def hear(self, topic: str, record: object) -> None:
        """Take in a record of any topic."""
        with self._lock:
            if isinstance(record, Event):
                group = GROUP_OF.get(record.kind, "Alerts")
                self._events.append(
                    Line(record.time, group, record.level, record.round, record.message)
                )
                if record.kind == EventKind.DISPATCHED:
                    self._rounds.setdefault(record.round, False)
            elif isinstance(record, History):
                for entry in reversed(record.entries):
                    self._take(entry)
            else:
                return
            for kept in (self._entries, self._rounds):
                while len(kept) > LENGTH:
                    del kept[next(iter(kept))]  # type: ignore[arg-type]
            self.version += 1

    def note_alerts(self, alerts: Iterable[tuple[Level, str]]) -> None:
        """Log those that are new. One whose figures alone change is not."""
        current = {re.sub(r"\b\d+(?= s\b|%)", "", text): (level, text) for level, text in alerts}
        for key in current.keys() - self._alerts:
            level, text = current[key]
            self.hear("", Event(EventKind.FAULT, text, level, time=time.time()))
        self._alerts = set(current)

    def lines(self, groups: Iterable[str] = GROUPS, search: str = "") -> list[Line]:
        """Newest first."""
        with self._lock:
            lines = [*self._events, *self._entries.values()]
        groups, search = set(groups), search.casefold()
        wanted = (line for line in lines if line.group in groups and search in line.text.casefold())
        return sorted(wanted, reverse=True)

    def rounds(self) -> dict[int, bool]:
        """The rounds that were decided, and whether the operator corrected each."""
        with self._lock:
            return dict(self._rounds)

    def _take(self, entry: Entry) -> None:
        text = entry.message
        if entry.cause in SUGGESTIONS:
            text = f"Suggested for round {entry.round}: {briefly(entry.assignments)}. {text}"
            if entry.parameters.round == entry.round:
                self._rounds[entry.round] = True
        # The learner adjusts after every correction; only a habit that comes or goes is news.
        if entry.cause != Cause.HABITS or re.search("(now|no longer) ", text):
            line = Line(entry.time, "Suggestions", Level.OK, entry.round, text)
            self._entries[entry.number, entry.time] = line


def as_csv(lines: Iterable[Line]) -> bytes:
    """For a spreadsheet."""
    rows = ((local_time(x.time), x.group, x.level.name.lower(), x.round, x.text) for x in lines)
    return csv_text(["time", "kind", "level", "round", "message"], rows).encode(ENCODING)
