"""What a side of the system is, and what it needs from its host."""

from collections.abc import Callable
from contextlib import ExitStack
from typing import Any, Protocol

from irmrta_ros.domain.health import Health, Level
from irmrta_ros.domain.records import Receipt

Settings = dict[str, Any]  # a value for each of a side's parameters
START_UP = 10.0  # seconds in which it is no fault that the other sides are not heard yet


class Host(Protocol):
    """Where a side runs: a ROS node, or the loop."""

    def now(self) -> float:
        """Seconds on a steady clock."""

    def wall_time(self) -> float:
        """Seconds since 1970."""

    def publish(self, topic: str, record: Any) -> None:
        """Send a record to whoever listens."""

    def request(self, service: str, **fields: Any) -> None:
        """Call another side's service as soon as it is there, and ignore the reply."""

    def count_publishers(self, topic: str) -> int:
        """How many sides publish a topic."""

    def log(self, level: Level, text: str) -> None:
        """Write to the log."""

    def note_fault(self, error: Exception, where: str) -> None:
        """Report an error that the side has survived."""


class Side:
    """One part of the running system. Its host calls `begin` once, and all else from one thread.

    Attributes:
        publishes: Its topics.
        listens: A handler for each topic that it wants, which is given a record.
        serves: A handler for each service, which is given the request's fields by name. It
            returns the reply, or a Future of it; or raises, and has then changed nothing.
        period: Seconds between two calls of `tick`.
    """

    publishes: tuple[str, ...] = ()
    period: float

    def __init__(self, host: Host, settings: Settings) -> None:
        self.host, self.settings = host, dict(settings)
        self.listens: dict[str, Callable[[Any], None]] = {}
        self.serves: dict[str, Callable[..., Any]] = {}
        self.cleanup = ExitStack()  # its host closes this at the end
        self._published: dict[str, Any] = {}
        self._made_at = host.now()

    @property
    def starting(self) -> bool:
        """Whether the other sides may still be starting."""
        return self.host.now() - self._made_at < START_UP

    def begin(self) -> None:
        """Publish for the first time."""
        self.tick()

    def tick(self) -> None:
        """Do what is due by the clock."""
        self.advance()

    def advance(self) -> None:
        """Publish what has changed. Called after each request, and when slow work is done."""

    def health(self) -> Health:
        """How it is doing, with the same keys in `values` each time, even before `begin`."""
        raise NotImplementedError

    def configure(self, changes: Settings) -> None:
        """Put changed parameters to use, or raise an IrmrtaError to refuse them."""
        self.settings |= changes

    def refusal(self, error: Exception) -> Receipt:
        """The reply to a request that has raised."""
        return Receipt(False, f"Refused: {error}.")

    def repeat(self) -> None:
        """Publish everything again, as listeners may hold what a twin of this side has said."""
        self._published.clear()
        self.advance()

    def publish_if_new(self, topic: str, record: Any) -> None:
        """Publish a record, unless it is the topic's latest already."""
        if record != self._published.get(topic):
            self.host.publish(topic, record)
            self._published[topic] = record
