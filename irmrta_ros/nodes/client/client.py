"""One node that keeps the latest of the system's topics, and calls its services."""

import math
import os
import threading
import time
import uuid
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any, TypeVar

from rcl_interfaces.srv import SetParameters
from rclpy.context import Context
from rclpy.exceptions import InvalidNamespaceException
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.parameter import Parameter

from irmrta_ros.core import InputError, IrmrtaError, Problem
from irmrta_ros.domain.events import DispatchStatus
from irmrta_ros.domain.health import Health, Level
from irmrta_ros.domain.records import AllocatorState, Assignments, Receipt, Reply, Suggestion
from irmrta_ros.domain.round import Details
from irmrta_ros.domain.tasks import TaskList
from irmrta_ros.domain.timetable import TimetableReply
from irmrta_ros.nodes.base import start_ros
from irmrta_ros.nodes.convert import details_message, problem_message, to_message
from irmrta_ros.nodes.graph import BACKLOG, SERVICE_QOS, SERVICES, TOPICS
from irmrta_ros.nodes.joining import RoundJoiner
from irmrta_ros.sites.routes import Route
from irmrta_ros.storage.codec import build

Found = TypeVar("Found")
REPLY_TIMEOUT = 15.0
FIRST_RETRY = 1.0  # a reply sent during discovery can be lost; doubles each time
# Seconds to stay after a call. Fast DDS can deadlock in a node whose client leaves while the two
# still acknowledge each other (eProsima/Fast-DDS#6502), and offers nothing to wait on.
LINGER = 0.2
TUNABLE = "allocator", "supervisor", "simulator", "site_simulator"


class NoAnswerError(IrmrtaError):
    """The system is not running, or not reachable."""


def new_id() -> str:
    """A request id that no one else uses."""
    return uuid.uuid4().hex


