"""The ways round hazards that stated rules ask for. See docs/rules.md."""

import math

import pytest

from irmrta_ros.domain.rules import Rule
from irmrta_ros.domain.tasks import Stage, Task
from irmrta_ros.maps.layers import Hazard
from support.pairs import pairs
from support.ruled_site import ANT, BOILER, FAR, HEAT, NO_HEAT, listed, on_site, ways
from support.small_sites import floor, robot


def box(name, left, bottom, right, top):
    """So mild that no route would go round it for its own sake."""
    return Hazard(name, 1e-5, polygon=((left, bottom), (right, bottom), (right, top), (left, top)))


@ways
@pytest.mark.parametrize("source", ["nowhere", "file", "operator"])
def test_no_route_of_a_robot_enters_a_hazard_that_it_is_kept_from(tmp_path, look_ahead, source):
    mission = on_site(tmp_path, look_ahead, [ANT], rules=(NO_HEAT,) * (source == "file"))
    if source == "operator":
        assert mission.add_rule(NO_HEAT).message == "Added rule 1 (never send scout into heat)."
    mission.add(FAR, Task("near", (3.1, 5.1), 100.0))
    nearest = math.inf
    for _ in range(160):
        mission.step()
        nearest = min(nearest, math.dist(mission.place(), HEAT.circle[:2]))
    assert mission.listed.done == 2 and mission.site.at_home(ANT, mission.place())
    assert (nearest > 3.0 - 0.25) == (source != "nowhere")  # less one cell


@ways
def test_a_robot_that_is_in_the_hazard_already_may_leave_it_for_a_task(tmp_path, look_ahead):
    mission = on_site(tmp_path, look_ahead, [ANT], tasks=(BOILER,))
    mission.run(until=lambda: mission.listed.done)
    mission.loop.call("hold_dispatch", data=True)
    mission.add(FAR)
    mission.run(1)
    assert mission.add_rule(NO_HEAT).message == "Added rule 1 (never send scout into heat)."
    assert not mission.status.alerts and math.dist(mission.place(), HEAT.circle[:2]) < 2
    mission.loop.call("hold_dispatch", data=False)
    inside = []
    while mission.listed.done < 2 and len(inside) < 200:
        mission.step()
        inside.append(math.dist(mission.place(), HEAT.circle[:2]) < 3.0 - 0.25)
    assert mission.listed.done == 2 and not any(inside[8:])


@ways
def test_a_robot_beyond_a_forbidden_hazard_gets_no_more_work_there(look_ahead):
    mission = on_site(None, look_ahead, [ANT], hazards=(box("heat", 7, 0, 9, 10),), tasks=(FAR,))
    mission.run(until=lambda: mission.listed.done)
    mission.add_rule(NO_HEAT)
    mission.add(Task("next", (16.1, 5.1), 100.0))
    mission.run(1)
    assert mission.place()[0] > 9 and not mission.plan.under_way
    assert "(never send scout into heat) forbids it" in mission.task("next").reason


def test_the_way_to_a_task_enters_a_hazard_that_neither_way_home_does():
    south, north = Task("south", (12.1, 1.1), 100.0), Task("north", (12.1, 9.1), 100.0)
    mission = on_site(None, robots=[ANT], hazards=(box("heat", 11, 4, 20, 6),), tasks=(south,))
    mission.run(until=lambda: mission.listed.done)
    mission.loop.call("hold_dispatch", data=True)
    mission.add(north)
    mission.run(0.5)
    assert mission.dispatcher.machine.ruling.facts.enters["heat"].tolist() == [[True]]


def test_routes_keep_to_the_rules_after_a_restart_with_no_supervisor(tmp_path):
    mission = on_site(tmp_path, robots=[ANT])
    mission.add_rule(NO_HEAT)
    mission.add(FAR)
    mission.run(2)
    mission.loop.remove(mission.supervisor)
    mission.restart_allocator()
    for _ in range(100):
        mission.step()
        assert math.dist(mission.place(), HEAT.circle[:2]) > 3.0 - 0.25
    assert mission.listed.done == 1 and [*listed(mission)] == ["1"]


@ways
@pytest.mark.parametrize("later", [(), (Task("near", (4.1, 5.1), 100.0),)], ids=["home", "a task"])
def test_the_way_out_of_one_forbidden_hazard_does_not_lead_through_another(look_ahead, later):
    hazards = box("heat", 7, 1.5, 15, 8.5), box("acid", 6.5, 1.5, 7, 8.5)
    mission = on_site(
        None, look_ahead, [ANT], hazards=hazards, rules=(Rule("never", hazard="acid"),)
    )
    mission.add(Task("boiler", (8.1, 5.1), 100.0, duration=5))
    mission.run(until=lambda: mission.task("boiler").state == Stage.WORKING)
    if later:
        mission.add(*later)
    mission.add_rule(NO_HEAT)
    for _ in range(100):
        mission.step()
        assert not mission.site.strengths([mission.place()])[0, 1]
    assert mission.site.at_home(ANT, mission.place()) and mission.listed.done == len(later)


@ways
def test_a_rule_about_other_tasks_gives_way_to_one_that_always_holds(look_ahead):
    two_doors = floor((9, 0, 10, 1), (9, 3, 10, 7), (9, 9, 10, 10))
    hazards = box("heat", 9.2, 0, 9.8, 4), box("forklifts", 8.5, 6, 10.5, 10)
    mission = on_site(
        None, look_ahead, [ANT], math.inf, two_doors, hazards=hazards, rules=(NO_HEAT,)
    )
    mission.add(Task("gauge", (15.1, 5.1), 100.0, "inspect"), Task("drip", (16, 5), 90.0, "leak"))
    mission.run(1)
    reply = mission.add_rule(Rule("never", kinds=("leak",), hazard="forklifts"))
    mission.run(1)
    assert mission.plan.assignments == pairs("ant:gauge")
    assert reply.message.endswith("But it leaves drip with no robot.")


@ways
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
    mission = on_site(None, look_ahead, [ant], math.inf, hazards=(heat,))
    mission.add(Task("far", (14.1, 2.1), value, deadline=deadline), Task("idle", (14.1, 3), 1.0))
    mission.run(1)
    assert mission.plan.assignments == pairs("ant:far")
    reply = mission.add_rule(Rule(effect, hazard="heat"))
    assert reply.message.endswith("But it leaves far with no robot.")
    mission.run(1)
    assert mission.task("far").reason.endswith("into heat) makes the way too long")
    assert "rule" not in mission.task("idle").reason  # it is not worth the direct way either
