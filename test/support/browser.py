"""An operator's hands, for the console's tests."""

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from support.pairs import pairs

PROPOSAL = pairs("r10:t4 r9:t2 r8:t3")  # the default scenario's first
# The page without its scripts. It waits while something fades in, which lowers the contrast,
# and while the page is grey, which axe-core would skip.
STILL_COPY = """() => {
  if (document.querySelector("[class*='-enter-'], .dead")) return null;
  const copy = document.documentElement.cloneNode(true);
  copy.querySelectorAll("script").forEach((script) => script.remove());
  return "<!doctype html>" + copy.outerHTML;
}"""
TO_SCREEN = """(map, [x, y]) => {
  const point = new DOMPoint(x, -y).matrixTransform(map.getScreenCTM());
  return [point.x, point.y];
}"""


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


def on_map(page, x, y):
    """Where on the screen a place of the map is."""
    return page.locator("svg.map").evaluate(TO_SCREEN, [x, y])


def drag_on_map(page, start, end):
    page.mouse.move(*on_map(page, *start))
    page.mouse.down()
    page.mouse.move(*on_map(page, *end), steps=3)
    page.mouse.up()


def fill(page, verb, **fields):
    """Fill in a form, and press one of its buttons."""
    dialog = page.get_by_role("dialog")
    button(dialog, verb).hover()  # which waits until the form has come to rest
    for label, text in fields.items():
        dialog.get_by_label(label.replace("_", " "), exact=True).fill(text)
    button(dialog, verb).click()


def submit(page, verb, **fields):
    """The same for a form that is to be accepted."""
    fill(page, verb, **fields)
    expect(page.locator(".q-dialog")).to_have_count(0)


def follows(rig, assignments):
    return rig.plan(lambda plan: set(plan.under_way) == set(assignments))


def serious_findings(page, hover=None):
    """Those of axe-core, with the pointer on the button named `hover`, if any.

    It reads a still copy of the page. A check can block a page for seconds, and the server then
    takes the browser for lost.
    """
    html = page.wait_for_function(STILL_COPY).json_value()
    with page.context.new_page() as copy:
        copy.route(page.url, lambda route: route.fulfill(body=html, content_type="text/html"))
        copy.goto(page.url)
        copy.add_style_tag(content="* { transition: none !important; }")
        copy.evaluate("y => scrollTo(0, y)", page.evaluate("scrollY"))
        if hover:
            button(copy, hover).hover()
        violations = Axe().run(copy).response["violations"]
    grave = (found for found in violations if found["impact"] in ("serious", "critical"))
    return [(found["id"], node["html"]) for found in grave for node in found["nodes"]]
