"""The drug page's verdicts as a user reads them, and one unit for a quantity across a page."""

import re

import pytest
from playwright.sync_api import expect

from tests.browser.driving import curve, number, settle, start_job, thumb, type_value, unfold, visit
from tests.browser.test_studies import finished

SMALL = "drug-delivery?releases=30&duration=3600"
BY_MASS = f"{SMALL}&amounts=mass&molar_mass=0.5435"


def axis_title(page, plot, axis="y"):
    return page.locator(f"#plot-{plot} .{axis}title")


def label_of(page, selector):
    return page.locator("label", has=page.locator(selector)).first.locator("span")


def open_study(page):
    page.get_by_role("button", name="Study").click()
    expect(page.locator("#sweep-form select").first).to_be_focused()


def solve(page, key, wanted_number, wanted):
    page.select_option("#solve-form [name=key]", key)
    page.select_option("#solve-form [name=number]", wanted_number)
    page.fill("#solve-form [name=wanted]", wanted)
    page.keyboard.press("Enter")


@pytest.mark.parametrize("address", [SMALL, BY_MASS])
def test_the_least_load_is_enough_as_it_reads(page, site, address):
    visit(page, f"{site}{address}&kinetics=zero_order")
    least = number(page, "load").inner_text()
    unfold(page, "Carriers")
    type_value(page, "load", least)
    expect(page.locator("#sentence")).to_contain_text(f"Your plan satisfies the paper's rule, and {least}")
    type_value(page, "load", "1000 molecules")
    expect(page.locator("#sentence")).to_contain_text(re.compile("falls short.*another question"))


def test_boxes_and_sliders_follow_the_chosen_unit(page, site):
    visit(page, site + BY_MASS)
    unfold(page, "Target")
    expect(page.locator("#control-target .unit")).to_have_text("ag/h")
    expect(page.locator("#box-target")).to_have_value("3.24901")
    thumb(page, "target").press("ArrowRight")
    expect(page).to_have_url(re.compile(r"target=1\.09"))
    type_value(page, "target", "6.49802")
    expect(page).to_have_url(re.compile(r"target=(2\.0000|1\.9999|2&)"))
    page.get_by_label("As molecules").check()
    expect(page.locator("#control-target .unit")).to_have_text("1/s")
    assert float(page.input_value("#box-target")) == pytest.approx(2, rel=1e-5)


def test_the_design_for_a_reliability_is_shown_by_mass(page, site):
    visit(page, f"{site}{BY_MASS}&samples=500")
    start_job(page, "reliable")
    card = page.locator("#job-reliable")
    expect(card).to_have_attribute("data-state", "done", timeout=60_000)
    expect(card.locator("[data-number=total] .number-value")).to_have_text(re.compile(r"\d ag$"))
    expect(card.locator("[data-number=real_agrees]")).to_contain_text("this plan's reliability")
    expect(axis_title(page, "reliable-0")).to_contain_text("(ag)")


def test_a_sweep_takes_and_draws_a_mass_and_its_range_outlasts_the_unit(page, site):
    visit(page, f"{site}{BY_MASS}&kinetics=zero_order")
    open_study(page)
    page.locator("#sweep-form [name=key]").first.select_option("load")
    for name, text in (("from", "1"), ("to", "100 fg"), ("count", "3")):
        page.locator(f"#sweep-form [name={name}]").first.fill(text)
    page.keyboard.press("Enter")
    expect(page.locator("#plot-sweep .point")).to_have_count(3, timeout=60_000)
    expect(axis_title(page, "sweep", "x")).to_have_text("Load Q (fg)")
    expect(axis_title(page, "sweep")).to_have_text("Your load (fg)")
    assert curve(page, "sweep", "Your load") == pytest.approx([1, 10, 100])
    unfold(page, "Target")
    page.get_by_label("In moles").check()
    expect(label_of(page, "[name=from]")).to_have_text("From (amol)")
    expect(page.locator("#sweep-form [name=from]").first).to_have_value("1 fg")


def test_solve_reads_a_bare_number_in_the_tiles_unit_and_use_keeps_the_focus(page, site):
    visit(page, f"{site}channel")
    open_study(page)
    solve(page, "t", "distance_mean", "15")
    expect(label_of(page, "[name=wanted]")).to_have_text("Equals (µm)")
    use = page.locator("#solution .remedy")
    use.press("Enter")
    expect(number(page, "distance_mean")).to_have_text("15.0 µm")
    settle(page)
    expect(use).to_be_focused()
    type_value(page, "d_tx", "2e-13")
    expect(page.locator("#solution")).to_be_empty()


def test_solve_answers_in_the_chosen_unit_and_keeps_what_was_typed(page, site):
    visit(page, site + BY_MASS)
    open_study(page)
    solve(page, "target", "total", "5000")
    page.locator("#solution .remedy").click()
    expect(number(page, "total")).to_have_text("5.00 fg")
    expect(label_of(page, "[name=wanted]")).to_have_text("Equals (fg)")
    expect(page.locator("#solve-form [name=wanted]")).to_have_value("5000 ag")
    unfold(page, "Target")
    page.get_by_label("As molecules").check()
    expect(page.locator("#solution")).to_contain_text(re.compile(r"is 5\.5\d+ million molecules"))


def test_finished_work_follows_a_change_of_unit(page, site):
    visit(
        page,
        f"{site}drug-delivery?releases=12&duration=600&molar_mass=0.5435&samples=200#keep=beta=0&sweep=beta=0,1,2",
    )
    finished(page, 3)
    start_job(page, "reliable")
    expect(page.locator("#job-reliable")).to_have_attribute("data-state", "done")
    page.get_by_text("Compare in a table").click()
    expect(page.locator(".comparison table")).not_to_contain_text(" ag")
    unfold(page, "Target")
    page.get_by_label("By mass").check()
    expect(page.locator("#plot-sweep .ytitle")).to_have_text("Total dose (ag)")
    expect(page.locator("#job-reliable .number-value").first).to_contain_text(" ag")
    expect(page.locator(".comparison table")).to_contain_text(" ag")
    expect(page.locator(".elsewhere")).to_have_count(0)
