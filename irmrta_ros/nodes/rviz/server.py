"""Serves interactive markers. ROS's own server is not in the ROS 2 wheels."""

from collections.abc import Callable
from typing import Any

from visualization_msgs.msg import InteractiveMarkerPose, InteractiveMarkerUpdate
from visualization_msgs.srv import GetInteractiveMarkers

from irmrta_ros.nodes.base import BaseNode


class MarkerServer:
    """For one namespace.

    Args:
        on_request: Called as a viewer asks for all the markers, which it does after every reset.
    """

    def __init__(
        self,
        node: BaseNode,
        namespace: str,
        on_feedback: Callable[[Any], None],
        on_request: Callable[[], None],
    ) -> None:
        self._node, self._namespace = node, namespace
        self._updates = node.publisher(f"{namespace}/update")
        self._on_request = node.guarded(on_request, namespace)
        self._markers: dict[str, Any] = {}
        self._sequence = 0
        node.listen(f"{namespace}/feedback", on_feedback)
        service = f"{namespace}/get_interactive_markers"
        node.create_service(GetInteractiveMarkers, service, self._answer)

    @property
    def watched(self) -> bool:
        """Whether a viewer is there."""
        feedback = f"{self._namespace}/feedback"
        return bool(self._updates.get_subscription_count() or self._node.count_publishers(feedback))

    def show(self, wanted: list[tuple[Any, Any]]) -> None:
        """Have these markers, at these places. One that is the same object is only moved."""
        update = InteractiveMarkerUpdate(type=InteractiveMarkerUpdate.UPDATE)
        before, self._markers = self._markers, {marker.name: marker for marker, _ in wanted}
        update.erases = [name for name in before if name not in self._markers]
        for marker, place in wanted:
            if marker.name not in before or before[marker.name] is not marker:
                update.markers.append(marker)
            elif place != marker.pose.position:
                header, pose = marker.header, marker.pose
                update.poses.append(
                    InteractiveMarkerPose(header=header, pose=pose, name=marker.name)
                )
            marker.pose.position = place
        if update.markers or update.poses or update.erases:
            self._sequence = update.seq_num = self._sequence + 1
            self._updates.publish(update)

    def _answer(self, _: Any, response: Any) -> Any:
        self._on_request()
        response.sequence_number, response.markers = self._sequence, list(self._markers.values())
        return response
