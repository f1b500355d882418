"""From two files to a load."""

import math

import pytest
from playwright.sync_api import expect

import mobmc_core as mc
from tests.browser.driving import downloaded, drop, go_to, number, settle


def open_page(page, site):
    go_to(page, f"{site}measure")
    expect(page.locator(".measure")).to_have_attribute("data-state", "ready")
    return page.locator("#reader-tracks"), page.locator("#reader-release")


@pytest.mark.firefox_too
def test_two_files_lead_to_a_load(page, site):
    tracks, release = open_page(page, site)
    tracks.get_by_text("Try a made-up sample").click()
    tracks.locator(".reader-result .primary").click()
    expect(page.locator("#box-d_tx")).to_have_value("2.07e-14")
    settle(page)
    page.locator("nav").get_by_text("Measure").click()
    expect(page.locator(".measure")).to_have_attribute("data-state", "ready")
    release.get_by_text("Try a made-up sample").click()
    release.locator("[name=curve]").select_option(label="liposome")
    expect(release.locator("tbody tr").first).to_contain_text("First order")
    release.get_by_text("Find the load").first.click()
    fit = mc.fit_kinetics(mc.read_release(mc.sample_release())["liposome"], "first_order")
    load = mc.design_formulation(mc.Channel(d_tx=2.07e-14), fit, carriers=1000).load
    expect(number(page, "load")).to_have_text(f"{math.ceil(load / 1e5) / 10} million")
    expect(page.locator("#carried")).to_contain_text("Carrier diffusion")


def test_the_best_motion_goes_to_the_design_and_brownian_tracks_undo_it(page, site):
    tracks, _ = open_page(page, site)
    gel = mc.sample_tracks(msd_exponent=0.6).getvalue().decode()
    drop(page, "#reader-tracks", "gel.csv", gel)
    expect(tracks.locator(".sentence")).to_contain_text("subdiffusive")
    expect(page.locator("#card-msd .legend")).to_contain_text("Confined")
    tracks.get_by_text("Design for anomalous motion").click()
    best = mc.rank_motions(mc.read_tracks(mc.sample_tracks(msd_exponent=0.6)))[0]
    expect(page.locator("#box-msd_exponent")).to_have_value(f"{best.settings['msd_exponent']:.3g}")
    settle(page)
    page.locator("nav").get_by_text("Measure").click()
    expect(page.locator(".measure")).to_have_attribute("data-state", "ready")
    tracks.get_by_text("Try a made-up sample").click()
    expect(tracks.locator(".sentence")).to_contain_text("diffuse with")
    tracks.locator(".reader-result .primary").click()
    expect(page.locator("#box-d_tx")).to_have_value("2.07e-14")
    expect(page.locator("#box-msd_exponent")).to_have_value("1")


def test_nothing_moves_once_a_restored_page_is_ready(page, site):
    tracks, release = open_page(page, site)
    tracks.get_by_text("Try a made-up sample").click()
    expect(tracks.locator("[data-number=diffusion]")).to_be_visible()
    page.add_init_script(
        """new MutationObserver(() => {
            if (document.querySelector(".measure[data-state=ready]"))
                window.topWhenReady ??= document.getElementById("reader-release").offsetTop;
        }).observe(document, { subtree: true, attributeFilter: ["data-state"] })"""
    )
    page.reload()
    expect(tracks.locator(".plot.js-plotly-plot")).to_have_count(3)
    assert release.evaluate("card => card.offsetTop") == page.evaluate("topWhenReady")


def test_missing_scales_are_asked_for_and_a_bad_file_changes_nothing(page, site):
    tracks, release = open_page(page, site)
    rows = [line.split(",") for line in mc.sample_tracks().getvalue().decode().splitlines()[1:]]
    in_frames = "particle,frame,x,y\n" + "".join(f"{a},{2 * float(t):g},{x},{y}\n" for a, t, x, y in rows)
    drop(page, "#reader-tracks", "film.csv", in_frames)
    expect(tracks.locator(".reader-status")).to_contain_text("pixel size and the frame time are needed")
    tracks.locator("[name=pixel]").fill("1000 nm")
    tracks.locator("[name=frame_time]").fill("0.5")
    page.keyboard.press("Enter")
    value = tracks.locator("[data-number=diffusion] .number-value")
    expect(value).to_have_text("0.0207 µm²/s")
    drop(page, "#reader-tracks", "bad.csv", "track,time (s),x (um),y (um)\n1,0,1,1\n1,1,far,2\n")
    expect(tracks.locator(".reader-status")).to_contain_text("ow 3")
    expect(value).to_have_text("0.0207 µm²/s")
    page.locator("#card-msd .menu summary").click()
    assert "MSD" in downloaded(page, page.locator("#card-msd [data-format=csv]").click).read_text(
        encoding="utf-8"
    )

    drop(page, "#reader-release", "assay.csv", "time (h),<img src=x> (%)\n1,20\n2,35\n4,60\n8,58\n16,104\n")
    expect(release.locator("[name=curve]")).to_have_text("<img src=x>")
    expect(release.locator(".reader-result")).to_contain_text("104%")
