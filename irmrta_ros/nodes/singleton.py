"""A node of which a namespace must have only one, on whatever host and with whatever state_dir."""

import math
import time
import uuid
from collections.abc import Sequence
from typing import Any

import irmrta_ros.msg as msg
from irmrta_ros.core import IrmrtaError
from irmrta_ros.domain.health import Health, Level
from irmrta_ros.nodes.base import BaseNode
from irmrta_ros.system.settings import Setting

HEARTBEAT = 0.1  # seconds, as are the rest
SLOW_HEARTBEAT = 0.5  # once it has begun
LISTENING = 0.6
PATIENT_LISTENING = 3.5  # if the graph shows a twin, which may be one that has died
CLOSE_START = 0.5  # uptimes nearer than this may differ only by their messages' delay
FAREWELL = 1.2  # in which the older must hear one that has spoken, so as to correct its word
RIVAL_WARNING = 10.0
START_UP = 10.0  # in which it is no fault that the other nodes are not heard yet


class SingletonNode(BaseNode):
    """Listens for an older twin before it calls `begin`, and stops whenever it hears one.

    Args:
        own_topic: One that only this kind of node publishes, and only once it has begun.
    """

    def __init__(self, name: str, settings: Sequence[Setting], own_topic: str) -> None:
        super().__init__(name, settings)
        self._role, self._own_topic, self._instance = name, own_topic, uuid.uuid4().hex
        self.begun = False
        self._started_at, self._rival_at = time.monotonic(), -math.inf
        self._leaving_at = math.inf
        self._presence = self.publisher("presence")
        self.listen("presence", self._on_presence)
        self._heartbeat = self.every(HEARTBEAT, self._beat)

    @property
    def starting(self) -> bool:
        """Whether the other nodes may still be starting."""
        return time.monotonic() - self._started_at < START_UP

    def begin(self) -> None:
        """Make the publishers, subscriptions and services."""
        raise NotImplementedError

    def repeat(self) -> None:
        """Publish the latched topics again, as listeners may hold a rival's word."""
        raise NotImplementedError

    def own_health(self) -> Health:
        """As `health`, once it has begun."""
        raise NotImplementedError

    def health(self) -> Health:
        if not self.begun:
            return Health(Level.OK, "starting")
        health = self.own_health()
        if time.monotonic() - self._rival_at > RIVAL_WARNING:
            return health
        message = f"a second {self._role} was started in this namespace, and has to stop"
        return Health(max(health.level, Level.WARN), f"{message}; {health.message}", health.values)

    def _beat(self) -> None:
        uptime = time.monotonic() - self._started_at
        self._presence.publish(
            msg.Presence(role=self._role, instance=self._instance, uptime=uptime)
        )
        if self._leaving_at < math.inf:
            self._leave_if_due()
        elif self.begun:
            if time.monotonic() - self._rival_at < RIVAL_WARNING:
                self.repeat()
        elif uptime > (PATIENT_LISTENING if self.count_publishers(self._own_topic) else LISTENING):
            self.begun = True
            self._heartbeat.timer_period_ns = int(SLOW_HEARTBEAT * 1e9)
            self.begin()

    def _on_presence(self, other: Any) -> None:
        if other.role != self._role or other.instance == self._instance:
            return
        self._rival_at = now = time.monotonic()
        lead = other.uptime - (now - self._started_at)
        if lead > CLOSE_START or (abs(lead) <= CLOSE_START and other.instance > self._instance):
            self._leaving_at = min(self._leaving_at, now + FAREWELL * self.begun)
            self._leave_if_due()

    def _leave_if_due(self) -> None:
        if time.monotonic() >= self._leaving_at:
            self.fatal = IrmrtaError(
                f"another {self._role} is running in the namespace {self.get_namespace()}; "
                "stop that one, or choose another namespace"
            )
