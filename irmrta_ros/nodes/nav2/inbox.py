"""Busy topics, read once a tick instead of by the executor.

The executor looks at every subscription each time that it takes one message from each. With many
robots it would do little else, and a topic that many share would fall behind.
"""

from collections.abc import Callable
from typing import Any

from rclpy.callback_groups import MutuallyExclusiveCallbackGroup
from rclpy.qos import QoSProfile

from irmrta_ros.nodes.base import BaseNode


class Unserved(MutuallyExclusiveCallbackGroup):
    """For subscriptions that the executor is to leave alone."""

    def can_execute(self, entity: Any) -> bool:
        return False


class Inbox:
    """Of a topic with a depth of 1, only the latest message of each tick costs anything."""

    def __init__(self, node: BaseNode) -> None:
        self._node, self._group = node, Unserved()
        self._subscriptions: list[Any] = []

    def subscribe(
        self, kind: Any, topic: str, callback: Callable[[Any], None], *profiles: QoSProfile
    ) -> None:
        """As the node's own."""
        made = self._node.subscribe(kind, topic, callback, *profiles, group=self._group)
        self._subscriptions += made

    def read(self) -> None:
        """Pass on what has come."""
        for subscription in self._subscriptions:
            for _ in range(subscription.qos_profile.depth):
                if not (taken := subscription.handle.take_message(subscription.msg_type, False)):
                    break
                subscription.callback(taken[0])
