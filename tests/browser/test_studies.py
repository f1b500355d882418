"""Sweeps, searches and comparisons on a page, and one channel across the pages."""

import io
import zipfile

import pandas as pd
import pytest
from playwright.sync_api import expect

import mobmc_core as mc
from tests.browser.driving import curve, downloaded, legend, number, settle, type_value, unfold, visit
from tests.browser.test_files import upload

SMALL = "drug-delivery?releases=100&duration=2880"
POINT = """([trace, place]) => {
    const curve = document.querySelectorAll("#plot-sweep .trace")[trace];
    const box = curve.querySelectorAll(".point")[place].getBoundingClientRect();
    return [box.x + box.width / 2, box.y + box.height / 2];
}"""


def finished(page, points):
    counted = f"() => document.querySelectorAll('#plot-sweep .point').length >= {points}"
    page.wait_for_function(counted)
    expect(page.locator("#sweep-progress")).to_be_hidden()
    page.locator("#plot-sweep").evaluate(
        "(plot) => plot.scrollIntoView({ block: 'center', behavior: 'instant' })"
    )


@pytest.mark.firefox_too
def test_a_sweep_takes_two_clicks_and_survives_a_reload_and_a_file(page, site):
    visit(page, site + SMALL)
    page.get_by_role("button", name="Study").click()
    page.get_by_role("button", name="Sweep", exact=True).click()
    finished(page, 30)
    doses = curve(page, "sweep", "Total dose")
    assert doses[0] == pytest.approx(mc.design_release(mc.Channel(d_tx=1e-16), 2880, 100).total)
    expect(legend(page, "sweep")).to_contain_text("Present setting")
    page.reload()
    finished(page, 30)
    assert curve(page, "sweep", "Total dose") == doses

    type_value(page, "beta", "0")
    expect(page.locator("#sweep-status")).to_contain_text("other settings")
    page.locator(".sweep-restore").click()
    expect(page.locator("#box-beta")).to_have_value("1")
    page.locator(".toolbar summary", has_text="Share").click()
    saved = downloaded(page, page.get_by_text("Save scenario").click).read_bytes()
    visit(page, f"{site}channel")
    upload(page, "scenario", "study.toml", saved)
    finished(page, 30)
    assert curve(page, "sweep", "Total dose") == doses


def test_a_gap_gives_its_reason_and_a_click_moves_the_sliders(page, site):
    visit(page, f"{site}{SMALL}#sweep=cap=100,6000,9000")
    finished(page, 3)
    page.mouse.move(*page.evaluate(POINT, [1, 0]))
    expect(page.locator("#plot-sweep .hovertext")).to_contain_text("unreachable")
    page.mouse.move(*page.evaluate(POINT, [0, 1]))
    expect(page.locator("#plot-sweep .hovertext")).to_contain_text("Total dose")
    page.mouse.down()
    page.mouse.up()
    expect(page.locator("#box-cap")).to_have_value("9000")


def test_a_map_is_drawn_and_downloads_with_its_script(page, site):
    visit(page, f"{site}channel#sweep=t=1:1000:4:log&sweep=tau=0.1:1:3&draw=map&plot=cir_std")
    finished(page, 12)
    expect(page.locator("#plot-sweep .colorbar")).to_be_visible()
    page.locator("#card-sweep .menu summary").click()
    bundle = zipfile.ZipFile(downloaded(page, page.locator("#card-sweep [data-format=zip]").click))
    assert {"figure.pdf", "compute.py", "redraw.py"} <= set(bundle.namelist())
    assert "[study]" in bundle.read("scenario.toml").decode()
    table = pd.read_csv(io.BytesIO(bundle.read("data.csv")))
    assert table.iloc[0, 2] == pytest.approx(mc.Channel().cir(1, 0.1).std())


def test_a_long_sweep_is_cancelled(page, site):
    page.goto(f"{site}drug-delivery#sweep=beta=0:2:40&sweep=d_tx=1e-15:1e-13:40:log&plot=on_target")
    expect(page.locator("#sweep-status")).to_contain_text("Running")
    page.locator(".sweep-cancel").click()
    expect(page.locator("#sweep-status")).to_contain_text("cancelled")


def test_solving_offers_the_value(page, site):
    visit(page, f"{site}drug-delivery")
    page.get_by_role("button", name="Study").click()
    page.fill("#solve-form [name=wanted]", "1")
    page.keyboard.press("Enter")
    expect(page.locator("#solution")).to_contain_text("ranges from")
    page.fill("#solve-form [name=wanted]", "1e7")
    page.keyboard.press("Enter")
    page.locator("#solution .remedy").click()
    expect(number(page, "total")).to_have_text("10.0 million")
    assert float(page.input_value("#box-d_tx")) == pytest.approx(2.69e-14, rel=5e-3, abs=0)


def test_kept_curves_are_named_compared_and_returned_to(page, site):
    visit(page, f"{site}drug-delivery")
    page.get_by_text("Keep this curve").click()
    type_value(page, "beta", "2")
    expect(number(page, "total")).to_have_text("8.58 million")
    page.get_by_text("Keep this curve").click()
    page.get_by_text("Compare in a table").click()
    page.get_by_label("Name of curve 1").fill("=1+1 & <b>")
    page.keyboard.press("Tab")
    page.reload()
    page.get_by_text("Compare in a table").click()
    expect(page.locator(".comparison th").nth(1)).to_have_text("β")
    table = pd.read_csv(downloaded(page, page.get_by_text("Save as CSV").click))
    assert table[["curve", "beta"]].to_numpy().tolist() == [["'=1+1 & <b>", 1], ["Curve 2", 2]]
    assert table["total"][0] == pytest.approx(7.58371e6, rel=1e-5)
    assert r"=1+1 \& " in downloaded(page, page.get_by_text("Save as LaTeX").click).read_text(
        encoding="utf-8"
    )
    page.locator(".comparison").get_by_text("Go back").first.click()
    expect(number(page, "total")).to_have_text("7.58 million")


def test_the_channel_goes_along_by_a_click_and_not_by_a_pasted_link(page, site):
    visit(page, f"{site}channel?d_tx=5e-14&t=10")
    unfold(page, "Physics")
    type_value(page, "r0", "12")
    page.wait_for_url("**r0=1.2e-5**")
    page.locator("nav").get_by_text("Drug delivery").click()
    expect(page.locator("#carried")).to_contain_text("Starting distance")
    settle(page)
    assert [page.input_value(f"#box-{key}") for key in ("d_tx", "r0")] == ["5e-14", "12"]
    visit(page, f"{site}ook")
    expect(page.locator("#box-r0")).to_have_value("10")
    visit(page, f"{site}ook?d_tx=0")
    page.locator("nav").get_by_text("Drug delivery").click()
    page.get_by_text("Use this page's defaults").click()
    expect(number(page, "total")).to_have_text("7.58 million")
    expect(page.locator("#carried")).to_be_empty()
