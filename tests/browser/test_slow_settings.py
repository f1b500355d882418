"""Settings that take long say so, and a change of mind is answered."""

from playwright.sync_api import expect

from tests.browser.driving import number, settle, type_value, unfold

SLOW = "releases=100000&checks_per_interval=10&d_tx=1e-13&beta=0.4"


def test_slow_settings_show_their_progress_and_give_way(page, site):
    page.goto(f"{site}drug-delivery?{SLOW}")
    expect(page.locator("#waiting")).to_contain_text("These settings take a while")
    expect(page.locator("#box-beta")).to_have_value("0.4")
    unfold(page, "Releases")
    type_value(page, "checks_per_interval", "1")
    type_value(page, "releases", "3000")
    expect(number(page, "total")).to_have_text("14.1 million")
    settle(page)
    expect(page.locator("#waiting")).to_be_empty()
