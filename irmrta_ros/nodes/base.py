"""What every node shares: parameters, diagnostics, guarded callbacks and a clean end."""

import os
import time
import traceback
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from typing import Any

import rclpy
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rcl_interfaces.msg import (
    FloatingPointRange,
    IntegerRange,
    ParameterDescriptor,
    SetParametersResult,
)
from rclpy.clock import Clock, ClockType
from rclpy.event_handler import SubscriptionEventCallbacks
from rclpy.exceptions import InvalidTopicNameException, ParameterException
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.parameter import Parameter
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.signals import SignalHandlerOptions
from rclpy.timer import Timer

from irmrta_ros.core import InputError, IrmrtaError
from irmrta_ros.domain.health import Health, Level
from irmrta_ros.nodes import discovery
from irmrta_ros.nodes.graph import TOPICS
from irmrta_ros.nodes.stopping import stop_on_signals
from irmrta_ros.system.settings import Setting

DIAGNOSTICS_PERIOD = 0.5
WIND_DOWN = 2.0  # seconds for a node to finish its business as it ends
# A young node has until this age, as it may not have found its peers yet. Fast DDS repeats a missed
# announcement after 3 s, and `ros2 launch` kills after 10.
WIND_DOWN_AGE = 8.0


class BaseNode(Node):
    """A node whose timers run on the steady clock, and that no callback's error can end."""

    def __init__(self, name: str, settings: Sequence[Setting]) -> None:
        self.cleanup = ExitStack()  # closed with the node, even one whose start failed
        super().__init__(name)
        self._declared = {setting.name: setting for setting in settings}
        self.settings = {setting.name: self._declare(setting) for setting in settings}
        self.get_logger().info(
            ", ".join(f"{key}={value!r}" for key, value in self.settings.items())
        )
        self.add_on_set_parameters_callback(self._on_set_parameters)
        self._steady_clock = Clock(clock_type=ClockType.STEADY_TIME)
        self._fault = self._verdict = ""
        self.fatal: IrmrtaError | None = None  # once set, it ends the process
        self._diagnostics = self.publisher("/diagnostics")
        self.every(DIAGNOSTICS_PERIOD, self._report)

    def health(self) -> Health:
        """How the node is doing, for /diagnostics."""
        raise NotImplementedError

    def reconfigure(self, changes: dict[str, Any]) -> None:
        """Put changed parameters to use, or raise an IrmrtaError to refuse them."""

    def wind_down(self) -> str:
        """What is left undone. Called as the node ends, until that is empty or time is up."""
        return ""

    def destroy_node(self) -> None:
        self.cleanup.close()
        super().destroy_node()

    def publisher(self, topic: str) -> Any:
        """A publisher on one of the system's topics."""
        return self.create_publisher(TOPICS[topic].kind, topic, TOPICS[topic].qos())

    def listen(self, topic: str, callback: Callable[[Any], None], depth: int | None = None) -> None:
        """Subscribe to one of the system's topics."""
        kind, qos = TOPICS[topic].kind, TOPICS[topic].qos(depth or TOPICS[topic].backlog)
        self.create_subscription(kind, topic, self.guarded(callback, topic), qos)

    def subscribe(
        self,
        kind: Any,
        topic: str,
        callback: Callable[[Any], None],
        *profiles: QoSProfile,
        group: Any = None,
    ) -> list[Any]:
        """Subscribe to someone else's topic, once for each profile that its publisher may have."""
        made, guarded = [], self.guarded(callback, topic)
        for profile in profiles:
            latched = profile.durability == DurabilityPolicy.TRANSIENT_LOCAL
            quiet = SubscriptionEventCallbacks(use_default_callbacks=not (latched or group))
            options = {"event_callbacks": quiet, "callback_group": group}
            try:
                made.append(self.create_subscription(kind, topic, guarded, profile, **options))
            except InvalidTopicNameException:
                raise InputError(f"{topic!r} is not a valid name for a topic") from None
        return made

    def every(self, seconds: float, callback: Callable[[], None]) -> Timer:
        """Call back regularly, whatever /clock does."""
        return self.create_timer(seconds, self.guarded(callback, "timer"), clock=self._steady_clock)

    def guarded(self, callback: Callable[..., None], where: str) -> Callable[..., None]:
        """`callback`, with its errors reported instead of raised."""

        def call(*arguments: Any) -> None:
            try:
                callback(*arguments)
            except Exception as error:
                self.note_fault(error, where)

        return call

    def log(self, level: Level, text: str) -> None:
        """Write to the log. rclpy wants a line of code for each severity."""
        if level == Level.OK:
            self.get_logger().info(text)
        elif level == Level.WARN:
            self.get_logger().warning(text)
        else:
            self.get_logger().error(text)

    def note_fault(self, error: Exception, where: str) -> None:
        """Log an error, and put it in the next diagnostics."""
        fault = f"{where}: {error}"
        if fault != self._fault:
            self.get_logger().error(
                fault if isinstance(error, IrmrtaError) else traceback.format_exc()
            )
        self._fault = fault

    def _report(self) -> None:
        health = self.health()
        if health.message != self._verdict:
            self.log(health.level, health.message)
            self._verdict = health.message
        if self._fault:
            health, self._fault = Health(Level.ERROR, self._fault, health.values), ""
        status = DiagnosticStatus(
            level=bytes([health.level]),
            name=self.get_fully_qualified_name(),
            hardware_id=self.get_namespace(),
            message=health.message,
            values=[KeyValue(key=key, value=str(value)) for key, value in health.values.items()],
        )
        report = DiagnosticArray(status=[status])
        report.header.stamp = self.get_clock().now().to_msg()
        self._diagnostics.publish(report)

    def _declare(self, setting: Setting) -> Any:
        # Dynamic typing lets `alpha: 1` through; Setting.parse does the checking.
        descriptor = ParameterDescriptor(
            description=setting.description,
            additional_constraints=setting.valid,
            read_only=setting.fixed,
            dynamic_typing=True,
        )
        if setting.range and isinstance(setting.default, float):
            low, high = map(float, setting.range)
            descriptor.floating_point_range = [FloatingPointRange(from_value=low, to_value=high)]
        elif setting.range:
            low, high = map(int, setting.range)
            descriptor.integer_range = [IntegerRange(from_value=low, to_value=high)]
        try:
            return setting.parse(
                self.declare_parameter(setting.name, setting.default, descriptor).value
            )
        except ParameterException:
            raise InputError(f"{setting.name} must be {setting.valid}") from None

    def _on_set_parameters(self, parameters: list[Parameter]) -> SetParametersResult:
        try:
            given = {
                parameter.name: self._declared[parameter.name].parse(parameter.value)
                for parameter in parameters
                if parameter.name in self._declared
            }
            if changes := {name: v for name, v in given.items() if v != self.settings[name]}:
                self.reconfigure(changes)
                self.settings |= changes
        except IrmrtaError as error:
            return SetParametersResult(successful=False, reason=str(error))
        return SetParametersResult(successful=True)


