"""On the on-off keying page, a verdict rests on what was run, and the plots bear out the numbers."""

import pytest
from playwright.sync_api import expect

from tests.browser.driving import curve, legend, number, settle, start_job, visit

FULL = "counting=poisson&isi=on"
FIXED_LINK = (
    f"d_tx=0&d_rx=0&d_x=79.4e-12&a_rx=5e-6&duration=20&bits=100&noise=0&{FULL}&memory=5&objective=mean"
)


def finished(page, kind):
    card = start_job(page, kind)
    expect(card).to_have_attribute("data-state", "done", timeout=180_000)
    return card


def tile(card, key):
    return card.locator(f"[data-number={key}]")


def test_a_check_that_followed_no_particle_does_not_vouch_for_the_full_model(page, site):
    link = f"d_rx=1e-11&bits=5&duration=10&molecules=1e7&{FULL}&detector=feedback&design=joint"
    visit(page, f"{site}ook?{link}&samples=20000")
    card = finished(page, "ook")
    expect(tile(card, "real_agrees").locator(".number-value")).to_have_text("Not known")
    expect(tile(card, "independent_ber")).to_contain_text("independent molecules")
    expect(tile(card, "real_ber")).to_have_count(0)
    expect(card).to_contain_text(
        f"raises it to {page.locator('#numbers-full_model .number-value').inner_text()}"
    )
    expect(card.locator(".notice.warning")).to_contain_text("none was followed")
    expect(card.locator(".notice.good")).to_have_count(0)


def test_too_small_a_check_offers_the_size_that_settles_it(page, site):
    visit(page, f"{site}ook?bits=3&duration=30&molecules=3000&r0=3e-5&d_rx=0&{FULL}&samples=1000")
    card = finished(page, "ook")
    said = tile(card, "real_agrees").locator(".number-value")
    expect(said).to_have_text("Not known")
    card.locator(".remedy").click()
    page.wait_for_function("() => new URLSearchParams(location.search).get('samples') !== '1000'")
    settle(page)
    start_job(page, "ook")
    expect(said).to_have_text("Yes", timeout=180_000)


@pytest.mark.parametrize("kind", ["ook", "joint"])
def test_a_job_reports_the_mean_that_was_asked_for_and_names_a_memory_cut(page, site, kind):
    link = f"d_tx=0&d_rx=0&bits=8&duration=4&molecules=2000&{FULL}&memory=1&objective=mean"
    # No button starts the joint design, but a link to one opens.
    request = {
        "action": "start",
        "kind": kind,
        "query": f"{link}&samples=10000",
        "owner": "the test's secret",
    }
    job = page.request.post(f"{site}api/job", data={"request": request}).json()["id"]
    visit(page, f"{site}ook?{request['query']}#job={kind}:{job}")
    card = page.locator(f"#job-{kind}")
    expect(card).to_have_attribute("data-state", "done", timeout=180_000)
    expect(card).to_be_visible()
    expect(tile(card, "real_mean_ber")).to_contain_text("Mean BER")
    expect(card.locator(".job-result .numbers")).not_to_contain_text("Worst")
    expect(tile(card, "real_agrees")).to_contain_text("because of the truncated memory")


def test_the_plots_reach_the_headline_and_no_further_than_is_useful(page, site):
    visit(page, f"{site}ook?{FIXED_LINK}&molecules=1e7&link_plots=on")
    expect(number(page, "mean_ber")).to_have_text("1.88 × 10⁻¹¹")
    assert min(curve(page, "ber_threshold", "Best release, mean")) == pytest.approx(1.88e-11, rel=0.01, abs=0)
    expect(legend(page, "detectors")).to_contain_text("Fixed threshold, uniform release")
    expect(page.locator("#card-detectors .plot-note")).to_contain_text("below 10⁻¹²: “Decision feedback”")
    drawn = page.wait_for_function("() => document.getElementById('plot-detectors').layout?.yaxis.range")
    assert drawn.json_value() == pytest.approx([-12, 0])
