"""What a user does on a working page."""

import re

from playwright.sync_api import Error, expect

from tests.browser.firefox import saved_by

# Records 250 changes of the view. It draws none of them, so that even a slow machine passes 100 in 10 s.
FLOOD_OF_CHANGES = """import("./assets/js/state.js").then(({ record, state }) => {
    for (let turn = 1; turn <= 250; turn++) {
        state.kept = turn % 2 ? [state.query] : [];
        record();
    }
})"""

_IS_AT_REST = """() => !document.getAnimations().length && !document.querySelector(
    "body:is([data-state=busy], [data-state=filling]), .undrawn, [id^=reader-] progress:not([hidden])")"""


def go_to(page, address):
    """In Firefox, Playwright now and then takes one navigation for two, and reports the first as interrupted."""
    try:
        page.goto(address)
    except Error as error:
        if not re.search(r'to "(.*)" is interrupted by another navigation to "\1"', error.message):
            raise
        page.wait_for_load_state()


def visit(page, address):
    go_to(page, address)
    settle(page)


def settle(page):
    """Waits until every section in sight is answered."""
    expect(page.locator("body")).to_have_attribute("data-state", "ready")


def come_to_rest(page):
    """Waits until nothing is being computed, read, drawn or faded, out of sight too."""
    # A scroll or an opened fold asks for its sections in the next frame.
    page.evaluate("async () => { for (const _ of [1, 2]) await new Promise(requestAnimationFrame); }")
    page.wait_for_function(_IS_AT_REST)


def reveal(page, selector):
    """Opens its fold, chooses it among the plots that share its place, and scrolls there."""
    script = """node => {
        node.closest("details")?.setAttribute("open", "");
        for (const choice of node.closest(".plot-choice")?.querySelectorAll("[data-part]") ?? []) {
            if (`_${node.id.replace("card-", "")}_`.includes(`_${choice.dataset.part}_`)) choice.click();
        }
        (node.offsetParent ? node : node.closest(".region") ?? node).scrollIntoView({ block: "nearest" });
    }"""
    page.locator(selector).evaluate(script)
    return page.locator(selector)


def plot_card(page, plot):
    return reveal(page, f"#card-{plot}")


def start_job(page, kind):
    reveal(page, f"[data-action=startJob][data-job={kind}]").click()
    return page.locator(f"#job-{kind}")


def go_back(page):
    """In Firefox, Playwright's own waits for a load that never comes."""
    try:
        page.evaluate("history.back()")
    except Error as error:
        if "context was destroyed" not in error.message:  # The page went before it could reply.
            raise


def number(page, key):
    return page.locator(f".workbench [data-number={key}] .number-value").first


def thumb(page, key):
    return page.locator(f"#control-{key} [role=slider]")


def unfold(page, title):
    page.locator(".fold > summary", has_text=re.compile(f"^{re.escape(title)}")).click()


def type_value(page, key, text):
    page.fill(f"#box-{key}", text)
    page.keyboard.press("Enter")


def choose(page, menu, item):
    page.locator(".toolbar summary", has_text=menu).click()
    page.locator(".toolbar .menu[open] button", has_text=item).click()


def curve(page, plot, name):
    """The y values of a drawn curve, once it is there."""
    expect(plot_card(page, plot)).not_to_have_class(re.compile("stale|undrawn"))
    script = "([id, name]) => document.getElementById(id).data?.find((t) => t.name?.startsWith(name))?.y"
    return page.wait_for_function(script, arg=[f"plot-{plot}", name]).json_value()


def legend(page, plot):
    return plot_card(page, plot).locator(".legend")


def downloaded(page, press):
    if page.context.browser.browser_type.name == "firefox":
        return saved_by(page.context.browser, press)
    with page.expect_download() as download:
        press()
    return download.value.path()


def drop(page, selector, name, text):
    script = """(target, [name, text]) => {
        const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File([text], name));
        target.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
    }"""
    page.locator(selector).evaluate(script, [name, text])
