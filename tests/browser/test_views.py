"""A view travels whole, by every route."""

import io
import re
import zipfile

import pandas as pd
import pytest
import zxingcpp
from PIL import Image
from playwright.sync_api import expect

import mobmc_core as mc
from benchmarks.chromium import CLASSROOM_HOST
from mobmc_web.scenario.file import dump_view, load_view
from mobmc_web.studies.kept import kept_label
from mobmc_web.topics.registry import FORMS, answer
from tests.browser.driving import (
    choose,
    curve,
    downloaded,
    drop,
    go_back,
    go_to,
    legend,
    number,
    settle,
    type_value,
    visit,
)
from tests.browser.test_files import upload
from tests.browser.test_measure import open_page
from tests.browser.test_studies import SMALL, finished
from tests.web.test_frozen import FROZEN
from tests.web.views import random_view, view_at

PHONE = {"width": 390, "height": 700}


def travel(page, title):
    page.locator("nav").get_by_text(title).click()
    expect(page).to_have_title(f"{title} · mobmc")
    expect(page.locator("body[data-state=ready], .measure[data-state=ready]")).to_be_attached()


def saved_view(page):
    page.locator(".toolbar summary", has_text="Share").click()
    return load_view(downloaded(page, page.get_by_text("Save scenario").click).read_bytes(), FORMS)


def assert_shows(page, view):
    """On the screen, in the address, and in the file that the page would save."""
    labels = [re.sub(r"\b(\w)_", r"\1", kept_label(each, view.scenario)) for each in view.kept]
    expect(page.locator(".chip > span")).to_have_text(labels)
    headline = answer(view.scenario).numbers[0]
    expect(number(page, headline.key)).to_have_text(headline.text)
    settle(page)
    expect(page.locator("#card-sweep")).to_be_visible(visible=bool(view.study))
    if view.study:
        finished(page, 3)
    assert view_at(page.url) == view
    assert saved_view(page) == view


@pytest.mark.parametrize(
    ("name", "seed"), [("channel", 1), ("drug", 2), ("drug", 3), ("ook", 4), ("stream", 5)]
)
def test_a_random_view_comes_back_by_every_route(page, site, name, seed):
    site = site.replace("127.0.0.1", CLASSROOM_HOST)
    view, other = random_view(name, seed, least_kept=1), random_view(name, seed + 100)
    visit(page, site + view.link)
    assert_shows(page, view)

    page.reload()
    assert_shows(page, view)

    title = page.locator("nav [aria-current]").inner_text()
    page.locator("nav [aria-current]").click()
    for elsewhere in ("Drug delivery" if name == "channel" else "Channel", "Measure"):
        travel(page, elsewhere)
    travel(page, title)
    assert_shows(page, view)

    upload(page, "scenario", "other.toml", dump_view(other).encode())
    assert_shows(page, other)
    go_back(page)
    assert_shows(page, view)

    choose(page, "Share", "Address and QR code")
    scanned = zxingcpp.read_barcode(Image.open(io.BytesIO(page.locator("dialog img").screenshot()))).text
    page.evaluate("sessionStorage.clear()")
    go_to(page, site)
    visit(page, scanned)
    assert_shows(page, view)

    go_to(page, site)
    expect(page.locator("a.way").first).to_be_visible()
    drop(page, "body", "view.toml", dump_view(view))
    assert_shows(page, view)


def test_a_released_link_opens_with_its_curves_and_its_sweep(page, site):
    link = (FROZEN / "link-1-view.txt").read_text().strip()
    visit(page, site + link.removeprefix("/"))
    assert_shows(page, view_at(link))


@pytest.mark.firefox_too
def test_a_value_typed_just_before_a_trip_is_there_on_return(page, site):
    visit(page, site + SMALL)
    page.get_by_text("Keep this curve").click()
    type_value(page, "beta", "0.35")
    travel(page, "Channel")
    type_value(page, "d_tx", "3e-14")
    travel(page, "Drug delivery")
    expect(page.locator("#box-beta")).to_have_value("0.35")
    expect(page.locator(".chip")).to_have_text(re.compile("1e-14 m²/s, β = 1"))
    expect(page.locator("#carried")).to_contain_text("Carrier diffusion DTx = 3e-14 m²/s")
    page.get_by_text("Use this page's defaults").click()
    expect(page.locator("#box-d_tx")).to_have_value("1e-14")
    travel(page, "Channel")
    expect(page.locator("#box-d_tx")).to_have_value("3e-14")


