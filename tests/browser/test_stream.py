"""The bit stream page."""

import re

import numpy as np
from playwright.sync_api import expect

from tests.browser.driving import choose, curve, downloaded, number, settle, type_value, unfold, visit


def test_a_papers_link_from_the_draft_to_the_sharp_numbers(page, site):
    visit(page, site + "stream?medium=taps")
    expect(number(page, "threshold_ber")).to_have_text("0.142")
    # The draft's interval is about ± 14%.
    expect(page.locator("[data-number=sequence_ber] .number-detail")).to_contain_text("± 1%")
    choose(page, "Presets", "Qian")
    expect(number(page, "threshold_ber")).to_have_text("0.0511")
    settle(page)
    assert min(curve(page, "ber", "Sequence")) < 1e-4
    expect(page.locator("#control-taps")).to_be_hidden()
    page.get_by_role("button", name="Count the whole tail").click()
    expect(number(page, "threshold_ber")).to_have_text("0.0654")


def test_a_message_stays_text_and_a_run_is_saved(page, site):
    visit(page, site + "stream?medium=taps&taps=300,5&slots=1234")
    type_value(page, "message", "<b>a_b</b> & 5%")
    expect(number(page, "sequence_errors")).to_have_text("<b>a_b</b> & 5%")
    expect(page).to_have_url(re.compile("message=%3Cb"))
    page.reload()
    expect(page.locator("#box-message")).to_have_value("<b>a_b</b> & 5%")
    settle(page)
    unfold(page, "Training data")
    saved = downloaded(page, page.get_by_role("button", name="Download NPZ").click)
    assert np.load(saved)["count"].shape == (1234,)
