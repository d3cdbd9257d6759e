"""The page is open while it is live, and only then."""

from playwright.sync_api import expect

# The page opens its socket as the last part of its first drawing.
SLOW_FIRST_DRAWING = """
WebSocket = class extends WebSocket {
  constructor(...options) {
    for (const end = performance.now() + 4500; performance.now() < end; );
    super(...options);
  }
};
new MutationObserver(() => document.querySelector(".dead") && (sessionStorage.wasShut = true))
  .observe(document, { childList: true, subtree: true });
"""
HIDDEN = "Object.defineProperty(document, 'hidden', { value: true })"
INERT_ON_DISCONNECTING = """async () => {
  socket.disconnect();
  await Vue.nextTick();
  return document.querySelector("#app").inert;
}"""
LOSE_ANSWERS = "() => { socket.emit = () => socket; }"
RECONNECT = "() => { delete socket.emit; socket.io.engine.close(); }"


def test_a_page_that_is_slow_to_draw_is_not_shut(paused, visit):
    page = visit()
    page.add_init_script(SLOW_FIRST_DRAWING)
    page.reload()
    page.locator('[data-remove="r9"]').click()
    expect(page.locator(".state.removed")).to_have_count(1)
    assert not page.evaluate("sessionStorage.wasShut")


def test_a_hidden_tab_is_shut_at_its_first_waking_if_the_console_is_silent(paused, visit):
    page = visit()
    page.route_web_socket("**", lambda socket: None)  # it never says a word
    page.add_init_script(HIDDEN)
    page.clock.install(time=0)
    page.clock.pause_at(3600)
    page.reload()
    expect(page.locator(".map")).to_be_attached()
    expect(page.locator(".dead")).to_have_count(0)
    page.clock.fast_forward("01:00")  # a hidden tab's timers may fire only once a minute
    expect(page.locator(".dead")).to_contain_text("not answering")


def test_a_page_that_loses_its_connection_is_shut_at_once(paused, visit):
    assert visit().evaluate(INERT_ON_DISCONNECTING)


def test_a_page_that_falls_behind_is_sent_nothing_until_it_answers(paused, visit):
    page = visit()
    page.evaluate(LOSE_ANSWERS)
    expect(page.locator(".dead")).to_be_visible()
    page.evaluate(RECONNECT)
    page.locator('[data-remove="r9"]').click()
    expect(page.locator(".state.removed")).to_have_count(1)
