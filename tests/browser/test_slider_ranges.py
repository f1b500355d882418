"""A slider follows a value out of its own range, and a box's unit follows with it."""

import re

import pytest
from playwright.sync_api import expect

from mobmc_web.topics.registry import FORMS
from mobmc_web.ui.stops import stops
from tests.browser.driving import choose, go_to, settle, thumb, type_value, unfold, visit


def shows(page, key, text, unit, centre=None):
    """Waits for the box, and for Dash to draw the thumb on the slider around `centre`."""
    expect(page.locator(f"#box-{key}")).to_have_value(text)
    expect(page.locator(f"#control-{key} .unit")).to_have_text(unit)
    texts = stops(FORMS["stream" if "/stream" in page.url else "channel"].parameters[key].around(centre))
    expect(thumb(page, key)).to_have_attribute("aria-valuenow", str(texts.index(text)))
    expect(thumb(page, key)).to_have_attribute("aria-valuemax", str(len(texts) - 1))
    expect(thumb(page, key)).to_have_attribute("aria-valuetext", f"{text} {unit}")


def press(page, key, name, address):
    thumb(page, key).press(name)
    expect(page).to_have_url(re.compile(re.escape(f"&{key}={address}&")))


def test_a_slider_follows_a_typed_value_and_comes_home(page, site):
    visit(page, f"{site}channel")
    unfold(page, "Physics")
    type_value(page, "r0", "30 cm")
    shows(page, "r0", "30", "cm", 0.3)
    press(page, "r0", "ArrowRight", "0.33")
    shows(page, "r0", "33", "cm", 0.3)
    type_value(page, "r0", "50")
    shows(page, "r0", "50", "cm", 0.3)
    press(page, "r0", "Home", "0.042")
    shows(page, "r0", "4.2", "cm", 0.3)
    type_value(page, "r0", "10 um")
    shows(page, "r0", "10", "µm")
    press(page, "r0", "End", "1e-4")


def test_a_drag_keeps_its_range_until_the_end(page, site):
    """The right end lies in the slider's own range."""
    visit(page, f"{site}channel?tau=2e-5")
    shows(page, "tau", "20", "µs", 2e-5)
    thumb(page, "tau").hover()
    page.mouse.down()
    for x, text in ((1300, "20000"), (0, "0.02")):
        page.mouse.move(x, thumb(page, "tau").bounding_box()["y"])
        expect(page.locator("#box-tau")).to_have_value(text)
        settle(page)
        shows(page, "tau", text, "µs", 2e-5)
    page.mouse.up()
    expect(page).to_have_url(re.compile("tau=2e-8&"))


def test_a_linear_slider_follows_a_link(page, site):
    visit(page, f"{site}channel?r0=1&a_tx=0.02")
    unfold(page, "Physics")
    shows(page, "a_tx", "2", "cm", 0.02)
    press(page, "a_tx", "ArrowLeft", "0.0199")


def test_sliders_follow_the_presets_of_the_stream(page, site):
    go_to(page, f"{site}stream")
    expect(page.locator(".number-value").first).to_be_visible()
    choose(page, "Presets", "Qian")
    shows(page, "r0", "500", "nm", 5e-7)
    press(page, "r0", "ArrowRight", "5.5e-7")
    choose(page, "Presets", "Bench tube")
    shows(page, "distance", "30", "cm", 0.3)
    press(page, "distance", "ArrowLeft", "0.27")


def test_the_controls_stay_in_place_when_dash_brings_its_sliders(page, site):
    held_back = []
    page.route(re.compile("async-slider"), lambda route: held_back.append(route))
    page.goto(f"{site}channel", wait_until="commit")
    settle(page)
    tops = "controls => controls.map((control) => control.getBoundingClientRect().top)"
    before = page.locator(".control").evaluate_all(tops)
    expect(page.locator("[role=slider]")).to_have_count(0)
    for route in held_back:
        route.continue_()
    for key in ("d_tx", "t", "tau"):
        expect(thumb(page, key)).to_be_visible()
    assert page.locator(".control").evaluate_all(tops) == pytest.approx(before, abs=0.5)
