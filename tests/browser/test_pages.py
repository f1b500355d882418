"""Each page in Chromium and Firefox: move a slider, then check a number."""

import re

import pytest
from playwright.sync_api import expect

import mobmc_core as mc
from tests.browser.driving import (
    choose,
    curve,
    go_to,
    number,
    plot_card,
    settle,
    thumb,
    type_value,
    unfold,
    visit,
)

pytestmark = pytest.mark.firefox_too

WORKING_PAGES = ("channel", "drug-delivery", "ook", "stream")


def test_front_page_leads_to_the_others(page, site):
    go_to(page, site)
    expect(page.locator(".hero img")).to_have_js_property("complete", True)
    expect(page.locator("a.way")).to_have_count(6)
    page.locator("a.way", has_text="Drug delivery").click()
    expect(page.locator("#sentence")).to_contain_text("7.58 million molecules")
    expect(number(page, "saving")).to_have_text("54%")
    go_to(page, f"{site}nowhere")
    expect(page.locator("h1")).to_have_text("There is no such page")


def test_channel_page_follows_its_sliders(page, site):
    visit(page, f"{site}channel")
    expect(number(page, "cir_mean")).to_have_text("0.0877 /s")
    for _ in range(23):  # one decade
        thumb(page, "t").press("ArrowRight")
    expect(page.locator("#box-t")).to_have_value("3600")
    expect(number(page, "cir_mean")).to_have_text("0.0428 /s")
    thumb(page, "d_tx").press("Home")
    expect(number(page, "cir_std")).to_have_text("0 /s")
    expect(page.locator("#sentence")).to_contain_text("known exactly")


def test_drug_plot_follows_a_drag_and_ends_on_its_last_value(page, site):
    visit(page, f"{site}drug-delivery")
    entries, start = page.evaluate("history.length"), thumb(page, "d_tx").bounding_box()
    page.mouse.move(start["x"] + 8, start["y"] + 8)
    page.mouse.down()
    page.mouse.move(start["x"] + 40, start["y"] + 8, steps=15)
    expect(number(page, "total")).not_to_have_text("7.58 million")  # before the button is let go
    page.mouse.move(0, start["y"] + 8, steps=40)
    page.mouse.up()
    expect(page).to_have_url(re.compile("d_tx=0&"))
    expect(number(page, "total")).to_have_text("6.46 million")
    assert curve(page, "release", "Least dose")[-1] == pytest.approx(
        mc.design_release(mc.Channel(d_tx=0)).alpha[-1]
    )
    assert page.evaluate("history.length") == entries + 1


def test_ook_page_follows_its_sliders_and_shows_the_full_models_error_rate(page, site):
    visit(page, f"{site}ook")
    expect(number(page, "max_ber")).to_have_text("0.00331")
    for _ in range(23):
        thumb(page, "molecules").press("ArrowRight")
    expect(number(page, "max_ber")).to_have_text("8.13 × 10⁻⁹")
    expect(number(page, "real_ber")).to_have_text(re.compile("^0.49"))
    expect(page.locator("#sentence")).to_contain_text(
        "In the full model (Poisson counts, all interference), the worst bit's error rate is 0.49"
    )
    expect(page.get_by_role("button", name="Design for the full model")).to_be_visible()
    choose(page, "Presets", "Printed OOK values")
    expect(number(page, "max_ber")).to_have_text("0.417")
    plot_card(page, "efficiency")
    expect(number(page, "longest_frame")).to_have_text("16.2 s")


def test_model_switches_change_the_answer(page, site):
    visit(page, f"{site}ook?bits=8&duration=80&d_rx=0")
    unfold(page, "Model")
    expect(page.locator("#control-sampling_time")).to_be_hidden()
    page.get_by_text("Poisson", exact=True).click()
    page.get_by_text("Interference between bits").click()
    expect(page.locator("[data-number=max_ber]")).to_contain_text("Poisson with ISI")
    settle(page)
    assert number(page, "max_ber").inner_text() == number(page, "real_ber").inner_text()
    page.get_by_text("Passive", exact=True).click()
    expect(page.locator("#control-sampling_time")).to_be_visible()


