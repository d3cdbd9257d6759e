"""What the simulators' nodes and the fleet bridge share."""

from collections.abc import Callable, Sequence
from typing import Any

from rclpy.time import Time
from rosgraph_msgs.msg import Clock

from irmrta_ros.nodes.convert import to_message
from irmrta_ros.nodes.graph import TOPICS
from irmrta_ros.nodes.side_node import SideNode
from irmrta_ros.storage.codec import build
from irmrta_ros.system.fleet import Orders
from irmrta_ros.system.settings import Setting


class FleetNode(SideNode):
    """Stamps worlds and outcomes with the simulated time, or else with the node's own clock."""

    def __init__(self, name: str, settings: Sequence[Setting]) -> None:
        super().__init__(name, settings, own_topic="world")
        self._simulated_time: Any = None

    def receive(self, topic: str, handler: Callable[[Any], None]) -> None:
        if topic == "allocation":  # only the latest counts
            self.listen(topic, lambda message: handler(build(Orders, message)), depth=1)
        else:
            super().receive(topic, handler)

    def publish(self, topic: str, record: Any) -> None:
        if topic == "/clock":
            self._simulated_time = Time(seconds=record).to_msg()
            self.send(topic, Clock(clock=self._simulated_time))
        else:
            stamp = self._simulated_time or self.get_clock().now().to_msg()
            self.send(topic, to_message(TOPICS[topic].kind, record, stamp=stamp))
