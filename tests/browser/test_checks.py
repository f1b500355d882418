"""The worker's jobs, from the page."""

import re

import pytest
from playwright.sync_api import expect

from tests.browser.driving import curve, downloaded, legend, number, start_job, type_value, visit

LONG_CHECK = "drug-delivery?samples=400000&releases=300&duration=8640"


def start(page, kind, state):
    expect(start_job(page, kind)).to_have_attribute("data-state", state, timeout=180_000)
    return page.locator(f"#job-{kind}")


@pytest.mark.firefox_too
@pytest.mark.parametrize(
    ("kind", "address", "plot"),
    [
        ("channel", "channel?samples=40000", "cir_tau"),
        ("drug", "drug-delivery?samples=2000&releases=200&duration=5760", "success"),
        ("ook", "ook?samples=20000", "ber"),
        ("stream", "stream?samples=5000&memory=5", "ber"),
    ],
)
def test_a_check_runs_to_its_verdict_and_stays_with_its_settings(page, site, kind, address, plot):
    visit(page, site + address)
    page.get_by_role("button", name="Simulate", exact=True).click()
    card = page.locator(f"#job-{kind}")
    expect(card).to_have_attribute("data-state", "done", timeout=180_000)
    expect(number(page, "agrees")).to_have_text("Yes")
    expect(legend(page, plot)).to_contain_text("simulated", ignore_case=True)
    page.locator(f"#card-{plot} .menu summary").click()
    table = downloaded(page, page.locator(f"#card-{plot} [data-format=csv]").click)
    assert "simulated" in table.read_text(encoding="utf-8").lower()

    type_value(page, *(("noise", "2") if kind == "stream" else ("d_tx", "2e-14")))
    expect(card).to_contain_text("belongs to other settings")
    expect(legend(page, plot)).not_to_contain_text("simulated", ignore_case=True)
    card.get_by_text("Go back to its settings").click()
    expect(legend(page, plot)).to_contain_text("simulated", ignore_case=True)


def test_a_running_check_survives_a_reload_and_only_its_owner_cancels_it(page, site, browser):
    visit(page, site + LONG_CHECK)
    card = start(page, "drug", "running")
    expect(card).to_contain_text(re.compile(r"\d+% done, about"))
    page.reload()
    expect(card).to_have_attribute("data-state", "running")
    assert curve(page, "success", "Simulated")

    with browser.new_context() as elsewhere:
        stranger = elsewhere.new_page()
        stranger.goto(page.url)
        stranger.locator("#job-drug .job-cancel").click()
        expect(stranger.locator("#toast")).to_contain_text("another browser")
    card.get_by_text("Cancel").click()
    expect(card).to_have_attribute("data-state", "cancelled")
    expect(card.locator("progress")).to_be_hidden()


@pytest.mark.parametrize(
    ("kind", "address"),
    [
        ("reliable", "drug-delivery?releases=100&duration=2880"),
        ("frames", "ook?bits=6&duration=60&frames=3&samples=5000"),
    ],
)
def test_a_design_job_draws_its_own_plots_and_its_link_brings_them_back(page, site, kind, address):
    visit(page, site + address)
    result = start(page, kind, "done").locator(".job-result").inner_text()
    page.reload()
    expect(page.locator(f"#job-{kind} .js-plotly-plot").first).to_be_visible()
    assert page.locator(f"#job-{kind} .job-result").inner_text() == result
    page.locator(f"#card-{kind}-0 .menu summary").click()
    assert downloaded(page, page.locator(f"#card-{kind}-0 [data-format=csv]").click).stat().st_size > 100


def test_an_unknown_job_says_so(page, site):
    visit(page, f"{site}channel#job=channel:{'0' * 24}")
    expect(page.locator("#job-channel")).to_contain_text("expired")
