"""Flow, from its fold to the dose, and from page to page."""

import pytest
from playwright.sync_api import expect

from tests.browser.driving import curve, go_to, number, plot_card, settle, thumb, type_value, unfold, visit

SHORT = "d_tx=1e-13&duration=1200&releases=20&beta=0.5"


def test_a_flow_brings_its_sketch_and_plot_and_goes_along_to_the_stream(page, site):
    visit(page, f"{site}drug-delivery?{SHORT}")
    unfold(page, "Flow")
    only_in_flow = [page.locator(each) for each in ("#control-flow_angle", "#flow-sketch", "#card-dose_flow")]
    for each in only_in_flow:
        expect(each).to_be_hidden()
    type_value(page, "flow", "1")
    expect(number(page, "peclet")).to_have_text("0.0125")
    plot_card(page, "dose_flow")
    for each in only_in_flow:
        expect(each).to_be_visible()
    carrier, receiver = (page.locator(f"#flow-sketch .{name}") for name in ("carrier", "receiver"))
    assert carrier.bounding_box()["x"] < receiver.bounding_box()["x"]
    thumb(page, "flow_angle").press("End")
    expect(page.locator("#sentence")).to_contain_text("with the carrier downstream")
    settle(page)
    assert carrier.bounding_box()["x"] > receiver.bounding_box()["x"]
    assert curve(page, "dose_flow", "Downstream")[4] == pytest.approx(276_107, rel=2e-4)

    page.locator("nav").get_by_text("Bit stream").click()
    expect(page.locator("#box-sphere_flow")).to_have_value("1")
    expect(page.locator("#box-flow_angle")).to_have_value("180")
    expect(page.locator("#box-flow")).to_have_value("1e-4")


def test_a_steady_drift_becomes_the_carriers_advection(page, site):
    go_to(page, f"{site}measure")
    expect(page.locator(".measure")).to_have_attribute("data-state", "ready")
    page.locator("#reader-tracks").get_by_text("Try a made-up sample").click()
    page.get_by_text("Use it as the carrier's advection").click()
    expect(page.locator("#box-carrier_advection")).to_have_value("100")
    assert float(page.locator("#box-flow").input_value()) == pytest.approx(0.05, rel=0.1)
    expect(page.locator("#box-d_tx")).to_have_value("2.07e-14")
