import re

import irmrta_ros.msg as msg
import numpy as np
from playwright.sync_api import expect

from irmrta_ros.capture.scenario import Scenario
from irmrta_ros.capture.simulation import Simulation
from irmrta_ros.core import Problem, RiskParameters
from irmrta_ros.domain.records import Suggestion
from irmrta_ros.nodes.convert import to_message
from support import reference
from support.browser import PROPOSAL, button, drag, follows, point_at
from support.pairs import BOLD, CAUTIOUS, PAPER, pairs
from support.rig import eventually

HOSTILE = "<img src=x onerror=window.hacked=1>"


def cell(page, robot, target):
    return page.locator(".matrix tbody tr").nth(robot - 1).locator("td").nth(target - 1)


def test_drag_preview_apply_and_undo_in_two_browsers(paused, visit):
    page, other = visit(), visit()
    drag(page, "r7", "t1")
    expect(page.locator(".suggestion")).to_contain_text("Can be learned")
    expect(page.locator(".suggestion")).to_contain_text("parameters is alpha 1 to 1.")
    expect(page.locator(".odds")).to_have_text(re.compile(r"\d% → \d"))
    expect(page.locator(".curve .after")).to_be_attached()
    assert paused.plan().parameters.revision == 1
    button(page, "Apply and learn").dblclick()
    assert follows(paused, PROPOSAL + pairs("r7:t1")).parameters.revision == 2
    expect(other.locator(".map .pair.dispatched")).to_have_count(4)
    expect(other.locator(".entry", has_text="Suggested for round 1")).to_have_count(1)
    button(other, "Undo").dblclick()
    assert follows(paused, PROPOSAL).parameters.cause == "undo"
    expect(page.locator(".entry", has_text="Undone")).to_have_count(1)
    expect(other.locator(".notice:visible")).to_contain_text("Undone")


def test_override_by_two_clicks_then_call_back_and_take_out(paused, visit):
    page = visit()
    for name in ("r3", "t4"):
        point_at(page, name)
        page.mouse.down()
        page.mouse.up()
    expect(page.locator(".suggestion")).to_contain_text("Needs an override")
    expect(page.locator(".suggestion")).to_contain_text(
        "Later rounds keep the change. With no other robot out"
    )
    button(page, "Just this once").click()
    assert follows(paused, pairs("r3:t4 r9:t2 r8:t3")).parameters.values == RiskParameters()
    button(page, "Call back r3").click()
    follows(paused, PROPOSAL[1:])
    page.get_by_label("Search the robots").fill("r9")
    expect(page.locator(".member")).to_have_count(1)
    page.locator(".member").click()
    expect(page.locator(".details")).to_contain_text("r9 is under way")
    button(page, "Take out of service").click()
    assert follows(paused, PROPOSAL[2:]).out_of_service == ("r9",)
    expect(page.locator(".map")).to_contain_text("out of service")


def test_a_robot_under_way_is_redirected_in_one_step(paused, visit):
    page = visit()
    button(page, "Approve").click()
    follows(paused, PROPOSAL)
    paused.client.command("set_robot_service", robot="r1", in_service=False)
    expect(page.locator(".round")).to_have_text("Round 2")
    drag(page, "r9", "t1")
    expect(page.locator(".suggestion")).to_contain_text("Redirects a robot")
    button(page, "Just this once").click()
    follows(paused, pairs("r10:t4 r9:t1 r8:t3"))


def test_the_matrix_and_the_table_by_keyboard(served, visit):
    page = visit()
    cell(page, 1, 1).focus()
    for key in ["ArrowDown"] * 7 + ["ArrowRight"] * 3 + ["Enter"]:
        page.keyboard.press(key)
    expect(button(page, "Apply and learn")).to_be_enabled()
    button(page, "Apply and learn").press("Enter")
    follows(served, BOLD)
    expect(page.locator(".notice:visible")).to_contain_text("The fleet follows it")
    page.get_by_role("combobox", name="Robot for t4").press("Enter")
    expect(page.get_by_role("option", name="Nobody")).to_be_attached()
    page.keyboard.press("Home")
    page.keyboard.press("Enter")
    expect(page.get_by_text("If it learns")).to_contain_text("Later rounds keep the change")
    expect(button(page, "Apply and learn")).to_be_enabled()
    button(page, "Apply and learn").press("Enter")
    follows(served, CAUTIOUS)