def spin(make_node: Callable[[], BaseNode], ros_arguments: Sequence[str]) -> None:
    """Run a node until SIGINT or SIGTERM."""
    # rclpy's own handlers shut ROS down under a running callback, which then fails.
    stopping = stop_on_signals()
    start_ros(ros_arguments)
    try:
        node, executor = make_node(), SingleThreadedExecutor()
        executor.add_node(node)
        made_at = time.monotonic()
        while not (stopping() or node.fatal):
            executor.spin_once()  # some timer is always due soon
        give_up_at = max(time.monotonic() + WIND_DOWN, made_at + WIND_DOWN_AGE)
        while (undone := node.wind_down()) and time.monotonic() < give_up_at:
            executor.spin_once(0.05)
        if undone:
            node.log(Level.ERROR, undone)
        executor.shutdown()
        node.destroy_node()
        if node.fatal:
            raise node.fatal
    finally:
        # rclpy.try_shutdown also resets the signal handlers for a moment, in which a signal kills.
        rclpy.get_default_context().try_shutdown()


def start_ros(ros_arguments: Sequence[str], context: Any = None) -> None:
    """Initialise rclpy, and leave signals to the caller."""
    os.environ.update(discovery.default_profile(os.environ))
    try:
        rclpy.init(
            args=["irmrta", *ros_arguments],
            context=context,
            signal_handler_options=SignalHandlerOptions.NO,
        )
    except RuntimeError as error:
        raise InputError(f"ROS cannot start: {error}") from None
