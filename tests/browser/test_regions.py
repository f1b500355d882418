"""Only what is in sight is computed, and what is left stale looks it."""

import re

import pytest
from playwright.sync_api import expect

import mobmc_core as mc
from tests.browser.driving import (
    choose,
    curve,
    downloaded,
    number,
    plot_card,
    settle,
    type_value,
    unfold,
    visit,
)

STALE = re.compile("stale")


def sections_asked(page):
    asked = set()

    def note(request):
        if request.url.endswith("api/section"):
            asked.add(request.post_data_json["request"]["section"])

    page.on("request", note)
    return asked


@pytest.mark.parametrize(
    ("route", "wanted"),
    [
        ("channel", {"contact"}),
        ("drug-delivery", {"payload", "chance", "advice", "contact"}),
        ("ook", {"full_model", "advice"}),
        ("stream", {"headline", "by_duration", "pulse"}),
    ],
)
def test_the_first_screen_has_four_numbers_and_one_plot_and_asks_for_no_more(page, site, route, wanted):
    asked = sections_asked(page)
    visit(page, site + route)
    assert asked == wanted
    expect(page.locator(".summary .number")).to_have_count(4)
    expect(page.locator(".first-screen .plot-card:visible")).to_have_count(1)
    expect(page.get_by_role("button", name=re.compile("simulat", re.IGNORECASE))).to_have_count(1)


def test_a_plot_out_of_sight_fades_and_is_renewed_when_it_is_scrolled_to(page, site):
    visit(page, f"{site}drug-delivery?releases=100&duration=2880")
    before = curve(page, "rate", "Mean ±")
    page.evaluate("scrollTo(0, 0)")
    asked, held = sections_asked(page), []
    type_value(page, "beta", "3")
    expect(page.locator("#card-rate")).to_have_class(STALE)
    settle(page)
    assert "rates" not in asked

    page.route("**/api/section", lambda route: held.append(route))
    expect(plot_card(page, "rate").locator(".plot")).to_have_css("opacity", "0.4")
    page.unroute("**/api/section")
    assert min(curve(page, "rate", "Mean ±")[10:]) > min(before[10:])
    expect(page.locator("#plot-rate")).to_have_css("opacity", "1")


def test_a_sentence_and_a_curve_that_wait_for_their_section_fade(page, site):
    visit(page, f"{site}ook")
    page.route("**/api/section", lambda _: None)
    type_value(page, "molecules", "20000")
    words = page.locator("#sentence-full_model")
    expect(words).to_have_css("opacity", "0.4")
    expect(words).to_have_css("display", "inline")  # Opacity does nothing to an element with no box.
    traces = page.evaluate("document.getElementById('plot-ber').data")
    assert {each["name"]: each["opacity"] for each in traces if "name" in each} == {
        "Uniform": 1,
        "Best release": 1,
        "Full model, with the best release": 0.3,
    }


def test_a_fold_is_computed_when_it_opens_and_a_study_offers_its_numbers_before_that(page, site):
    asked = sections_asked(page)
    visit(page, f"{site}drug-delivery?releases=100&duration=2880")
    curve(page, "rate", "Mean ±")
    settle(page)
    assert not asked & {"window", "proof"}
    page.get_by_role("button", name="Study").click()
    expect(page.locator("#sweep-form [name=number] [value=lower_bound]")).to_be_attached()
    assert "window" not in asked
    unfold(page, "Close up")
    expect(page.locator("#plot-rate_window .scatterlayer .trace").first).to_be_attached()


def test_on_a_phone_a_links_refused_value_is_in_sight(page, site):
    page.set_viewport_size({"width": 390, "height": 844})
    visit(page, f"{site}ook?bits=0")
    expect(page.locator("#message-bits")).to_be_in_viewport()


def test_the_selector_shows_one_distribution_and_saves_that_one(page, site):
    visit(page, f"{site}channel")
    shown = page.locator(".plot-choice .plot-card:visible")
    expect(shown).to_have_id("card-h_pdf")
    for label in ("Distance r", "CDF"):
        page.get_by_role("button", name=label, exact=True).click()
    expect(shown).to_have_id("card-r_cdf")
    chances = curve(page, "r_cdf", "CDF")
    distances = page.evaluate("document.getElementById('plot-r_cdf').data[0].x")
    assert chances[100] == pytest.approx(mc.Channel().distance(360).cdf(1e-6 * distances[100]))
    shown.locator(".menu summary").click()
    assert "Distance r" in downloaded(page, shown.locator("[data-format=csv]").click).read_text("utf-8")


def test_a_plot_that_says_nothing_is_hidden_with_its_controls_until_it_does(page, site):
    visit(page, f"{site}ook?bits=6&duration=60&d_tx=0&d_rx=0")
    page.keyboard.press("End")
    shown = page.locator(":is(#card-efficiency, #control-psi, #card-release):visible")
    expect(shown).to_have_count(0)
    choose(page, "Presets", "Slow receiver")
    expect(number(page, "max_ber")).to_have_text("0.00331")
    plot_card(page, "efficiency")
    expect(shown).to_have_count(3)
