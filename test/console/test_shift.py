"""Running a site from the page: the stop, areas, tasks and the report."""

import csv
from itertools import combinations

import numpy as np
import pytest
from playwright.sync_api import expect

from irmrta_ros.domain.tasks import Task
from support.browser import button, drag_on_map, fill, on_map, serious_findings, submit
from support.small_sites import write_site

HOSTILE = "<img src=x onerror=window.hacked=1>"
BOXES = "labels => labels.map((label) => label.getBoundingClientRect().toJSON())"


@pytest.fixture
def site(rig):
    """One robot, at a standstill, and one task under review."""
    path = write_site(rig.folder, "tasks: [{name: far, at: [18, 5], value: 100}]")
    nodes = "allocator", "supervisor", "site_simulator"
    rig.start(*nodes, model="site", site_file=str(path), review="hold", speed=0)
    return rig


def row(page, name):
    return page.locator(".targets tbody tr", has_text=name)


def test_the_stop_is_in_reach_from_a_form_and_from_the_end_of_the_page(site, visit):
    page = visit()
    button(page, "Approve").click()
    site.set_parameter("site_simulator", "speed", 0.5)
    site.until("world", lambda world: world.robot_positions[0, 0] > 1.7)
    button(page, "Report").click()
    page.locator(".stop").click()
    expect(page.locator(".phase")).to_have_text("Stopped: 1 of 1 have confirmed")
    expect(page.locator(".member")).to_contain_text("stopped")
    button(page.get_by_role("dialog"), "Cancel").click()
    page.set_viewport_size({"width": 390, "height": 700})
    page.locator(".member").click()
    button(page, "Send home").click()
    expect(button(page, "Stop all")).to_be_in_viewport(ratio=1)
    expect(page.locator(".history")).to_contain_text("ant is home")
    button(page, "Resume").click()
    site.plan(lambda plan: not plan.held)


def test_a_refused_form_keeps_all_and_a_new_task_can_be_assigned_and_changed(site, visit):
    page = visit()
    page.mouse.click(*on_map(page, 6, 8))
    fill(page, "Add", Name="far", Every="soon", Kind=HOSTILE)
    expect(page.get_by_role("dialog")).to_contain_text("every: 'soon' is not a time")
    fill(page, "Add", Every="1 h")
    expect(page.get_by_role("dialog")).to_contain_text("'far' is open already")
    assert serious_findings(page) == []
    submit(page, "Add", Name="new")
    expect(row(page, "new")).to_contain_text(HOSTILE)
    button(page, "Change far").click()
    page.get_by_role("switch", name="Urgent").click()
    submit(page, "Change", Deadline="10 min")
    expect(page.locator(".map .target.pressing")).to_have_count(1)
    expect(row(page, "far").first).to_contain_text("10 min")
    site.plan(lambda plan: plan.assignments == (("ant", "far"),))
    button(page, "Change new").click()
    expect(page.get_by_role("dialog")).to_be_visible()
    site.client.command("cancel_task", name="new")
    site.client.command("add_tasks", tasks=[Task("new", (5, 2), 55), Task("newest", (9, 2), 50)])
    expect(row(page, "newest")).to_have_count(1)
    fill(page, "Change", Value="777")
    expect(page.get_by_role("dialog")).to_contain_text("changed or replaced")
    submit(page, "Cancel")
    page.get_by_label("Robot for newest", exact=True).click()
    page.get_by_role("option", name="ant").click()
    button(page, "Just this once").click()
    site.plan(lambda plan: plan.under_way == (("ant", "newest"),))
    assert page.evaluate("window.hacked") is None


def test_an_area_is_drawn_and_lifted_and_a_report_is_downloaded(site, visit):
    page = visit()
    button(page, "Draw an area").click()
    drag_on_map(page, (9, -0.2), (11, 10.2))
    fill(page, "Add", Name=HOSTILE, For="a while")
    expect(page.get_by_role("dialog")).to_contain_text("is not a time")
    submit(page, "Add", For="20 min")
    expect(page.locator(".areas")).to_contain_text(f"{HOSTILE} is closed for 20 min")
    expect(page.locator(".map .zone")).to_have_text(HOSTILE)
    expect(row(page, "far")).to_contain_text("no route")
    button(page, f"Lift {HOSTILE}").click()
    expect(page.locator(".areas")).to_be_hidden()

    button(page, "Report").click()
    with page.expect_download(timeout=90_000) as download:
        submit(page, "Download")
    with page.context.new_page() as report:
        report.set_content(download.value.path().read_text("utf-8"))
        expect(report.get_by_role("group", name="Tasks")).to_contain_text("far")
    button(page, "Report").click()
    page.get_by_label("As", exact=True).click()
    page.get_by_role("option", name="CSV of the tasks").click()
    with page.expect_download(timeout=90_000) as download:
        submit(page, "Download")
    (task,) = csv.DictReader(download.value.path().read_text("utf-8-sig").splitlines())
    assert (task["name"], task["result"]) == ("far", "open")


def test_among_200_tasks_what_is_urgent_stands_out_even_on_a_phone(site, visit):
    page, places = visit(), np.random.default_rng(0).uniform((3, 1), (19, 9), (199, 2)).tolist()
    tasks = [Task(f"chore-{n}", tuple(at), 50.0 + n, "chore") for n, at in enumerate(places[1:])]
    tasks.append(Task("leak", tuple(places[0]), 20, "leak", deadline=3000, urgent=True))
    assert site.client.command("add_tasks", tasks=tasks).success
    rows, labels = page.locator(".targets tbody tr"), page.locator(".map .label")
    expect(rows).to_have_count(200)
    expect(rows.first).to_contain_text("leakurgent")
    expect(labels.filter(has_text="chore-197")).to_have_count(1)
    assert {"ant", "leak"} <= set(labels.all_text_contents())
    for one, other in combinations(labels.evaluate_all(BOXES), 2):
        across = min(one["right"], other["right"]) - max(one["left"], other["left"])
        down = min(one["bottom"], other["bottom"]) - max(one["top"], other["top"])
        assert min(across, down) < 4  # which is the halo around the letters
    button(page, "Sort by value").click()
    expect(rows.first).to_contain_text("chore-197")
    button(page, "Sort by value").click()
    expect(rows.first).to_contain_text("leak")
    page.set_viewport_size({"width": 390, "height": 700})
    rows.first.scroll_into_view_if_needed()
    for cell in (".stage", ".due"):
        expect(rows.first.locator(cell)).to_be_in_viewport(ratio=1)
    assert page.evaluate("document.documentElement.scrollWidth") == 390
