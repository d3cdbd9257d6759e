"""The plan on the page, from the allocator's topic and its preview service."""

import json

from playwright.sync_api import expect

from support.browser import button, drag, serious_findings
from support.small_sites import write_site

TASKS = """
tasks:
  - {name: <b>chore, at: [3, 5], value: 200, duration: 60}
  - {name: leak, at: [11, 5], value: 100, duration: 5, deadline: 60}
  - {name: late, at: [18, 9], value: 50, deadline: 10}
"""


def test_the_timeline_shows_the_plan_and_what_an_edit_would_lose(rig, visit):
    site, nodes = write_site(rig.folder, TASKS), ("allocator", "supervisor", "site_simulator")
    rig.start(*nodes, model="site", site_file=str(site), review="hold", speed=0, look_ahead=True)
    page = visit()
    timeline = page.locator(".timeline")
    expect(timeline.locator(".lane .work")).to_have_text(["leak", "<b>chore"])
    expect(timeline.locator(".left-out")).to_contain_text("late")
    expect(page.get_by_text("late will miss its deadline").first).to_be_visible()
    # If the first plan is late, a round by greedy comes before the planned one.
    expect(page.get_by_text("next in the robot's plan")).to_be_visible()
    drag(page, "ant", "<b>chore")
    expect(page.locator(".effect")).to_have_text("It loses leak (worth 100).")
    expect(timeline).to_contain_text("with your edit")
    expect(timeline.locator(".lane .work")).to_have_text(["<b>chore"])
    for scheme in ("light", "dark"):
        page.emulate_media(color_scheme=scheme)
        expect(page.locator(f"body.body--{scheme}")).to_be_attached()
        assert serious_findings(page) == []
    button(page, "Discard").click()
    expect(timeline.locator(".lane .work")).to_have_text(["leak", "<b>chore"])

    assert "done in" in rig.run("task", "list").stdout
    preview = "suggest", "ant:<b>chore", "--once", "--preview"
    assert "It loses leak" in rig.run(*preview).stdout
    assert json.loads(rig.run(*preview, "--json").stdout)["effect"] == "It loses leak (worth 100)."
    assert rig.set_parameter("allocator", "look_ahead", False).successful
    expect(timeline).to_be_hidden()
