"""The manual's walk-throughs can be followed, and a page's help leads to its part."""

import pytest
from playwright.sync_api import expect

from tests.browser.driving import visit
from tests.manual_steps import WALKTHROUGHS, Reader, steps_in


@pytest.mark.parametrize("title", WALKTHROUGHS)
def test_a_walkthrough_can_be_followed(title, page, site):
    verbs = {verb for verb, _ in steps_in(WALKTHROUGHS[title])}
    assert {"open", "press", "see", "picture"} <= verbs and "unknown" not in verbs
    Reader(page, site).follow(WALKTHROUGHS[title])


def test_help_leads_to_the_pages_part_which_fits_a_phone(page, site):
    page.set_viewport_size({"width": 390, "height": 800})
    visit(page, f"{site}channel")
    page.locator(".explain").first.click()
    expect(page.locator("#meaning a")).to_have_attribute("href", f"{site}manual/channel")
    page.get_by_role("link", name="Help", exact=True).click()
    expect(page.locator("h1")).to_have_text("The channel")
    page.get_by_text("Contents").click()
    page.get_by_role("link", name="Python reference").click()
    page.wait_for_url("**/manual/api")
    assert page.evaluate("document.documentElement.scrollWidth") == 390
    page.locator("[data-action=theme]").click()
    expect(page.locator("html")).to_have_attribute("data-theme", "dark")