def test_the_carriers_path_joins_theorem_3(page, site):
    visit(page, f"{site}drug-delivery?releases=100&duration=2880")
    expect(page.locator("#card-deviation")).to_be_hidden()
    unfold(page, "Model")
    type_value(page, "ceiling", "400")
    plot_card(page, "success")
    expect(page.locator("[data-number=ceiling_probability]")).to_contain_text("100%at least 99.")
    expect(page.locator("#card-deviation")).to_be_visible()
    assert len(curve(page, "success", "Along the carrier")) == len(curve(page, "success", "Theorem 3"))
    type_value(page, "cap", "100")
    expect(page.locator("#message-cap")).to_contain_text("unreachable from 28.8 s")
    expect(page.locator("#message-cap")).to_contain_text("last settings that had an answer")


def test_zoom_survives_a_new_answer(page, site):
    visit(page, f"{site}drug-delivery")
    box = page.locator("#plot-release").bounding_box()
    page.mouse.move(box["x"] + 300, box["y"] + 60)
    page.mouse.down()
    page.mouse.move(box["x"] + 600, box["y"] + 200, steps=5)
    page.mouse.up()
    expect(page.locator("#card-release .reset-zoom")).to_be_visible()
    x_range = "document.getElementById('plot-release').layout.xaxis.range"
    zoomed = page.evaluate(x_range)
    type_value(page, "beta", "0")
    expect(number(page, "total")).to_have_text("6.83 million")
    assert page.evaluate(x_range) == pytest.approx(zoomed)
    page.click("#card-release .reset-zoom")
    assert page.evaluate(x_range)[0] < 1 < zoomed[0]


@pytest.mark.parametrize("route", WORKING_PAGES)
def test_page_is_labelled_typeset_and_fits_a_laptop_and_a_phone(page, site, route):
    complaints = []
    page.on("console", lambda message: message.type == "error" and complaints.append(message.text))
    visit(page, site + route)
    expect(page.locator(".main-plots .js-plotly-plot").first).to_be_in_viewport(ratio=1)
    key, name = ("noise", "Noise η") if route == "stream" else ("d_tx", "Carrier diffusion D_Tx")
    expect(thumb(page, key)).to_be_in_viewport()
    expect(thumb(page, key)).to_have_accessible_name(name)
    assert page.locator("[role=slider]:not([aria-label][aria-valuetext])").count() == 0
    for fold in page.locator(".below > .fold > summary").all():
        fold.click()
    for formula in page.locator(".formula:visible").all():
        formula.locator("summary").click()
        expect(formula.locator("mjx-container").first).to_be_visible()
        expect(formula).not_to_contain_text("$")
    assert page.locator("[data-mjx-error]").count() == 0
    page.set_viewport_size({"width": 390, "height": 844})
    page.wait_for_function("() => document.querySelector('.plot .main-svg').clientWidth < 390")
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    assert not complaints


def test_an_error_in_mobmc_is_shown_as_ours(page, site):
    visit(page, site + "channel")
    page.route("**/api/headline", lambda route: route.fulfill(status=500))
    type_value(page, "d_tx", "2e-14")
    expect(page.locator("#refusal")).to_contain_text("an error in mobmc, not in your input")


def test_a_closed_fold_says_that_it_holds_a_changed_setting(page, site):
    def marked():
        script = (
            "a => a.filter(s => getComputedStyle(s, '::before').content !== 'none').map(s => s.textContent)"
        )
        return page.locator(".fold > summary").evaluate_all(script)

    visit(page, site + "drug-delivery")
    assert marked() == []
    visit(page, site + "drug-delivery?msd_exponent=0.6")
    assert marked() == ["Motion"]
    unfold(page, "Motion")
    type_value(page, "msd_exponent", "1")
    expect(page.locator(".control.changed")).to_have_count(0)