def test_hold_approve_and_reset(served, visit):
    page = visit()
    button(page, "Hold dispatch").dblclick()
    expect(page.locator(".alerts")).to_contain_text("dispatch is held")
    expect(button(page, "Approve")).to_be_disabled()
    assert served.run("resume").returncode == 0
    button(page, "Approve").click()
    assert follows(served, PAPER).approved
    served.client.suggest(Suggestion(BOLD))
    button(page, "Reset").click()
    expect(button(page, "Go back")).to_be_focused()
    assert served.plan().parameters.cause != "reset"
    button(page, "Forget it all").click()
    assert served.plan(lambda plan: plan.parameters.cause == "reset").parameters.alpha == 1


def test_a_new_round_and_a_lost_node_are_announced(served, visit):
    page = visit()
    cell(page, 5, 1).click()
    button(page, "Nearest learnable plan").click()
    expect(page.locator(".suggestion")).to_contain_text("Can be learned")
    served.client.submit(reference.appendix())
    expect(page.locator(".round")).to_have_text("Round 2")
    expect(button(page, "Apply and learn")).to_be_enabled()
    expect(page.locator(".state.removed")).to_have_count(1)
    served.kill("allocator")
    expect(page.locator(".alerts")).to_contain_text("The allocator has been silent")
    expect(page.locator(".field.stale")).to_be_visible()


def test_names_stay_text(rig, visit):
    world = Simulation(Scenario()).world()
    message = to_message(msg.World, world, robots=(*world.robots[:-1], HOSTILE))
    publisher = rig.client.node.create_publisher(msg.World, "world", 1)
    rig.client.node.create_timer(0.1, lambda: publisher.publish(message))
    rig.start("allocator", "supervisor", review="hold")
    page = visit()
    expect(page.locator(".map")).to_contain_text(HOSTILE)
    drag(page, "r1", "t4")
    expect(page.locator(".suggestion")).to_contain_text(HOSTILE)
    rig.client.submit(Problem([[5]], [[0.5]], robots=[HOSTILE], targets=["{{ 7 * 7 }}"]))
    rig.client.suggest(Suggestion(((HOSTILE, "nowhere"),)))
    expect(page.locator(".matrix")).to_contain_text("{{ 7 * 7 }}" + HOSTILE)
    expect(page.locator(".history")).to_contain_text(HOSTILE)
    assert page.locator("img").count() == 0 and page.evaluate("window.hacked") is None


def test_a_hundred_robots_and_targets(rig, visit):
    scenario = str(reference.ROOT / "config/scenarios/crowd.yaml")
    rig.start("simulator", "allocator", "supervisor", review="hold", scenario=scenario, speed=0)
    last = rig.plan(lambda plan: plan.round).assignments[-1]
    page = visit()
    expect(page.locator(".targets tbody tr")).to_have_count(100)
    point_at(page, last.robot)
    page.mouse.down()
    page.mouse.up()
    page.locator(f'[data-remove="{last.robot}"]').click()
    button(page, "Apply and learn").click()
    under_way = rig.plan(lambda plan: plan.under_way).under_way
    assert last not in under_way
    expect(page.locator(".summary")).to_contain_text(f"{len(under_way)} under way")
    assert 0 < page.locator(".map text").count() <= 52
    rig.client.submit(Problem(np.ones((100, 100)), np.full((100, 100), 0.99)))
    cell(page, 100, 100).click()
    assert eventually(button(page, "Just this once").is_enabled)
