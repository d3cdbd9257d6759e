"""The simulated world. It moves in fixed steps, so a seed and a sequence of orders repeat."""

import math
from collections import Counter
from collections.abc import Iterable

import numpy as np

from irmrta_ros.capture.model import exit_time, intercept_time, survival
from irmrta_ros.capture.scenario import Scenario
from irmrta_ros.core.risk import Floats
from irmrta_ros.domain.world import Outcome, OutcomeKind, RobotState, World

STEP = 0.05  # seconds
TARGET = np.dtype(
    [
        ("name", object),
        ("position", float, 2),
        ("velocity", float, 2),
        ("radius", float),
        ("value", float),
        ("luck", float),  # drawn on entry, so that timing cannot change who is damaged
    ]
)


class Simulation:
    """Robots intercept the targets that they are told to, and otherwise go home."""

    def __init__(self, scenario: Scenario, seed: int = 0, step: float = STEP) -> None:
        self.scenario, self.step_length = scenario, step
        self._random = np.random.default_rng(seed)
        fleet = scenario.robots
        self._arena = np.array([0.0, 0.0, scenario.width, scenario.height])
        self._robots = tuple(f"r{number}" for number in range(1, fleet.count + 1))
        self._radii = np.linspace(*fleet.radius, fleet.count)
        self._speeds = np.full(fleet.count, fleet.speed)
        self._homes = _homes(scenario)
        self._positions = self._homes.copy()
        self._repair_left = np.zeros(fleet.count)
        self._goals = np.full(fleet.count, -1)  # an index into the targets, or -1
        self._orders: dict[str, str] = {}
        self._halted = False
        self._targets = np.zeros(0, TARGET)
        self._totals: Counter[str] = Counter()
        self._steps = self._waves = self._round = 0
        self._send_wave()

    @property
    def time(self) -> float:
        """Simulated seconds since the start."""
        return self._steps * self.step_length

    def follow(self, pairs: Iterable[tuple[str, str]], round_number: int) -> None:
        """Replace all orders with these (robot, target) names."""
        self._orders, self._round = dict(pairs), max(self._round, round_number)
        self._find_goals()

    def halt(self, halted: bool) -> None:
        """Have the robots with no target stand still, or go home again."""
        self._halted = halted

    def step(self) -> list[Outcome]:
        """Advance by one step, and return what happened."""
        targets = self._targets
        arrived = self._move_robots()
        outcomes = [outcome for robot in arrived for outcome in self._capture(robot)]
        targets["position"] += targets["velocity"] * self.step_length
        open_targets = np.ones(len(targets), bool)
        open_targets[self._goals[arrived]] = False
        escaped = exit_time(targets["position"], targets["velocity"], self._arena) < 0
        for name in targets["name"][escaped & open_targets]:
            outcomes.append(Outcome(OutcomeKind.ESCAPED, target=name))
        if outcomes:
            self._totals.update(outcome.kind for outcome in outcomes)
            self._targets = targets[open_targets & ~escaped]
            self._find_goals()
        self._steps += 1
        if self.time >= self._waves * self.scenario.targets.period:
            self._send_wave()
        return outcomes

    def world(self) -> World:
        """A snapshot that later steps leave alone."""
        targets = self._targets
        return World(
            frame="map",
            arena=self._arena,
            damage_steepness=self.scenario.damage_steepness,
            round=self._round,
            robots=self._robots,
            robot_states=tuple(
                RobotState.REPAIR if left > 0 else RobotState.READY for left in self._repair_left
            ),
            robot_targets=tuple(np.append(targets["name"], "")[self._goals]),
            robot_positions=self._positions,
            robot_radii=self._radii,
            robot_speeds=self._speeds,
            robot_repair_costs=np.linspace(*self.scenario.robots.repair_cost, len(self._robots)),
            targets=tuple(targets["name"]),
            target_positions=targets["position"],
            target_velocities=targets["velocity"],
            target_radii=targets["radius"],
            target_values=targets["value"],
            **{str(kind): total for kind, total in self._totals.items()},
        )

    def _find_goals(self) -> None:
        unclaimed = {name: index for index, name in enumerate(self._targets["name"])}
        for index, robot in enumerate(self._robots):
            order = "" if self._repair_left[index] > 0 else self._orders.get(robot)
            self._goals[index] = unclaimed.pop(order, -1)

    def _move_robots(self) -> list[int]:
        """Move every robot, and return those that reach their targets in this step."""
        chasing = np.flatnonzero(self._goals >= 0)
        prey = self._targets[self._goals[chasing]]
        times = intercept_time(
            prey["position"] - self._positions[chasing],
            prey["velocity"],
            self._speeds[chasing],
            self._radii[chasing] + prey["radius"],
        )
        aims = (self._positions if self._halted else self._homes).copy()
        aims[chasing] = (
            prey["position"] + prey["velocity"] * np.nan_to_num(times, posinf=0)[:, None]
        )
        way = aims - self._positions
        distances, stride = np.hypot(*way.T), self._speeds * self.step_length
        self._positions += way * (stride / np.maximum(distances, stride))[:, None]
        if not self._halted:
            self._repair_left[distances <= stride] -= self.step_length  # repairs are made at home
        return chasing[times <= self.step_length].tolist()

    def _capture(self, robot: int) -> list[Outcome]:
        target = self._targets[self._goals[robot]]
        names = self._robots[robot], target["name"]
        odds = float(survival(self._radii[robot], target["radius"], self.scenario.damage_steepness))
        outcomes = [Outcome(OutcomeKind.CAPTURED, *names, survival=odds)]
        if target["luck"] >= odds:
            self._repair_left[robot] = self.scenario.robots.repair_time
            outcomes.append(Outcome(OutcomeKind.DAMAGED, *names))
        return outcomes

    def _send_wave(self) -> None:
        scenario, uniform = self.scenario, self._random.uniform
        count = scenario.targets.per_wave
        wave = np.zeros(count, TARGET)
        wave["name"] = [f"t{self._waves * count + number}" for number in range(1, count + 1)]
        lanes = (np.arange(count) + uniform(0.25, 0.75, count)) / count
        entry, leave = (scenario.height * (0.3 + 0.65 * y) for y in (lanes, uniform(size=count)))
        heading = np.arctan2(leave - entry, scenario.width)
        speeds, sizes = uniform(*scenario.targets.speed, count), uniform(size=count)
        wave["position"][:, 1] = entry
        wave["velocity"] = np.column_stack((np.cos(heading), np.sin(heading))) * speeds[:, None]
        wave["radius"] = np.interp(sizes, (0, 1), scenario.targets.radius)
        wave["value"] = np.interp(sizes, (0, 1), scenario.targets.value)
        wave["luck"] = uniform(size=count)
        self._targets = np.concatenate((self._targets, wave))
        self._waves += 1


def _homes(scenario: Scenario) -> Floats:
    """Rows of places along the bottom edge."""
    count, spacing = scenario.robots.count, 3 * scenario.robots.radius[1]
    per_row = min(count, max(1, math.floor(scenario.width / spacing)))
    rows, columns = np.divmod(np.arange(count), per_row)
    return np.column_stack(((columns + 0.5) * scenario.width / per_row, (rows + 0.6) * spacing))
