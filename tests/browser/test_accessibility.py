"""axe-core on every page, and the keyboard alone."""

import pytest
from playwright.sync_api import expect

from tests.browser.driving import come_to_rest, number, plot_card, thumb, visit
from tests.deploy.processes import ROOT

AXE = ROOT / "node_modules/axe-core/axe.min.js"
FAULTS = """async () => (await axe.run()).violations
    .filter(({ impact }) => ["serious", "critical"].includes(impact))
    .map(({ id, nodes }) => `${id}: ${nodes[0].html.slice(0, 150)} ${nodes[0].failureSummary}`)"""


def open_everything(page, site, route):
    page.goto(site + route)
    if route in ("measure", "paper"):
        expect(page.locator(f".{route}")).to_have_attribute("data-state", "ready", timeout=180_000)
        for sample in page.get_by_text("Try a made-up sample").all():
            sample.click()
        expect(page.locator(".reader-result:empty")).to_have_count(0)
    elif route:
        page.get_by_text("Keep this curve").click()
        page.get_by_text("Compare in a table").click()
        page.get_by_role("button", name="Study").click()
        expect(page.locator(".comparison table")).to_be_visible()
        expect(page.locator("body")).to_have_attribute("data-state", "ready")
        page.evaluate("document.querySelectorAll('.fold').forEach((fold) => (fold.open = true))")
        for region in page.locator(".region").all():
            region.evaluate("(region) => region.scrollIntoView()")
            come_to_rest(page)
        page.evaluate("scrollTo(0, 0)")
    else:
        expect(page.locator(".ways")).to_be_visible()


@pytest.mark.parametrize(
    "route", ["", "channel", "drug-delivery?kinetics=weibull&carriers=9", "ook", "stream", "measure", "paper"]
)
def test_axe_finds_no_serious_fault_in_either_theme(page, site, route):
    open_everything(page, site, route)
    page.evaluate(AXE.read_text(encoding="utf-8"))
    for _ in ("light", "dark"):
        come_to_rest(page)
        assert page.evaluate(FAULTS) == []
        page.locator("[data-action=theme]").click()


def test_a_slider_a_menu_and_an_explanation_work_by_keyboard(page, site):
    visit(page, f"{site}drug-delivery")
    thumb(page, "beta").focus()
    page.keyboard.press("Home")
    expect(number(page, "total")).to_have_text("6.83 million")
    page.locator(".toolbar summary").first.focus()
    for key in ("ArrowDown", "ArrowDown", "Enter"):
        page.keyboard.press(key)
    expect(number(page, "total")).to_have_text("14.1 million")
    plot_card(page, "success").locator(".explain").focus()
    page.keyboard.press("Enter")
    expect(page.locator("#meaning")).to_contain_text("Cantelli")


def test_tab_passes_through_the_link_of_an_explanation_and_goes_on_from_its_button(page, site):
    visit(page, f"{site}ook")
    first, second = page.locator("#numbers-headline .explain").all()[:2]
    link = page.locator("#meaning a")
    first.focus()
    for key, reached in [
        ("Enter", first), ("Tab", link), ("Shift+Tab", first), ("Tab", link), ("Escape", first),
        ("Enter", first), ("Tab", link), ("Tab", second),
    ]:  # fmt: skip
        page.keyboard.press(key)
        expect(reached).to_be_focused()
    expect(link).to_have_count(0)


@pytest.mark.parametrize("route", ["channel", "drug-delivery", "ook"])
def test_on_a_phone_a_slider_and_the_main_plot_are_in_sight_together(page, site, route):
    page.set_viewport_size({"width": 360, "height": 740})
    visit(page, site + route)
    page.locator(".fold > summary", has_text="Physics").click()
    plot = page.locator(".main-plots .plot").first
    for key in ("d_tx", "a_rx"):
        thumb(page, key).evaluate("(thumb) => thumb.scrollIntoView({ block: 'nearest' })")
        expect(plot).to_be_in_viewport(ratio=0.9)
        assert thumb(page, key).bounding_box()["y"] > plot.bounding_box()["y"] + plot.bounding_box()["height"]
    page.locator(".below").evaluate("(below) => below.scrollIntoView()")
    is_clear = "([plot, below]) => plot.getBoundingClientRect().bottom <= below.getBoundingClientRect().top"
    page.wait_for_function(is_clear, arg=[plot.element_handle(), page.locator(".below").element_handle()])
    assert page.evaluate("document.documentElement.scrollWidth") == 360