class Client:
    """Keeps the latest record of some topics, and calls services. Any thread may use it.

    Args:
        timeout: Seconds to wait for a node to be found.
        on_record: Called, on the client's own thread, with each topic and record.
        paused: Whether that thread waits for `resume`.
    """

    def __init__(
        self,
        namespace: str = "",
        topics: Iterable[str] = ("allocation",),
        *,
        timeout: float = 5.0,
        on_record: Callable[[str, Any], None] | None = None,
        ros_arguments: Sequence[str] = (),
        paused: bool = False,
    ) -> None:
        self.timeout, self._on_record = timeout, on_record
        self.latest: dict[str, Any] = {}
        self.health: dict[str, Health] = {}  # by node name
        self._heard_at: dict[str, float] = {}
        self._changed = threading.Condition()
        self._context = Context()
        start_ros(ros_arguments, self._context)
        try:
            self.node = Node(
                f"irmrta_client_{os.getpid()}_{new_id()[:4]}",
                namespace=namespace,
                context=self._context,
                enable_rosout=False,
                start_parameter_services=False,
            )
        except InvalidNamespaceException:
            raise InputError(f"{namespace!r} is not a valid ROS namespace") from None
        # Entities are made once: making them while the executor spins can end it.
        self._services: dict[str, Any] = {
            name: self.node.create_client(kind, name, qos_profile=SERVICE_QOS)
            for name, kind in SERVICES.items()
        }
        for node in TUNABLE:
            name = f"{node}/set_parameters"
            self._services[name] = self.node.create_client(SetParameters, name)
        for topic in topics:
            self._subscribe(topic)
        self._executor = SingleThreadedExecutor(context=self._context)
        self._executor.add_node(self.node)
        self._closed, self._called_at = False, -math.inf
        self._wake = self.node.create_guard_condition(lambda: None)  # ends a spin_once
        self._thread = threading.Thread(target=self._spin, name="ros", daemon=True)
        if not paused:
            self.resume()

    def resume(self) -> None:
        """Begin to take in messages and replies."""
        self._thread.start()

    def __enter__(self) -> "Client":
        return self

    def __exit__(self, *_: object) -> None:
        time.sleep(max(0.0, self._called_at + LINGER - time.monotonic()))
        self._closed = True
        self._wake.trigger()
        if self._thread.is_alive():
            self._thread.join()
        self._executor.shutdown()
        self.node.destroy_node()
        self._context.try_shutdown()

    def age(self, source: str) -> float:
        """Seconds since a topic, or a node's diagnostics, were last heard; inf if never."""
        return time.monotonic() - self._heard_at.get(source, -math.inf)

    def wait_until(self, condition: Callable[[], Found], timeout: float) -> Found:
        """The first true value of `condition`, tested at each message, or its false one."""
        with self._changed:
            return self._changed.wait_for(condition, timeout)

    def heard(self, topic: str) -> Any:
        """A topic's latest record, once there is one."""
        if record := self.wait_until(lambda: self.latest.get(topic), self.timeout):
            return record
        raise self._absent(f"the topic {topic}")

    def plan(self) -> AllocatorState:
        """The latest allocation, once one has been heard."""
        return self.heard("allocation")

    def plan_and_status(self) -> tuple[AllocatorState, DispatchStatus]:
        """The latest allocation, with the `dispatch_status` that belongs to it."""

        def matched() -> bool:
            plan, status = self.latest["allocation"], self.latest.get("dispatch_status")
            stamp = plan.round, plan.parameters.revision
            return bool(status and (status.round, status.revision) == stamp)

        self.plan()
        with self._changed:
            self.wait_until(matched, self.timeout)
            return self.latest["allocation"], self.latest.get("dispatch_status", DispatchStatus())

    def suggest(self, request: Suggestion, *, once: bool = False) -> Reply:
        """Send a suggestion. One with no id gets a new one, so that retries act once."""
        fields = vars(request) | {"request_id": request.request_id or new_id()}
        return build(Reply, self._call(request.service(once), fields))

    def submit(self, problem: Problem) -> Receipt:
        """Open a round on a problem."""
        message = problem_message(problem)
        if Details.of(problem).plain:
            return self.command("submit_problem", problem=message)
        details = details_message(problem)
        return self.command("submit_detailed_problem", problem=message, details=details)

    def tasks(self) -> tuple[TaskList, float]:
        """A site's queue, and the time on the fleet's clock."""
        response = self._call("list_tasks", {})
        return build(TaskList, response.tasks), response.time

    def route(self, robot: str, task: str) -> Route:
        """The way that a robot would take; it has no points if there is none."""
        return build(Route, self._call("plan_route", {"robot": robot, "task": task}).route)

    def preview_timetable(self, assignments: Assignments) -> TimetableReply:
        """What would become of the timetable if the latest round sent these pairs."""
        return build(TimetableReply, self._call("preview_timetable", {"assignments": assignments}))

    def command(self, service: str, **fields: Any) -> Receipt:
        """Call any other service. A call with no `request_id` gets one, so a retry acts once."""
        fields["request_id"] = fields.get("request_id") or new_id()
        return build(Receipt, self._call(service, fields))

    def set_parameters(self, node: str, **values: Any) -> Receipt:
        """Change a node's parameters, as `ros2 param set` does."""
        parameters = [Parameter(name, value=v).to_parameter_msg() for name, v in values.items()]
        results = self._call(f"{node}/set_parameters", {"parameters": parameters}).results
        reasons = [f"Refused: {result.reason}." for result in results if not result.successful]
        return Receipt(not reasons, " ".join(reasons))

    def _call(self, service: str, fields: dict[str, Any]) -> Any:
        client = self._services[service]
        request = to_message(client.srv_type.Request, **fields)
        self._wait_for(service)
        answered, futures = threading.Event(), []
        patience = max(REPLY_TIMEOUT, self.timeout)
        expiry, pause = time.monotonic() + patience, FIRST_RETRY
        try:
            while (left := expiry - time.monotonic()) > 0 and not self._closed:
                futures.append(client.call_async(request))
                futures[-1].add_done_callback(lambda _: answered.set())
                if answered.wait(min(pause, left)):
                    return next(future for future in futures if future.done()).result()
                pause *= 2
        finally:
            self._called_at = time.monotonic()
            for future in futures:
                client.remove_pending_request(future)
        raise NoAnswerError(
            f"{service} gave no reply in {patience:g} s; it may or may not have acted"
        )

    def _wait_for(self, service: str) -> None:
        expiry = time.monotonic() + self.timeout
        while time.monotonic() < expiry and not self._closed:
            if self._services[service].service_is_ready():
                return
            time.sleep(0.01)  # discovery raises no event to wait on
        # If it is in the graph, call it anyway: a server that was killed as it started can keep
        # its successor from being ready for 20 s.
        if self._closed or not self.node.count_services(service):
            raise self._absent(f"the service {service}")

    def _absent(self, what: str) -> NoAnswerError:
        site = " --site" if "task" in what or "area" in what else ""
        server = os.environ.get("ROS_DISCOVERY_SERVER")
        hint = ". A simulation is found only with ROS_DISCOVERY_SERVER unset" if server else ""
        return NoAnswerError(
            f"no system is running: {what} was not found in {self.timeout:g} s (namespace "
            f"{self.node.get_namespace()}, ROS_DOMAIN_ID {os.environ.get('ROS_DOMAIN_ID', 0)}). "
            f"Start one with `irmrta demo{site}`{hint}"
        )

    def _spin(self) -> None:
        while not self._closed:
            self._executor.spin_once()

    def _subscribe(self, topic: str) -> None:
        receivers: dict[str, Callable[[Any], None]]
        if topic == "/diagnostics":
            receivers = {topic: self._on_diagnostics}
        elif topic == "problem":
            joiner = RoundJoiner(partial(self._keep, topic))
            receivers = {topic: joiner.on_problem, "problem_details": joiner.on_details}
        else:
            receivers = {
                topic: lambda message: self._keep(topic, build(TOPICS[topic].record, message))
            }
        depth = BACKLOG if self._on_record and topic == "allocation" else None
        for name, receive in receivers.items():
            callback = partial(self._receive, name, receive)
            self.node.create_subscription(
                TOPICS[name].kind, name, callback, TOPICS[name].qos(depth)
            )

    def _receive(self, topic: str, receive: Callable[[Any], None], message: Any) -> None:
        try:
            receive(message)
        except ValueError as error:
            self.node.get_logger().warning(f"{topic}: {error}", throttle_duration_sec=5)

    def _keep(self, topic: str, record: Any) -> None:
        if self._on_record:
            self._on_record(topic, record)
        with self._changed:
            self.latest[topic], self._heard_at[topic] = record, time.monotonic()
            self._changed.notify_all()

    def _on_diagnostics(self, message: Any) -> None:
        with self._changed:
            for status in message.status:
                if status.hardware_id == self.node.get_namespace():
                    name, level = status.name.rpartition("/")[2], min(status.level[0], Level.ERROR)
                    values = {item.key: item.value for item in status.values}
                    self.health[name] = Health(Level(level), status.message, values)
                    self._heard_at[name] = time.monotonic()
            self._changed.notify_all()
