"""`irmrta site`, on a machine with no ROS."""

import json
import re
import subprocess
import sys

import pytest
from playwright.sync_api import expect

from irmrta_ros.files.site_file import read_site
from support.browser import button, drag_on_map, fill, on_map, serious_findings, submit
from support.commands import irmrta
from support.small_sites import write_floor, write_site

HOSTILE = "<img src=x onerror=window.hacked=1>"
WITHOUT_ROS = (
    "import sys; sys.modules['rclpy'] = None; from irmrta_ros.cli.main import main; exit(main())"
)


@pytest.fixture
def edit(tmp_path, browse):
    editors = []

    def start(source):
        command = sys.executable, "-c", WITHOUT_ROS, "site", str(source), "--port", "0"
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
        editors.append(editor := subprocess.Popen(command, cwd=tmp_path, **pipes))
        return browse(next(found[0] for x in editor.stdout if (found := re.search("http.*", x))))

    yield start
    for editor in editors:
        editor.terminate()
        assert "Traceback" not in editor.communicate()[0]


def choose(page, tool):
    button(page, tool).click()
    expect(button(page, tool)).to_have_attribute("aria-pressed", "true")


def test_from_a_map_to_a_site_that_runs(tmp_path, edit):
    page = edit(write_floor(tmp_path))
    page.mouse.click(*on_map(page, 2, 5))
    submit(page, "Add", Name=HOSTILE, Can="camera, valve", Endurance="2 h")
    choose(page, "Hazard")
    for corner in ((6, 2), (9, 2), (8, 6), (6, 2)):
        page.mouse.click(*on_map(page, *corner))
    fill(page, "Add", Rate="often")
    expect(page.get_by_role("dialog")).to_contain_text("'often' is not a rate")
    submit(page, "Add", Rate="1 per 40 h")
    choose(page, "Keepout")
    drag_on_map(page, (13, -0.2), (14, 10.2))
    submit(page, "Add")
    choose(page, "Task")
    page.mouse.click(*on_map(page, 17, 5))
    submit(page, "Add", Every="2 min")
    expect(page.locator(".member", has_text="task-1")).to_contain_text("a keepout cuts it off")
    expect(page.locator(".map .target.pressing")).to_have_count(1)
    for scheme in ("light", "dark"):
        page.emulate_media(color_scheme=scheme)
        expect(page.locator(f"body.body--{scheme}")).to_be_attached()
        assert serious_findings(page) == []
    drag_on_map(page, (17, 5), (11, 5))
    expect(page.locator(".phase")).to_have_text("Ready to run")

    site = read_site(path := tmp_path / "site.yaml").description
    assert (site.robots[0].name, site.robots[0].can) == (HOSTILE, ("camera", "valve"))
    assert site.hazards[0].rate == pytest.approx(1 / 144_000) and len(site.hazards[0].polygon) == 3
    assert site.tasks[0].at == pytest.approx((11, 5), abs=0.05)
    assert json.loads(irmrta("simulate", path, "--for", 200, "--json").out)["done"] == 2
    assert page.evaluate("window.hacked") is None


def test_the_file_can_be_edited_by_hand_meanwhile_and_loses_nothing(tmp_path, edit):
    more = "# mine\nattempts: 5\ntasks:\n- name: a  # why\n  at: [9, 5]\n  value: 9\n  odd: [1]\n"
    before = (path := write_site(tmp_path, more)).read_text()
    page = edit(path)
    expect(page.locator(".member", has_text="unknown key 'odd'")).to_be_visible()
    page.mouse.click(*on_map(page, 9, 5))
    expect(page.get_by_label("Value")).to_have_value("9")
    path.write_text(before + "  kind: [half")
    fill(page, "Change", Value="70")
    expect(page.get_by_role("dialog")).to_contain_text("line")
    path.write_text(before := before + "  kind: leak\n")
    submit(page, "Change")
    assert path.read_text() == before.replace("value: 9", "value: 70")
    button(page, "Undo").click()
    expect(page.locator(".notice:visible")).to_have_text("Undone.")
    assert path.read_text() == before
    page.locator(".member", has_text="unknown key").click()
    submit(page, "Remove")
    assert path.read_text() == before.partition("- name: a ")[0]


def test_another_file_is_never_taken_for_the_new_site(tmp_path):
    (notes := tmp_path / "notes.yaml").write_text("mine: 1")
    result = irmrta("site", tmp_path / write_floor(tmp_path), "--output", notes)
    assert (
        result.code == 2 and "choose an --output" in result.err and notes.read_text() == "mine: 1"
    )
