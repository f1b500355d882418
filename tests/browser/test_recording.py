"""From a recording and its bits to a stream."""

import re

import pandas as pd
from playwright.sync_api import expect

import mobmc_core as mc
from tests.browser.driving import downloaded, drop, number, settle
from tests.browser.test_measure import open_page

TRACE, BITS, _ = mc.sample_trace()
DROP_TWO = """(target, files) => {
    const dataTransfer = new DataTransfer();
    for (const [name, text] of files) dataTransfer.items.add(new File([text], name));
    target.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
}"""


def test_two_dropped_files_are_decoded_and_a_bad_one_changes_nothing(page, site):
    open_page(page, site)
    card = page.locator("#reader-trace")
    errors, status = (
        card.locator("[data-number=sequence_errors] .number-value"),
        card.locator(".reader-status"),
    )
    typed = "".join(map(str, BITS))
    card.evaluate(DROP_TWO, [["sent.txt", typed], ["probe.csv", ",".join(map(str, TRACE.values))]])
    expect(status).to_contain_text("sample time is needed")
    card.locator("[name=sample_time]").fill("100 ms")
    card.locator("[name=bit_duration]").fill("2")
    page.keyboard.press("Enter")
    expect(errors).to_have_text("0 of 150")
    expect(page.locator("#card-prediction")).to_be_visible()
    expect(card.locator("progress")).to_be_hidden()
    saved = downloaded(page, card.get_by_text("Save the decoded bits").click)
    assert pd.read_csv(saved)["sequence"].tolist()[150:] == BITS[150:].tolist()

    page.reload()
    expect(page.locator(".measure")).to_have_attribute("data-state", "ready")
    expect(errors).to_have_text("0 of 150")
    drop(page, "#reader-trace", "more_bits.txt", "0\n1\n1\n2\n0\n")
    expect(status).to_contain_text("row 4")
    expect(errors).to_have_text("0 of 150")

    card.get_by_label("Remove the bits").click()
    card.get_by_label("The bits that were sent").fill(typed[::-1])
    page.keyboard.press("Enter")
    expect(card.locator(".sentence")).to_have_text("These bits were not found in this recording.")
    expect(page.locator("#card-eye")).to_be_hidden()
    expect(card.get_by_text("Open on the Bit stream page")).to_have_count(0)


def test_the_samples_pulse_travels_in_a_link(page, site):
    open_page(page, site)
    card = page.locator("#reader-trace")
    card.get_by_text("Try a made-up sample").click()
    expect(page.locator("#plot-recording")).to_contain_text(re.compile(r"Signal \(.S/cm\)"))
    card.get_by_text("Open on the Bit stream page").click()
    expect(page.locator("#sentence")).to_contain_text("in a model of this pulse")
    settle(page)
    fit = mc.fit_trace(*mc.sample_trace())
    expected = fit.link().stream(fit.bit_duration).ber().value
    page.wait_for_url("**/stream?*pulse=*")
    page.reload()
    expect(page.locator("#sentence")).to_contain_text("in a model of this pulse")
    assert abs(float(number(page, "threshold_ber").inner_text()) / expected - 1) < 0.05
    assert len(page.url) < 1500
