import numpy as np
import pytest

from irmrta_ros.capture.model import intercept_time
from irmrta_ros.capture.scenario import Robots, Scenario, Targets
from irmrta_ros.capture.simulation import STEP, Simulation
from irmrta_ros.domain.world import OutcomeKind, RobotState
from irmrta_ros.files.settings import read_settings
from support.reference import ROOT


def run_until(simulation, kind):
    while simulation.time < 300:
        if found := [outcome for outcome in simulation.step() if outcome.kind == kind]:
            return found[0]
    raise AssertionError(f"nothing was {kind}")


def test_the_default_scenario_file_holds_the_defaults():
    assert read_settings(Scenario, ROOT / "config/scenarios/default.yaml") == Scenario()


def test_a_seed_repeats():
    first, again, other = (Simulation(Scenario(), seed).world() for seed in (1, 1, 2))
    assert np.array_equal(first.target_radii, again.target_radii)
    assert not np.array_equal(first.target_radii, other.target_radii)


def test_a_capture_takes_the_predicted_time():
    simulation = Simulation(Scenario())
    world = simulation.world()
    offset, reach = (
        world.target_positions[0] - world.robot_positions[9],
        1.25 + world.target_radii[0],
    )
    predicted = intercept_time(offset, world.target_velocities[0], 1.5, reach)
    simulation.follow([("r10", "t1")], 1)
    assert run_until(simulation, OutcomeKind.CAPTURED).target == "t1"
    assert simulation.time == pytest.approx(predicted, abs=STEP)


def test_targets_left_alone_escape():
    simulation = Simulation(Scenario())
    name = run_until(simulation, OutcomeKind.ESCAPED).target
    assert name not in simulation.world().targets and simulation.world().escaped == 1


def test_a_damaged_robot_goes_home_ignores_orders_and_comes_back():
    scenario = Scenario(robots=Robots(count=1, radius=(0.1, 0.1)), targets=Targets(radius=(3, 3)))
    simulation = Simulation(scenario)
    home = simulation.world().robot_positions
    simulation.follow([("r1", "t1")], 1)
    run_until(simulation, OutcomeKind.DAMAGED)
    damaged_at = simulation.time
    simulation.follow([("r1", "t2")], 2)
    assert simulation.world().robot_targets == ("",)
    while simulation.world().robot_states == (RobotState.REPAIR,):
        simulation.step()
    assert simulation.time - damaged_at > scenario.robots.repair_time
    assert simulation.world().robot_positions == pytest.approx(home)
