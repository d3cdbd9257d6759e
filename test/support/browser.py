"""An operator's hands, for the console's tests."""

from axe_playwright_python.sync_playwright import Axe

from support.pairs import pairs
from support.rig import eventually

PROPOSAL = pairs("r10:t4 r9:t2 r8:t3")  # the default scenario's first


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def point_at(page, name):
    box = page.locator(f'[data-name="{name}"]').bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2, steps=3)


def drag(page, robot, target):
    point_at(page, robot)
    page.mouse.down()
    point_at(page, target)
    page.mouse.up()


def follows(rig, assignments):
    return rig.plan(lambda plan: set(plan.under_way) == set(assignments))


def serious_findings(page):
    """Those of axe-core, once nothing is fading in: that lowers the contrast for a moment."""

    def findings():
        violations = Axe().run(page).response["violations"]
        grave = (found for found in violations if found["impact"] in ("serious", "critical"))
        return [(found["id"], node["html"]) for found in grave for node in found["nodes"]]

    try:
        eventually(lambda: not findings(), 10)
    except TimeoutError:
        return findings()
    return []
