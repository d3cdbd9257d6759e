"""The paper's model of a capture: how long it takes, how risky it is and what it earns."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from irmrta_ros.core.risk import Floats
from irmrta_ros.domain import Estimate, World

MOST_DESCRIBED = 250_000  # pairs; beyond that, features would slow every round
BLOCK_SIZE = 1 << 14  # pairs estimated at once: they stay in the processor's cache


def survival(robot_radius: ArrayLike, target_radius: ArrayLike, steepness: float) -> Floats:
    """The probability that a robot captures a target undamaged: logistic in the size difference."""
    with np.errstate(over="ignore"):
        return 1 / (1 + np.exp(steepness * np.subtract(target_radius, robot_radius)))


def intercept_time(offset: Floats, velocity: Floats, speed: Floats, reach: Floats) -> Floats:
    """Seconds until a robot at `speed` comes within `reach` of a target; inf if it never can.

    The target is at `offset` from the robot and keeps its `velocity`; both end in an x, y axis.
    This is the first root of |offset + velocity * t| = speed * t + reach.
    """
    a = _dot(velocity, velocity) - speed**2
    half_b = _dot(offset, velocity) - speed * reach
    c = _dot(offset, offset) - reach**2
    with np.errstate(divide="ignore", invalid="ignore"):
        closing = np.sqrt(half_b**2 - a * c) - half_b  # this form holds at equal speeds too
        return np.where(c <= 0, 0.0, np.where(closing > 0, c / closing, np.inf))


def exit_time(position: Floats, velocity: Floats, arena: Floats) -> Floats:
    """Seconds until each target leaves the arena; negative if it is leaving from outside."""
    wall = np.where(velocity > 0, arena[2:], arena[:2])
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(velocity == 0, np.inf, (wall - position) / velocity).min(axis=-1)


@dataclass(frozen=True)
class CaptureModel:
    """reward = target value - motion_cost * radius * path - repair_weight * expected repair."""

    motion_cost: float = 1.0
    repair_weight: float = 1.0

    is_quick = True  # so a small round is made at once, and not on the worker

    def estimate(self, world: World) -> Estimate:
        """A target that gets away first earns 0."""
        rewards, intact, times = np.empty((3, len(world.robots), len(world.targets)))
        step = max(1, BLOCK_SIZE // max(1, len(world.targets)))
        for start in range(0, len(world.robots), step):
            rows = slice(start, start + step)
            rewards[rows], intact[rows], times[rows] = self._block(world, rows)
        forbidden = {"the target would get away first": times == np.inf}
        return Estimate(rewards, intact, _features(world, times), forbidden=forbidden)

    def _block(self, world: World, rows: slice) -> tuple[Floats, Floats, Floats]:
        """Rewards, survival and seconds to the capture (inf for none) of some robots."""
        radii, speeds = world.robot_radii[rows, None], world.robot_speeds[rows, None]
        offsets = world.target_positions - world.robot_positions[rows, None]
        times = intercept_time(offsets, world.target_velocities, speeds, radii + world.target_radii)
        in_time = times < exit_time(world.target_positions, world.target_velocities, world.arena)
        intact = survival(radii, world.target_radii, world.damage_steepness)
        motion = self.motion_cost * radii * speeds * np.where(in_time, times, 0.0)
        repair = self.repair_weight * (1 - intact) * world.robot_repair_costs[rows, None]
        rewards = np.where(in_time, world.target_values - motion - repair, 0.0)
        return rewards, intact, np.where(in_time, times, np.inf)


def _features(world: World, times: Floats) -> dict[str, Floats]:
    if times.size > MOST_DESCRIBED:
        return {}
    offsets = world.target_positions - world.robot_positions[:, None]
    sizes = np.broadcast_to(world.robot_radii[:, None], times.shape)
    return {"distance": np.sqrt(_dot(offsets, offsets)), "time": times, "size": sizes}


def _dot(first: Floats, second: Floats) -> Floats:
    return first[..., 0] * second[..., 0] + first[..., 1] * second[..., 1]
