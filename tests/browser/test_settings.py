"""Typing, links and history."""

import re

import pytest
from playwright.sync_api import expect

from tests.browser.driving import curve, go_back, number, settle, type_value, unfold, visit
from tests.deploy.processes import free_port
from tests.deploy.running_app import App
from tests.web.test_frozen import FROZEN

pytestmark = pytest.mark.firefox_too


def test_reload_back_and_a_pasted_link_restore_the_view(page, site):
    visit(page, f"{site}drug-delivery")
    type_value(page, "beta", "2")
    expect(number(page, "total")).to_have_text("8.58 million")
    page.get_by_text("Keep this curve").click()
    type_value(page, "beta", "0")
    expect(number(page, "total")).to_have_text("6.83 million")
    expect(page).to_have_url(re.compile("beta=0&"))

    other = page.context.new_page()
    visit(other, page.url)
    expect(number(other, "total")).to_have_text("6.83 million")
    expect(other.locator("#kept")).to_contain_text("β = 2")
    assert curve(other, "release", "D<sub>Tx</sub>")[-1] > 1.2 * curve(other, "release", "Least dose")[-1]
    other.close()

    page.reload()
    expect(page.locator("#box-beta")).to_have_value("0")
    go_back(page)
    expect(number(page, "total")).to_have_text("8.58 million")
    expect(page.locator("#box-beta")).to_have_value("2")
    go_back(page)
    expect(page.locator(".chip")).to_have_count(0)


def test_a_typed_value_is_shown_as_it_was_understood(page, site):
    visit(page, f"{site}channel")
    type_value(page, "d_tx", "0.47 × 10-7 cm2/s")
    expect(page.locator("#message-d_tx")).to_contain_text("as 4.7e-12 m²/s")
    expect(page.locator("#box-d_tx")).to_have_value("4.7e-12")
    unfold(page, "Calculator for D")
    # By keys: under Firefox, Playwright fills a box in a way that React does not hear.
    page.locator("#calculator-radius").select_text()
    page.keyboard.type("1 µm")
    page.locator("[data-action=calculate][data-target=d_tx]").click()
    # k·310 K / (6π · 0.69 mPa·s · 1 µm)
    expect(page.locator("#box-d_tx")).to_have_value("3.29e-13")


def test_a_bad_value_is_explained_beside_its_field_and_the_plots_stay(page, site):
    visit(page, f"{site}channel")
    before = curve(page, "cir_tau", "Mean")
    unfold(page, "Physics")
    for text, cause in [
        ("-3", "must be from"),
        ("", "is empty"),
        ("<b>far</b>", "<b>far</b>"),
        ("1,000", "1,000"),
        ("3 s", "3 s"),
        ("1.05", "must exceed the two radii"),
    ]:
        type_value(page, "r0", text)
        expect(page.locator("#message-r0")).to_contain_text(cause)
        expect(page.locator("#box-r0")).to_have_value(text)
    assert curve(page, "cir_tau", "Mean") == before
    type_value(page, "a_rx", "0.5")  # which makes the waiting distance valid
    expect(page.locator("#message-r0")).not_to_contain_text("must")
    expect(page).to_have_url(re.compile("r0=1.05e-6&a_rx=5e-7"))
    expect(page.locator("#refusal")).to_be_empty()


def test_a_broken_link_opens_with_its_good_parts(page, site):
    visit(page, f"{site}drug-delivery?beta=2&r0=banana&betta=1&name=<img src=x>%ZZ")
    expect(number(page, "total")).to_have_text("8.58 million")
    expect(page.locator("#message-r0")).to_be_visible()
    expect(page.locator("#message-r0")).to_contain_text("The results use 10 µm")
    expect(page.locator("#refusal")).to_contain_text("Did you mean “beta”?")
    expect(page.locator("#scenario-name")).to_have_text("<img src=x>%ZZ")


def test_the_page_says_when_the_server_is_away_and_catches_up(page, tmp_path):
    settings = {"port": free_port(), "data_dir": tmp_path, "job_workers": 0}
    with App(**settings) as app:
        visit(page, f"{app.url}drug-delivery?releases=300&duration=8640")
        before = number(page, "total").inner_text()
        page.get_by_role("button", name="Simulate", exact=True).click()
        expect(page.locator("#job-drug")).to_contain_text("No worker is running")
    type_value(page, "beta", "2")
    expect(page.locator("#connection")).to_contain_text("not answering")
    expect(number(page, "total")).to_have_text(before)
    with App(**settings):
        expect(page.locator("#connection")).to_be_empty()
        expect(number(page, "total")).not_to_have_text(before)
        expect(page).to_have_url(re.compile("beta=2&duration=8640"))
        expect(page.locator("#job-drug")).to_contain_text("place 1 in the queue")
        settle(page)


def test_a_link_of_format_1_restores_its_view(page, site):
    visit(page, site + (FROZEN / "link-1.txt").read_text().strip())
    expect(page.locator("#box-horizon")).to_have_value("12.5")
    expect(page.locator("#kept")).to_contain_text("β = 0,")
    expect(page.locator("#refusal")).to_be_empty()
    assert max(curve(page, "rate", "Target")) > 2.49
