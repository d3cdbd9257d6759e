"""Joins the sides in one process, on a clock of its own."""

from collections import deque
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from functools import partial
from typing import Any, TypeVar

from irmrta_ros.core import InputError, IrmrtaError
from irmrta_ros.domain.health import Level
from irmrta_ros.system.side import Side

AnySide = TypeVar("AnySide", bound=Side)
# A side that joins is given the latest record of each topic but these, as with latched topics.
NOT_REPLAYED = "world", "progress", "outcomes", "events"


class Loop:
    """A `Host` for several sides. The same calls always give the same run.

    As over a network, a record reaches its listeners only after its publisher has returned.

    Attributes:
        latest: The last record of each topic.
        watchers: Each is called with every topic and record, as that is delivered.
    """

    def __init__(self) -> None:
        self.time = 0.0
        self.sides: list[Side] = []
        self.latest: dict[str, Any] = {}
        self.watchers: list[Callable[[str, Any], None]] = []
        self._queue: deque[Callable[[], None]] = deque()

    # For whoever runs it

    def join(self, side: AnySide) -> AnySide:
        """Start a side that has this loop as its host."""
        self.sides.append(side)
        self._queue.append(side.begin)
        for topic, handler in side.listens.items():
            if topic in self.latest and topic not in NOT_REPLAYED:
                self._queue.append(partial(handler, self.latest[topic]))
        self.deliver()
        return side

    def remove(self, side: Side) -> None:
        """End a side."""
        self.sides.remove(side)
        side.cleanup.close()
        for topic in side.publishes:
            self.latest.pop(topic, None)

    def close(self) -> None:
        """End them all."""
        for side in list(self.sides):
            self.remove(side)

    def step(self, seconds: float) -> None:
        """Let time pass, and then tick each side once, in the order in which they joined."""
        self.time += seconds
        for side in self.sides:
            self._queue.append(side.tick)
            self.deliver()

    def call(self, service: str, **fields: Any) -> Any:
        """A service's reply, or its error. It is a Future if the reply has to wait."""
        side = next((side for side in self.sides if service in side.serves), None)
        if not side:
            raise IrmrtaError(f"no side serves {service}")
        reply = side.serves[service](**fields)
        self._queue.append(side.advance)
        self.deliver()
        return reply.result() if isinstance(reply, Future) and reply.done() else reply

    def deliver(self) -> None:
        """Pass on all that has been published, and all that follows from it."""
        while self._queue:
            try:
                self._queue.popleft()()
            except Exception as error:
                self.note_fault(error, "loop")

    # For the sides: see `Host`

    def now(self) -> float:
        return self.time

    def wall_time(self) -> float:
        return self.time

    def publish(self, topic: str, record: Any) -> None:
        self._queue.append(partial(self._pass_on, topic, record))

    def request(self, service: str, **fields: Any) -> None:
        def send() -> None:
            with suppress(InputError):  # a refusal is a reply like any other
                self.call(service, **fields)

        self._queue.append(send)

    def count_publishers(self, topic: str) -> int:
        return sum(topic in side.publishes for side in self.sides)

    def log(self, level: Level, text: str) -> None:
        """Nothing is logged: the topic `events` tells what happens."""

    def note_fault(self, error: Exception, where: str) -> None:
        """A node would carry on, but a simulation must not hide a fault."""
        raise error

    def _pass_on(self, topic: str, record: Any) -> None:
        self.latest[topic] = record
        for watch in self.watchers:
            watch(topic, record)
        for side in self.sides:
            if handler := side.listens.get(topic):
                handler(record)
