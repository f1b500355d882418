"""A slider follows a value out of its own range, and a box's unit follows with it."""

import re

from playwright.sync_api import expect

from tests.browser.driving import choose, settle, thumb, type_value, unfold, visit


def shows(page, key, text, unit):
    expect(thumb(page, key)).to_have_attribute("aria-valuetext", f"{text} {unit}".strip())
    expect(page.locator(f"#box-{key}")).to_have_value(text)
    expect(page.locator(f"#control-{key} .unit")).to_have_text(unit)


def press(page, key, name, address):
    """Once Dash has drawn the thumb where the script has put it."""
    settle(page)
    thumb(page, key).press(name)
    expect(page).to_have_url(re.compile(re.escape(f"{key}={address}&")))


def test_a_slider_follows_a_typed_value_and_comes_home(page, site):
    visit(page, f"{site}channel")
    unfold(page, "Physics")
    home = thumb(page, "r0").get_attribute("aria-valuenow")
    type_value(page, "r0", "30 cm")
    shows(page, "r0", "30", "cm")
    press(page, "r0", "ArrowRight", "0.33")
    press(page, "r0", "End", "2.1")
    shows(page, "r0", "210", "cm")
    type_value(page, "r0", "50")
    expect(page).to_have_url(re.compile(r"r0=0\.5&"))
    press(page, "r0", "Home", "0.042")
    type_value(page, "r0", "10 um")
    shows(page, "r0", "10", "µm")
    expect(thumb(page, "r0")).to_have_attribute("aria-valuenow", home)
    press(page, "r0", "End", "1e-4")


def test_a_drag_keeps_its_range_to_the_end(page, site):
    visit(page, f"{site}channel?tau=2e-5")
    shows(page, "tau", "20", "µs")
    thumb(page, "tau").hover()
    page.mouse.down()
    for x, address in ((1300, r"0\.02"), (0, "2e-8")):
        page.mouse.move(x, thumb(page, "tau").bounding_box()["y"], steps=4)
        expect(page).to_have_url(re.compile(f"tau={address}&"))
    page.mouse.up()
    shows(page, "tau", "0.02", "µs")


def test_a_linear_slider_follows_a_link(page, site):
    visit(page, f"{site}channel?r0=1&a_tx=0.02")
    unfold(page, "Physics")
    shows(page, "a_tx", "2", "cm")
    press(page, "a_tx", "ArrowLeft", "0.0199")


def test_sliders_follow_the_presets_of_the_stream(page, site):
    visit(page, f"{site}stream")
    choose(page, "Presets", "Qian")
    shows(page, "r0", "500", "nm")
    press(page, "r0", "ArrowRight", "5.5e-7")
    choose(page, "Presets", "Bench tube")
    shows(page, "distance", "30", "cm")
    press(page, "distance", "ArrowLeft", "0.27")