def test_measure_adds_its_results_to_what_the_drug_page_holds(page, site):
    schedule = mc.Schedule([0, 300], [1, 2])
    start = view_at(
        "drug-delivery?releases=20&duration=600&beta=0.4&molar_mass=0.5&carriers=30&kinetics=higuchi&load=5"
    )
    visit(page, site + start.scenario.changed({"schedule": schedule, "target_shape": "schedule"}).link)
    travel(page, "Measure")
    tracks, release = page.locator("#reader-tracks"), page.locator("#reader-release")
    tracks.get_by_text("Try a made-up sample").click()
    expect(tracks.locator("[data-number=diffusion]")).to_be_visible()
    release.get_by_text("Try a made-up sample").click()
    expect(release.get_by_label("the measured motion")).to_be_checked()
    release.locator("tr", has_text="First order").get_by_text("Find the load").click()
    expect(page.locator("#carried")).to_contain_text("Law of release: First order")
    found = view_at(page.url).scenario
    assert [found[key] for key in ("d_tx", "beta", "molar_mass", "carriers", "load")] == [
        2.07e-14,
        0.4,
        0.5,
        30,
        None,
    ]
    assert found.schedule == schedule
    page.get_by_role("button", name="Undo").click()
    expect(page.locator("#box-load")).to_have_value("5")
    page.wait_for_url("**kinetics=higuchi**")
    page.evaluate("history.go(-2)")
    expect(tracks.locator("[data-number=diffusion]")).to_be_visible()
    expect(release.locator(".reader-result tbody tr").first).to_be_visible()


def test_tracks_of_a_receiver_are_not_taken_for_the_carriers(page, site):
    tracks, release = open_page(page, site)
    tracks.get_by_text("Try a made-up sample").click()
    tracks.locator("[data-changes^=d_rx]").click()
    expect(page.locator("#box-d_rx")).to_have_value("2.07e-14")
    travel(page, "Measure")
    release.get_by_text("Try a made-up sample").click()
    expect(release.get_by_label("the measured motion")).not_to_be_checked()


def test_a_curves_name_stays_with_the_curve(page, site):
    visit(page, f"{site}{SMALL}&name=Gel#keep=beta=0%26name=No+margin")
    page.get_by_text("Compare in a table").click()
    page.locator(".comparison").get_by_text("Go back").click()
    expect(page.locator("#box-beta")).to_have_value("0")
    type_value(page, "beta", "3")
    page.wait_for_url("**beta=3**")
    expect(page.locator("#scenario-name")).to_have_text("Gel (changed)")
    settle(page)
    card = page.locator(".main-plots .plot-card").first
    hidden = card.locator(".legend button").first
    hidden.click()
    card.locator(".menu summary").click()
    bundle = zipfile.ZipFile(downloaded(page, card.locator("[data-format=zip]").click))
    table = pd.read_csv(bundle.open("data.csv"))
    assert set(table["scenario"]) == {"Gel (changed)"}
    assert "No margin" in set(table["curve"])
    assert hidden.get_attribute("data-name") not in set(table["curve"])
    assert load_view(bundle.read("scenario.toml"), FORMS) == view_at(page.url)


@pytest.mark.parametrize("size", [PHONE, {"width": 1366, "height": 768}], ids=["phone", "laptop"])
def test_in_a_presentation_a_carried_cause_and_its_way_back_are_in_sight(page, site, size):
    page.set_viewport_size(size)
    visit(page, f"{site}ook")
    page.get_by_role("button", name="Present", exact=True).click()
    page.locator(".questions > summary").evaluate("menu => menu.scrollIntoView({ block: 'end' })")
    page.locator(".questions > summary").click()
    expect(page.locator(".questions .menu-items")).to_be_in_viewport(ratio=0.99)
    page.locator(".questions button", has_text="destroy").click()
    page.get_by_text("Just show the answer").click()
    page.wait_for_url(re.compile("degradation=(?!0&)"))
    travel(page, "Drug delivery")
    expect(page.locator("#carried")).to_contain_text("Degradation k = ")
    way_back = page.get_by_text("Use this page's defaults")
    expect(way_back).to_be_in_viewport(ratio=1)
    way_back.click()
    expect(number(page, "total")).to_have_text("7.58 million")


