"""The ways round hazards that stated rules ask for, where those conflict or cost too much."""

import math

import pytest

from irmrta_ros.domain.rules import Rule
from irmrta_ros.domain.tasks import Stage, Task
from irmrta_ros.maps.layers import Hazard
from irmrta_ros.sites.description import Simulated
from support.pairs import pairs
from support.small_sites import SiteMission, floor, robot, site

NO_HEAT = Rule("never", hazard="heat")
pytestmark = pytest.mark.parametrize("look_ahead", [False, True], ids=["greedy", "looking ahead"])


def box(name, left, bottom, right, top):
    """So mild that no route would go round it for its own sake."""
    return Hazard(name, 1e-5, polygon=((left, bottom), (right, bottom), (right, top), (left, top)))


def started(look_ahead, review, *parts, **keys):
    place = site(*parts, simulation=Simulated(charge_time=60, danger=0), **keys)
    mission = SiteMission(None, place, review, look_ahead=look_ahead, plan_time=0.0)
    mission.step()
    return mission


@pytest.mark.parametrize("later", [(), (Task("near", (4.1, 5.1), 100.0),)], ids=["home", "a task"])
def test_the_way_out_of_one_forbidden_hazard_does_not_lead_through_another(look_ahead, later):
    hazards = box("heat", 7, 1.5, 15, 8.5), box("acid", 6.5, 1.5, 7, 8.5)
    mission = started(look_ahead, 0.0, hazards=hazards, rules=(Rule("never", hazard="acid"),))
    mission.add(Task("boiler", (8.1, 5.1), 100.0, duration=5))
    mission.run(until=lambda: mission.task("boiler").state == Stage.WORKING)
    if later:
        mission.add(*later)
    mission.add_rule(NO_HEAT)
    for _ in range(100):
        mission.step()
        assert not mission.site.strengths([mission.place()])[0, 1]
    assert mission.site.at_home(robot(), mission.place()) and mission.listed.done == len(later)


def test_a_rule_about_other_tasks_gives_way_to_one_that_always_holds(look_ahead):
    two_doors = floor((9, 0, 10, 1), (9, 3, 10, 7), (9, 9, 10, 10))
    hazards = box("heat", 9.2, 0, 9.8, 4), box("forklifts", 8.5, 6, 10.5, 10)
    mission = started(look_ahead, math.inf, two_doors, hazards=hazards, rules=(NO_HEAT,))
    mission.add(Task("gauge", (15.1, 5.1), 100.0, "inspect"), Task("drip", (16, 5), 90.0, "leak"))
    mission.run(1)
    reply = mission.add_rule(Rule("never", kinds=("leak",), hazard="forklifts"))
    mission.run(1)
    assert mission.plan.assignments == pairs("ant:gauge")
    assert reply.message.endswith("But it leaves drip with no robot.")


@pytest.mark.parametrize("effect", ["never", "avoid"])
@pytest.mark.parametrize(
    ("value", "deadline", "endurance"),
    [(100.0, 17.0, math.inf), (10.0, 0.0, math.inf), (100.0, 0.0, 36.0)],
    ids=["too late", "not worth it", "too far for the battery"],
)
def test_a_rule_is_named_if_its_way_round_is_too_long(
    look_ahead, effect, value, deadline, endurance
):
    ant, heat = robot(at=(1.1, 2.1), endurance=endurance), Hazard("heat", 1e-5, circle=(8, 4, 4.5))
    mission = started(look_ahead, math.inf, None, [ant], hazards=(heat,))
    mission.add(Task("far", (14.1, 2.1), value, deadline=deadline), Task("idle", (14.1, 3), 1.0))
    mission.run(1)
    assert mission.plan.assignments == pairs("ant:far")
    reply = mission.add_rule(Rule(effect, hazard="heat"))
    assert reply.message.endswith("But it leaves far with no robot.")
    mission.run(1)
    assert mission.task("far").reason.endswith("into heat) makes the way too long")
    assert "rule" not in mission.task("idle").reason  # it is not worth the direct way either
