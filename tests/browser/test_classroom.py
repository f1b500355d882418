import re

from playwright.sync_api import expect

from tests.browser.driving import choose, thumb, type_value, visit

LINE_WIDTH = "document.getElementById('plot-release').data[0].line.width"


def test_an_experiment_sets_the_controls_and_explains_with_live_numbers(page, site):
    visit(page, f"{site}drug-delivery")
    choose(page, "Experiments", "What does reliability cost?")
    expect(page.locator("#box-beta")).to_have_value("2")
    expect(page.locator("#explanation")).to_contain_text("With β = 2 it takes 8.58 million")
    type_value(page, "beta", "1")
    expect(page.locator("#explanation")).to_contain_text("With β = 1 it takes 7.58 million")


def test_presentation_enlarges_the_main_plot_and_the_dark_theme_is_remembered(page, site):
    visit(page, f"{site}drug-delivery")
    width = page.evaluate(LINE_WIDTH)
    page.get_by_role("button", name="Present", exact=True).click()
    expect(page.locator("#card-rate")).to_be_hidden()
    expect(thumb(page, "beta")).to_be_in_viewport()
    page.wait_for_function(f"() => {LINE_WIDTH} > 1.5 * {width}")
    page.keyboard.press("Escape")
    expect(page.locator("#card-rate")).to_be_visible()
    page.locator("[data-action=theme]").click()
    page.reload()
    expect(page.locator("html")).to_have_attribute("data-theme", "dark")


def test_the_animation_plays_and_counts_hits(page, site):
    visit(page, f"{site}channel")
    page.click("#scene-play")
    expect(page.locator("#scene-play")).to_have_text("Play another run")
    expect(page.locator("#scene-caption")).to_have_text(
        re.compile(r"t = 2\.50 s · [1-9]\d? of 400 molecules absorbed")
    )