def test_a_display_setting_outdates_nothing(page, site):
    visit(page, f"{site}ook?samples=2000&bits=4#keep=noise=5&sweep=noise=1,2,3")
    finished(page, 3)
    page.get_by_role("button", name="Simulate", exact=True).click()
    expect(page.locator("#job-ook")).to_have_attribute("data-state", "done")
    page.get_by_label("Show the threshold").check()
    page.wait_for_url("**link_plots=on**")
    settle(page)
    expect(legend(page, "ber")).to_contain_text("simulated", ignore_case=True)
    expect(page.locator(".elsewhere")).to_have_count(0)
    assert page.evaluate("document.getElementById('plot-ber')._fullLayout.xaxis.dtick") == 1


def starts_of_jobs(page):
    starts = []
    page.on("request", lambda sent: '"action":"start"' in (sent.post_data or "") and starts.append(sent))
    return starts


def test_a_sweep_is_run_again_as_it_was_loaded_and_with_a_fresh_zoom(page, site):
    visit(page, f"{site}{SMALL}#sweep=beta=0,0.4,1&plot=total")
    finished(page, 3)
    values = page.locator("#sweep-form [name=list]").first
    expect(values).to_have_value("0, 0.4, 1")
    page.evaluate("Plotly.relayout('plot-sweep', { 'xaxis.range': [0.1, 0.2] })")
    expect(page.locator("#card-sweep")).to_have_class(re.compile("zoomed"))
    page.get_by_role("button", name="Sweep", exact=True).click()
    expect(page.locator("#card-sweep")).not_to_have_class(re.compile("zoomed"))
    finished(page, 3)
    assert view_at(page.url).study.sweep == ("beta=0,0.4,1",)
    values.fill("0; 0,25; 1; 2")
    page.keyboard.press("Enter")
    finished(page, 4)
    assert curve(page, "sweep", "Total")[1] == pytest.approx(
        mc.design_release(mc.Channel(), 2880, 100, beta=0.25).total
    )


def test_a_typed_range_outlasts_draw_as_and_a_refusal(page, site):
    visit(page, site + SMALL)
    page.get_by_role("button", name="Study").click()
    first, second = (page.locator("#sweep-form .fields:has([name=key])").nth(place) for place in (0, 1))
    second.locator("[name=key]").select_option("beta")
    second.locator("[name=to]").fill("1.75")
    first.locator("[name=count]").fill("1")
    second.locator("[name=draw]").select_option("map")
    assert [second.locator(f"[name={name}]").input_value() for name in ("to", "count")] == ["1.75", "20"]
    page.get_by_role("button", name="Sweep", exact=True).click()
    expect(page.locator("#sweep-status")).to_contain_text("“Points” of Carrier diffusion")


def test_a_double_click_starts_one_job_and_a_cancelled_sweep_is_saved_as_drawn(page, site):
    visit(page, f"{site}drug-delivery?samples=400000")
    starts = starts_of_jobs(page)
    page.get_by_role("button", name="Simulate").dblclick(delay=80)
    expect(page.locator("#job-drug")).to_have_attribute("data-state", "running")
    page.locator("#job-drug .job-cancel").click()
    expect(page.locator("#job-drug")).to_have_attribute("data-state", "cancelled")
    page.get_by_role("button", name="Study").click()
    page.locator("#sweep-form [name=number]").select_option("on_target")
    page.locator("#sweep-form [name=count]").first.fill("200")
    page.get_by_role("button", name="Sweep", exact=True).dblclick(delay=80)
    expect(page.locator("#plot-sweep .point").nth(1)).to_be_attached()
    page.locator(".sweep-cancel").click()
    expect(page.locator("#sweep-status")).to_contain_text("cancelled")
    assert len(starts) == 2
    page.locator("#card-sweep .menu summary").click()
    bundle = zipfile.ZipFile(downloaded(page, page.locator("#card-sweep [data-format=zip]").click))
    saved = pd.read_csv(bundle.open("data.csv")).iloc[:, 2].dropna()
    assert 2 <= len(saved) < 200
    expect(page.locator("#plot-sweep .point")).to_have_count(len(saved))
    assert "No value" not in bundle.read("figure.svg").decode()


def test_a_kept_curve_far_below_the_others_clips_none(page, site):
    visit(page, f"{site}ook#keep=molecules=1e7%26name=Many")
    lowest, highest = min(curve(page, "ber", "Many")), max(curve(page, "ber", "Full model"))
    low, high = page.evaluate("document.getElementById('plot-ber')._fullLayout.yaxis.range")
    assert 10**low <= lowest < highest <= 10**high
