"""Uploads, downloads and the clipboard."""

import subprocess
import sys

import pandas as pd
import pytest
from playwright.sync_api import expect
from scipy.io import loadmat

import mobmc_core as mc
from tests.browser.driving import choose, curve, downloaded, number, type_value, unfold, visit
from tests.deploy.processes import ROOT


def upload(page, purpose, name, content):
    file = {"name": name, "mimeType": "text/plain", "buffer": content}
    page.locator(f"[data-upload={purpose}] input").set_input_files(file)


def test_a_schedule_is_previewed_and_travels_with_the_link(page, site):
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    visit(page, f"{site}drug-delivery")
    unfold(page, "Target")
    upload(page, "schedule", "<i>bad.csv", b"time (h),rate (1/s)\n0,1\n2,lots\n")
    expect(page.locator("#schedule-refusal")).to_contain_text("“<i>bad.csv” was not loaded")
    expect(page.locator("#schedule-refusal")).to_contain_text("lots")
    upload(page, "schedule", "large.csv", b"0" * 5_000_001)
    expect(page.locator("#schedule-refusal")).to_contain_text("5 MB")
    expect(number(page, "total")).to_have_text("7.58 million")

    upload(page, "schedule", "dosing.csv", "Dosing\nTime (h);Rate (1/s)\n0;0,5\n12;2,5\n".encode("utf-16"))
    expect(page.locator("#schedule-preview td")).to_have_text(["0", "0.5", "12", "2.5"])
    total = mc.design_release(mc.Channel(), target=mc.Schedule([0, 43200], [0.5, 2.5])).total
    expect(number(page, "total")).to_have_text(f"{total / 1e6:.3g} million")
    choose(page, "Share", "Copy link")
    expect(page.locator("#toast")).to_contain_text("clipboard")
    link = page.evaluate("navigator.clipboard.readText()")
    page.goto(site)
    visit(page, link)
    expect(number(page, "total")).to_have_text(f"{total / 1e6:.3g} million")
    assert set(curve(page, "rate", "Target")) == {0.5, 2.5}


def test_every_kind_of_download(page, site):
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    visit(page, f"{site}drug-delivery?beta=2")

    def save(kind):
        page.locator("#card-release .menu summary").click()
        return downloaded(page, page.locator(f"#card-release [data-format={kind}]").click)

    alpha = mc.design_release(mc.Channel(), beta=2).alpha
    table = pd.read_csv(save("csv"))
    assert len(curve(page, "release", "Least dose")) < 1100
    assert table.loc[table.curve == "Least dose", "Molecules α_i"].to_numpy() == pytest.approx(
        alpha, rel=1e-9
    )
    assert "parameters" in loadmat(save("mat"), appendmat=False)
    assert save("png").read_bytes().startswith(b"\x89PNG")
    page.get_by_text("Keep this curve").click()
    type_value(page, "beta", "0.4")
    expect(number(page, "total")).to_have_text("7.11 million")
    assert "β = 2" in save("svg").read_text(encoding="utf-8")

    assert "tabular" in downloaded(page, lambda: choose(page, "Share", "LaTeX")).read_text(encoding="utf-8")
    unfold(page, "Target")
    assert mc.read_target(downloaded(page, page.get_by_text("Sample file").click)).times.size > 1
    choose(page, "Share", "Copy as Python")
    expect(page.locator("#toast")).to_contain_text("script")
    script = page.evaluate("navigator.clipboard.readText()")
    printed = subprocess.run(
        [sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True, check=True
    )
    assert "71072" in printed.stdout.replace(".", "")


@pytest.mark.firefox_too
def test_a_scenario_is_saved_and_loaded_and_a_failed_load_changes_nothing(page, site):
    visit(page, f"{site}ook?molecules=1e5")
    saved = downloaded(page, lambda: choose(page, "Share", "Save scenario")).read_bytes()
    visit(page, f"{site}channel?t=3600")
    upload(page, "scenario", "typo.toml", saved.replace(b"molecules =", b"molecuels ="))
    expect(page.locator("#toast")).to_contain_text("Did you mean “molecules”?")
    expect(number(page, "cir_mean")).to_have_text("0.0428 /s")
    upload(page, "scenario", "link.toml", saved)
    expect(number(page, "max_ber")).to_have_text("8.13 × 10⁻⁹")


@pytest.mark.parametrize(
    ("route", "purposes"),
    [
        ("drug-delivery", ["scenario", "schedule", "profile"]),
        ("measure", ["tracks", "release", "trace", "bits"]),
    ],
)
def test_a_chooser_offers_every_file_and_says_when_one_is_of_the_wrong_kind(page, site, route, purposes):
    photo, scenario = b"\xff\xd8\xff\xe0\0\x10JFIF\0" + bytes(range(256)), b'format = 1\npage = "drug"\n'
    page.goto(site + route)
    expect(page.locator("[data-state=ready]")).to_be_attached()
    # iOS greys out the endings in `accept` that it does not know.
    expect(page.locator("[type=file]:not([accept])")).to_have_count(len(purposes))
    expect(page.locator("[type=file]")).to_have_count(len(purposes))
    for purpose in purposes:
        wrong = [(photo, "is not a table"), (scenario, "is a scenario, not a table")]
        if purpose == "scenario":
            wrong = [(photo, "is not a scenario"), (b"time,rate\n0,1\n", "is not a scenario")]
        if purpose == "bits":  # They are read with a recording.
            wrong[1] = (scenario, "is neither 0 nor 1")
            page.locator("#reader-trace").get_by_text("Try a made-up sample").click()
            expect(page.locator("#reader-trace .sentence")).to_be_visible()
        for place, (content, cause) in enumerate(wrong):
            upload(page, purpose, f"{purpose}-{place}", content)
            expect(page.locator(".notice.error", has_text=f"“{purpose}-{place}”")).to_contain_text(cause)
