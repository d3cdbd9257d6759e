"""A floor with some heat and two robots, for the tests of stated rules."""

import pytest

from irmrta_ros.domain.rules import Rule
from irmrta_ros.domain.tasks import Task
from irmrta_ros.maps.layers import Hazard
from irmrta_ros.sites.description import Simulated
from support.small_sites import SiteMission, robot, site

# So mild that no route would go round it for its own sake.
HEAT = Hazard("heat", 1e-5, circle=(8.0, 5.0, 3.0))
ANT, BEE = robot("ant", group="scout"), robot("bee", (1.1, 8.1), speed=0.5, radius=0.4)
BOILER, FAR = Task("boiler", (8.1, 5.1), 100.0), Task("far", (15.1, 5.1), 100.0)
NO_HEAT = Rule("never", ("scout",), hazard="heat")
ways = pytest.mark.parametrize("look_ahead", [False, True], ids=["greedy", "looking ahead"])


def on_site(folder, look_ahead=False, robots=(ANT, BEE), review=0.0, grid=None, **keys):
    keys = {"hazards": (HEAT,), "simulation": Simulated(charge_time=60, danger=0)} | keys
    learning = keys.pop("learning", "least_change")
    options = {"look_ahead": look_ahead, "plan_time": 0.0}
    mission = SiteMission(folder, site(grid, robots, **keys), review, learning, **options)
    mission.step()
    return mission


def listed(mission):
    rules = mission.loop.latest["rules"]
    return {rule.name: warning for rule, warning in zip(rules.rules, rules.warnings, strict=True)}
