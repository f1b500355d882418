"""What the app assumes of Dash and Plotly beyond their documentation. After an upgrade, a failure here names it."""

from playwright.sync_api import expect

from tests.browser.driving import settle, thumb, visit


def test_dash_has_a_renderer_that_our_script_can_start(page, site):
    page.goto(site)
    assert page.evaluate("typeof window.DashRenderer") == "function"
    expect(page.locator(".ways")).to_be_visible()


def test_dashs_widgets_have_the_classes_that_our_styles_and_scripts_use(page, site):
    page.goto(f"{site}channel")
    sliders = ("slider-container", "slider-root", "slider-thumb", "slider-track")
    for name in (*sliders, "input-container", "input-element"):
        expect(page.locator(f".control .dash-{name}").first).to_be_attached()


def test_dashs_slider_tells_its_stop_in_aria_valuenow(page, site):
    visit(page, f"{site}drug-delivery?releases=20")
    expect(thumb(page, "beta")).to_have_attribute("aria-valuenow", "20")


def test_dashs_box_keeps_a_text_that_our_script_wrote_into_it(page, site):
    visit(page, f"{site}drug-delivery?releases=20")
    thumb(page, "beta").press("End")
    written = page.locator("#box-beta").input_value()
    page.locator("#box-beta").click()
    page.keyboard.press("Tab")
    settle(page)
    assert page.locator("#box-beta").input_value() == written != "1"
    page.wait_for_url(f"**beta={written}**")


def test_dash_renders_a_component_that_set_props_is_given_as_json(page, site):
    visit(page, f"{site}channel")
    page.locator("#card-cir_tau .formula summary").click()
    expect(page.locator("#formula-cir_tau svg").first).to_be_visible()


def test_plotly_keeps_scatter_plots_and_colour_bars_when_its_other_kinds_are_left_out(page, site):
    visit(page, f"{site}channel")
    script = """async () => {
        const plot = document.body.appendChild(document.createElement("div"));
        await Plotly.newPlot(plot, [{ y: [1, 2], mode: "markers", marker: { color: [1, 2], colorbar: {} } }]);
        return [".point", ".colorbar"].map((part) => plot.querySelectorAll(part).length);
    }"""
    assert page.evaluate(script) == [2, 1]
