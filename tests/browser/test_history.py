"""The address under a history that refuses writes, as Safari's does."""

import re

import pytest
from playwright.sync_api import expect

from tests.browser.driving import FLOOD_OF_CHANGES, choose, go_back, settle, thumb, type_value, visit

# The older and stricter of WebKit's two limits. `refusing` makes it refuse every write.
WEBKITS_HISTORY = """
Object.assign(window, { refusing: false, refusals: 0 });
const times = [];
for (const name of ["pushState", "replaceState"]) {
  const write = history[name].bind(history);
  history[name] = (...entry) => {
    if (refusing || times.filter((time) => performance.now() - time < 30_000).length >= 100) {
      refusals += 1;
      throw new DOMException(`Attempt to use history.${name}() more than 100 times per 30 seconds`, "SecurityError");
    }
    times.push(performance.now());
    write(...entry);
  };
}
"""


@pytest.fixture
def safari(page, site):
    page.add_init_script(WEBKITS_HISTORY)
    visit(page, f"{site}channel")
    return page


def test_a_flood_of_changes_stays_under_the_limit_and_the_last_reaches_the_address(safari):
    safari.evaluate(FLOOD_OF_CHANGES)
    type_value(safari, "t", "77")
    assert safari.evaluate("refusals") == 0
    expect(safari).to_have_url(re.compile(r"[?&]t=77(&[^#]*)?$"))
    settle(safari)
    assert safari.evaluate("refusals") == 0


def test_a_refused_write_leaves_the_page_working_and_is_made_later(safari):
    safari.context.grant_permissions(["clipboard-read", "clipboard-write"])
    start = safari.url
    safari.evaluate("refusing = true")
    type_value(safari, "t", "77")
    safari.wait_for_function("() => refusals > 0")
    settle(safari)
    choose(safari, "Share", "Copy link")
    expect(safari.locator("#toast")).to_contain_text("clipboard")
    copied = safari.evaluate("navigator.clipboard.readText()")
    assert re.search(r"[?&]t=77\b", copied)
    with safari.expect_request("**/api/join") as sent:
        choose(safari, "Share", "Address and QR code")
    assert sent.value.post_data_json["request"]["view"] == "channel?v=1&t=77"
    assert safari.url == start
    safari.evaluate("refusing = false")
    expect(safari).to_have_url(copied)
    go_back(safari)
    expect(safari).to_have_url(start)


def test_back_drops_a_write_that_is_waiting(safari):
    first = safari.locator("#box-t").input_value()
    type_value(safari, "t", "55")
    expect(safari).to_have_url(re.compile(r"[?&]t=55\b"))
    safari.evaluate("refusing = true")
    type_value(safari, "t", "77")
    safari.wait_for_function("() => refusals > 0")
    safari.evaluate("addEventListener('popstate', () => (refusing = false))")
    go_back(safari)
    expect(safari.locator("#box-t")).to_have_value(first)
    safari.evaluate("history.forward()")
    expect(safari.locator("#box-t")).to_have_value("55")


def test_a_key_that_is_held_down_is_one_step_for_back(safari):
    entries = safari.evaluate("history.length")
    thumb(safari, "t").focus()
    for _ in range(6):  # Each but the first is a repeat.
        with safari.expect_response("**/api/headline"):
            safari.keyboard.down("ArrowRight")
        settle(safari)
    safari.keyboard.up("ArrowRight")
    safari.wait_for_function(
        "() => new URLSearchParams(location.search).get('t') === document.getElementById('box-t').value"
    )
    assert safari.evaluate("history.length") == entries + 2


def test_a_slider_that_is_caught_again_at_once_is_still_being_dragged(safari):
    entries, start = safari.evaluate("history.length"), thumb(safari, "t").bounding_box()
    safari.mouse.move(start["x"] + 8, start["y"] + 8)
    safari.mouse.down()
    # The end of one drag and the start of the next, as the page hears them.
    thumb(safari, "t").evaluate(
        """thumb => ["pointerup", "pointerdown"].forEach((name) =>
            thumb.closest(".dash-slider-container").dispatchEvent(new PointerEvent(name)))"""
    )
    for step in range(1, 6):
        with safari.expect_response("**/api/headline"):
            safari.mouse.move(start["x"] + 8 + 10 * step, start["y"] + 8)
        settle(safari)
    assert safari.evaluate("history.length") == entries
    safari.mouse.up()
    safari.wait_for_function("entries => history.length === entries + 1", arg=entries)
