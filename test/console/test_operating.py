"""What keeps a shift safe and usable."""

import csv
import signal

from playwright.sync_api import expect

from irmrta_ros.domain.records import Phase
from support import reference
from support.browser import PROPOSAL, button, drag, follows, point_at, serious_findings, submit
from support.pairs import pairs
from support.rig import eventually


def remove(page, rig, robot):
    """And then make the countdown one that would expire at once."""
    page.locator(f'[data-remove="{robot}"]').click()
    rig.plan(lambda plan: plan.editing)
    expect(button(page, "Just this once")).to_be_enabled()
    assert rig.set_parameter("allocator", "review", 0.2).successful


def test_a_draft_survives_a_reload_a_dead_supervisor_and_a_frozen_console(paused, visit):
    page = visit()
    remove(page, paused, "r9")
    page.reload()
    expect(page.locator(".state.removed")).to_have_count(1)
    expect(button(page, "Just this once")).to_be_enabled()
    paused.kill("supervisor")
    button(page, "Just this once").click()
    expect(page.locator(".suggestion")).to_contain_text("Your edit is kept")
    paused.start("supervisor")
    page.locator('[data-remove="r8"]').click()
    expect(page.locator(".state.removed")).to_have_count(2)
    expect(button(page, "Just this once")).to_be_enabled()  # the new supervisor has previewed it

    paused.children.running["console"].send_signal(signal.SIGSTOP)
    expect(page.locator(".dead")).to_contain_text("not answering")
    assert page.evaluate("document.querySelector('#app').inert")
    paused.plan(lambda plan: plan.review_remaining < 0 and not plan.editing)
    paused.children.running["console"].send_signal(signal.SIGCONT)
    expect(page.locator(".dead")).to_have_count(0)
    assert not any(plan.under_way for plan in paused.plans)
    button(page, "Just this once").click()
    assert paused.plan(lambda plan: plan.under_way).under_way == PROPOSAL[:1]


def test_a_second_tab_sees_the_edit_and_the_first_is_told(paused, visit):
    page, other = visit(), visit()
    remove(page, paused, "r9")
    expect(other.get_by_text("Someone else is editing")).to_be_visible()
    button(other, "Approve").click()
    button(other, "Approve anyway").click()
    follows(paused, PROPOSAL)
    expect(page.locator(".suggestion")).to_contain_text("Someone else approved")
    expect(page.locator(".map .pair.dispatched")).to_have_count(3)


def test_a_swap_a_confirmation_and_the_floor(paused, visit):
    page = visit()
    drag(page, "r10", "t2")
    expect(page.locator(".state.added")).to_have_count(2)
    button(page, "Discard").click()
    drag(page, "r1", "t1")
    expect(page.locator(".verdict")).to_have_text("Much riskier")
    paused.set_parameter("allocator", "min_intact", 0.7)
    expect(page.locator(".suggestion")).to_contain_text("below the floor")
    expect(button(page, "Just this once")).to_be_disabled()
    paused.set_parameter("allocator", "min_intact", 0.0)
    expect(button(page, "Just this once")).to_be_enabled()
    page.evaluate("scrollTo(0, document.body.scrollHeight)")  # axe skips a dialog over the map
    button(page, "Just this once").click()
    expect(page.get_by_role("dialog")).to_contain_text("falls from 84% to 30%")
    assert serious_findings(page, hover="Send it anyway") == []
    expect(button(page, "Go back")).to_be_focused()
    page.keyboard.press("Tab")
    expect(button(page, "Send it anyway")).to_have_css("outline-style", "solid")
    button(page, "Go back").click()
    expect(page.get_by_role("dialog")).to_have_count(0)
    assert paused.plan().state == Phase.PROPOSED
    button(page, "Just this once").click()
    button(page, "Send it anyway").click()
    follows(paused, PROPOSAL + pairs("r1:t1"))


def test_the_introduction_the_habits_and_the_log(paused, visit):
    page = visit()
    for name in ("Next", "Next", "Done"):
        button(page, name).click()
    page.reload()
    page.get_by_role("switch", name="Learn my habits").click()
    expect(page.locator(".introduction")).to_have_count(0)
    expect(page.locator(".habits")).to_contain_text("None yet")
    for _ in range(5):
        number = paused.client.submit(reference.appendix()).round
        paused.plan(lambda plan, number=number: plan.round == number)
        assert paused.run("suggest", "r9:t2", "r8:t3", "r7:t1", "--override").returncode == 0
    forget = page.get_by_role("button", name="Forget:").first
    expect(forget).to_be_visible()
    expect(page.locator(".chart > div")).to_have_count(1)
    forget.click()
    button(page, "Suggestions").click()
    page.get_by_label("Search the log").fill("forgotten")
    expect(page.locator(".entry")).to_have_count(1)
    with page.expect_download() as download:
        button(page, "Export").click()
    (row,) = csv.DictReader(download.value.path().read_text("utf-8-sig").splitlines())
    assert row["kind"] == "Suggestions" and row["message"].startswith("Forgotten")


def test_a_site(rig, visit):
    plant = str(reference.ROOT / "config/sites/plant.yaml")
    nodes = "allocator", "supervisor", "site_simulator"
    rig.start(*nodes, model="site", site_file=plant, review="hold", speed=0)
    page = visit()
    expect(page.locator(".legend")).to_contain_text("radiation")
    expect(page.locator(".map .battery")).to_have_count(6)
    assert page.request.get(page.url + "ground.png").body().startswith(b"\x89PNG")
    point_at(page, "rover2")
    page.mouse.down()
    point_at(page, "pump-2")
    expect(page.locator(".peeked")).to_contain_text("% no damage")
    eventually(lambda: page.locator(".pair.peek").get_attribute("points").count(" ") > 1)
    page.mouse.up()
    page.get_by_text("How it weighs risk").click()
    expect(button(page, "Apply and learn")).to_be_enabled()
    for scheme in ("light", "dark"):
        page.emulate_media(color_scheme=scheme)
        expect(page.locator(f"body.body--{scheme}")).to_be_attached()
        assert serious_findings(page, hover="Apply and learn") == []
    button(page, "Discard").click()

    arena = page.locator(".arena").bounding_box()
    page.mouse.click(arena["x"] + arena["width"] * 20 / 48, arena["y"] + arena["height"] * 14 / 30)
    submit(page, "Add", Name="=mine", Deadline="600")
    expect(page.locator(".targets tr", has_text="=mine")).to_contain_text("10 min")
    x, y = rig.client.tasks()[0].tasks[-1].task.at
    assert (round(x), round(y)) == (20, 16)
    page.on("dialog", lambda dialog: dialog.accept())
    button(page, "Cancel =mine").click()
    expect(page.locator(".notice:visible")).to_contain_text("Cancelled =mine")
    button(page, "Closed").click()
    expect(page.locator(".targets")).to_contain_text("Cancelled")
    expect(page.locator(".details")).to_contain_text("rover2 is")
    # Both clicks come before the server can answer the first, as on a slow link.
    too_soon = button(page, "Take out of service").element_handle()
    choose = page.locator(".member", has_text="rover1")
    choose.evaluate("(row, order) => { row.click(); order.click(); }", too_soon)
    expect(page.locator(".notice:visible")).to_contain_text("Nothing was sent")
    expect(page.locator(".details")).to_contain_text("rover1 is")
    button(page, "Home first, then out").click()
    assert rig.plan(lambda plan: plan.out_of_service).out_of_service == ("rover1",)
    expect(button(page, "Return to service")).to_be_visible()
