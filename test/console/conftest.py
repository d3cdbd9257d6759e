import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from support.browser import PROPOSAL
from support.commands import needs
from support.rig import PATIENCE

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
QUIET += ["--disable-quic", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]


@pytest.fixture(scope="module")
def browser():
    names = "chromium", "chromium-browser", "google-chrome"
    path = next(filter(None, map(shutil.which, names)), None)
    needs(path, "Chromium on PATH, for the console's browser tests")
    expect.set_options(timeout=PATIENCE * 1000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


@pytest.fixture
def paused(rig):
    """The default scenario at a standstill, with round 1 under review."""
    rig.start("simulator", "allocator", "supervisor", review="hold", speed=0)
    assert rig.known_round().assignments == PROPOSAL
    return rig


@pytest.fixture
def browse(browser):
    """Opens a page at an address. It must raise no error and load nothing from elsewhere."""
    context = browser.new_context(viewport={"width": 1366, "height": 900})
    allowed, faults = ["data:", "blob:"], []
    context.on("weberror", lambda error: faults.append(error.error))
    context.on("request", lambda r: r.url.startswith((*allowed,)) or faults.append(r.url))

    def open_page(address):
        allowed.append(address)
        page = context.new_page()
        page.goto(address)
        page.wait_for_function("window.did_handshake")
        return page

    yield open_page
    context.close()
    assert not faults


@pytest.fixture
def visit(rig, browse):
    """Opens the console on a proposal."""
    address = rig.console()

    def open_page():
        page = browse(address)
        expect(page.locator(".state.proposed").first).to_be_visible()
        return page

    yield open_page
    assert "Traceback" not in rig.log("console")
