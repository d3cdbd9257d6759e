"""Hosts a side of the system in a ROS node: messages become records, and records messages."""

import time
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import rclpy.task
from rclpy.callback_groups import ReentrantCallbackGroup

from irmrta_ros.core import InputError, IrmrtaError
from irmrta_ros.domain.health import Health, Level
from irmrta_ros.nodes.base import BaseNode
from irmrta_ros.nodes.convert import request_fields, to_message
from irmrta_ros.nodes.graph import SERVICE_QOS, SERVICES, TOPICS
from irmrta_ros.nodes.worker import WorkerThreads
from irmrta_ros.storage.codec import build
from irmrta_ros.storage.folders import state_directory
from irmrta_ros.system.election import Election
from irmrta_ros.system.settings import Setting
from irmrta_ros.system.side import Settings, Side

# Seconds between two heartbeats: before the side has begun, and after.
HEARTBEAT, SLOW_HEARTBEAT = 0.1, 0.5
# Seconds to listen for a rival's heartbeat before the side begins. It takes longer if the graph
# shows a rival: that may be slow to be heard, or may have crashed.
LISTENING, PATIENT_LISTENING = 0.6, 3.5


class SideNode(BaseNode):
    """A `Host`. A subclass makes `side`, which begins unless an older rival is heard.

    Args:
        own_topic: One that only this node and its rivals publish, and only once they have begun.
    """

    side: Side

    def __init__(self, name: str, settings: Sequence[Setting], own_topic: str) -> None:
        super().__init__(name, settings)
        self.election, self._own_topic = Election(name, self.now()), own_topic
        self._outlets = {"presence": self.publisher("presence")}
        self._requests: dict[str, tuple[Any, deque[Any]]] = {}  # a client, and what it is to send
        self._offered: list[Any] = []  # the side's services
        self._put_off: deque[Callable[[], None]] = deque()
        self._soon = self.create_guard_condition(self._do_what_was_put_off)
        self.cleanup.callback(self._do_what_was_put_off)
        self._wake = self.create_guard_condition(self.guarded(self._advance, "worker"))
        self.receive("presence", self._on_presence)
        self._heartbeat = self.every(HEARTBEAT, self._beat)

    # For the side: see `Host`

    def now(self) -> float:
        return time.monotonic()

    def wall_time(self) -> float:
        return time.time()

    def publish(self, topic: str, record: Any) -> None:
        self.send(topic, to_message(TOPICS[topic].kind, record))

    def request(self, service: str, **fields: Any) -> None:
        kind = SERVICES[service]
        if service not in self._requests:
            client: Any = self.create_client(kind, service, qos_profile=SERVICE_QOS)
            self._requests[service] = client, deque(maxlen=SERVICE_QOS.depth)
        self._requests[service][1].append(to_message(kind.Request, **fields))

    def log(self, level: Level, text: str) -> None:
        self.soon(partial(super().log, level, text))  # rclpy takes most of a millisecond for a line

    # For subclasses

    def soon(self, work: Callable[[], None]) -> None:
        """Do something once the present callback, and its reply, are done."""
        self._put_off.append(work)
        self._soon.trigger()

    def state_directory(self) -> Path:
        """Where its side keeps what must outlast a restart."""
        return state_directory(self.settings["state_dir"], self.get_namespace())

    def worker(self, threads: int = 1) -> WorkerThreads:
        """For the side's slow work."""
        worker = WorkerThreads(self._wake.trigger, threads)
        self.cleanup.callback(worker.close)
        return worker

    def host(self, side: Side) -> None:
        """Take the side that this node is to run."""
        self.side = side
        self.cleanup.push(side.cleanup)

    def begin(self) -> None:
        """Join the graph."""
        for topic in self.side.publishes:
            self.advertise(topic)
        for topic, handler in self.side.listens.items():
            self.receive(topic, handler)
        group = ReentrantCallbackGroup()  # others are served while one request waits
        for service in self.side.serves:
            self._serve(service, group)
        self.every(self.side.period, self._tick)
        self.side.begin()

    def advertise(self, topic: str) -> None:
        """Make the publishers for one of the side's topics."""
        self._outlets[topic] = self.publisher(topic)

    def receive(self, topic: str, handler: Callable[[Any], None]) -> None:
        """Subscribe to a topic, and give its messages to `handler` as records."""
        self.listen(topic, lambda message: handler(build(TOPICS[topic].record, message)))

    def send(self, topic: str, message: Any) -> None:
        """Publish a message, unless a rival has won."""
        if topic == "presence" or not self.election.lost_to:
            self._outlets[topic].publish(message)

    def tick(self) -> None:
        """Called every period of the side."""
        self.side.tick()

    async def answer(self, service: str, request: Any) -> Any:
        """The side's reply to a request. An error becomes a refusal."""
        try:
            reply = self.side.serves[service](**request_fields(request))
            self.guarded(self._advance, service)()
            return await self._result(reply) if isinstance(reply, Future) else reply
        except Exception as error:
            if not isinstance(error, InputError):
                self.note_fault(error, service)
            return self.side.refusal(error)

    def health(self) -> Health:
        health = self.side.health()  # every report has its values, as monitors read them by key
        if not self.election.begun:
            return Health(Level.OK, "starting", health.values)
        if winner := self.election.lost_to:
            return Health(Level.WARN, f"this node stops, as another {winner} runs", health.values)
        if not (rival := self.election.recent_rival(self.now())):
            return health
        message = f"a second {rival} was started in this namespace, and that one has to stop"
        return replace(
            health, level=max(health.level, Level.WARN), message=f"{message}; {health.message}"
        )

    def reconfigure(self, changes: Settings) -> None:
        self.side.configure(changes)

    def _serve(self, service: str, group: ReentrantCallbackGroup) -> None:
        async def respond(request: Any, response: Any) -> Any:
            return to_message(type(response), await self.answer(service, request))

        kind = SERVICES[service]
        options: dict[str, Any] = {"qos_profile": SERVICE_QOS, "callback_group": group}
        self._offered.append(self.create_service(kind, service, respond, **options))

    async def _result(self, reply: Future[Any]) -> Any:
        if not reply.done():
            settled: Any = rclpy.task.Future(executor=self.executor)
            reply.add_done_callback(settled.set_result)
            reply.add_done_callback(lambda _: self._wake.trigger())  # or the executor may sleep on
            await settled
        return reply.result()

    def _do_what_was_put_off(self) -> None:
        while self._put_off:
            self.guarded(self._put_off.popleft(), "publishing")()

    def _advance(self) -> None:
        if self.election.begun:
            self.side.advance()

    def _tick(self) -> None:
        if self.election.lost_to:
            return
        self.tick()
        for client, waiting in self._requests.values():
            while waiting and client.service_is_ready():
                client.remove_pending_request(client.call_async(waiting.popleft()))

    def _beat(self) -> None:
        election, now = self.election, self.now()
        heartbeat = election.heartbeat(now)
        self.publish("presence", heartbeat)
        if election.lost_to:
            self._stop_if_due()
        elif election.begun:
            if election.recent_rival(now):
                self.side.repeat()
        elif heartbeat.uptime > (
            PATIENT_LISTENING if self.count_publishers(self._own_topic) else LISTENING
        ):
            election.begun = True
            self._heartbeat.timer_period_ns = int(SLOW_HEARTBEAT * 1e9)
            self.begin()

    def _on_presence(self, other: Any) -> None:
        self.election.hear(other, self.now())
        self._stop_if_due()

    def _stop_if_due(self) -> None:
        while self.election.lost_to and self._offered:  # the winner alone is to answer
            self.destroy_service(self._offered.pop())
        if self.election.must_stop(self.now()):
            self.fatal = IrmrtaError(
                f"another {self.election.lost_to} is running in the namespace "
                f"{self.get_namespace()}; stop that one, or choose another namespace"
            )
