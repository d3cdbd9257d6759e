import math
from dataclasses import replace

import numpy as np
import pytest

from irmrta_ros.capture.model import CaptureModel, intercept_time, survival
from irmrta_ros.capture.scenario import Scenario
from irmrta_ros.capture.simulation import Simulation
from irmrta_ros.core import InputError


def test_survival_is_the_papers_logistic():
    assert survival(1.0, 0.6, 4) == pytest.approx(1 / (1 + math.exp(4 * (0.6 - 1.0))))
    assert survival([1e3, 1e-3], [1e-3, 1e3], 50).tolist() == [1, 0]


def test_interception_agrees_with_stepping_through_time():
    rng, times = np.random.default_rng(0), np.arange(0, 200, 0.01)
    for _ in range(200):
        offset, velocity = rng.uniform(-10, 10, 2), rng.uniform(-1, 1, 2)
        speed, reach = rng.choice([0.3, 2, np.hypot(*velocity)]), rng.uniform(0.1, 3)
        met = np.hypot(*(offset + velocity * times[:, None]).T) <= speed * times + reach
        found = intercept_time(offset, velocity, speed, reach)
        assert found == pytest.approx(times[met][0], abs=0.011) if met.any() else found > 199


def test_reward_is_value_less_motion_and_expected_repair():
    world = Simulation(Scenario()).world()
    world = replace(world, target_velocities=np.zeros((4, 2)))
    estimate = CaptureModel(motion_cost=2, repair_weight=3).estimate(world)
    rewards, intact = estimate.rewards, estimate.survival
    radius = world.robot_radii[2]
    path = (
        math.dist(world.robot_positions[2], world.target_positions[1])
        - radius
        - world.target_radii[1]
    )
    repair = 3 * (1 - intact[2, 1]) * world.robot_repair_costs[2]
    assert rewards[2, 1] == pytest.approx(world.target_values[1] - 2 * radius * path - repair)


def test_a_target_that_escapes_first_earns_nothing():
    world = replace(Simulation(Scenario()).world(), target_velocities=np.tile([-0.5, 0], (4, 1)))
    assert not CaptureModel().estimate(world).rewards.any()


@pytest.mark.parametrize(
    "change",
    [{"robot_radii": [1.0]}, {"target_values": [np.nan] * 4}, {"robot_speeds": np.zeros(10)}],
)
def test_a_malformed_world_names_the_field(change):
    with pytest.raises(InputError, match=next(iter(change))):
        replace(Simulation(Scenario()).world(), **change)
