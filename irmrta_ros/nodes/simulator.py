"""The simulator node: allocations in, worlds and outcomes out."""

import time
from pathlib import Path
from typing import Any, Protocol

from rclpy.time import Time
from rosgraph_msgs.msg import Clock

from irmrta_ros.capture.scenario import Scenario
from irmrta_ros.capture.simulation import Simulation
from irmrta_ros.domain.health import Health, verdict
from irmrta_ros.domain.limits import check_size
from irmrta_ros.domain.world import Outcome
from irmrta_ros.files.settings import read_settings
from irmrta_ros.nodes.fleet_side import FleetSide
from irmrta_ros.system.settings import SIMULATOR


class Stepped(Protocol):
    """A simulation."""

    step_length: float

    @property
    def time(self) -> float: ...

    def step(self) -> list[Outcome]: ...


class Stepping(FleetSide):
    """Runs a simulation at the parameter `speed`, and publishes at `rate`."""

    def run(self, simulation: Stepped) -> None:
        """Start the timer."""
        self._stepped = simulation
        publishing = self.settings["publish_clock"]
        self._clock_publisher = self.create_publisher(Clock, "/clock", 1) if publishing else None
        self._ticked_at, self._due, self._behind = time.monotonic(), 0.0, False
        self.every(1 / self.settings["rate"], self._tick)

    def publish(self, outcomes: list[Outcome], stamp: Any) -> None:
        """Tell what has happened, and how things stand."""
        raise NotImplementedError

    def health(self) -> Health:
        warnings = ["too slow for the speed asked"] if self._behind else []
        return verdict(warnings, time=self._stepped.time)

    def _tick(self) -> None:
        simulation, now = self._stepped, time.monotonic()
        self._due += (now - self._ticked_at) * self.settings["speed"]
        self._ticked_at, self._behind = now, False
        outcomes = []
        while simulation.time + simulation.step_length <= self._due:
            outcomes += simulation.step()
            if time.monotonic() - now > 1 / self.settings["rate"]:  # slow down, but keep publishing
                self._due, self._behind = simulation.time, True
        stamp = self.get_clock().now().to_msg()
        if self._clock_publisher:
            stamp = Time(seconds=simulation.time).to_msg()
            self._clock_publisher.publish(Clock(clock=stamp))
        self.publish(outcomes, stamp)


class Simulator(Stepping):
    """A shell around `Simulation`."""

    def __init__(self) -> None:
        super().__init__("simulator", SIMULATOR)
        path = self.settings["scenario"]
        scenario = read_settings(Scenario, Path(path).expanduser()) if path else Scenario()
        check_size(scenario.robots.count, scenario.targets.per_wave)
        self._simulation = Simulation(scenario, self.settings["seed"])
        self.on_orders(self._simulation.follow)
        self.run(self._simulation)

    def publish(self, outcomes: list[Outcome], stamp: Any) -> None:
        self.tell(self._simulation.world(), outcomes, stamp)
