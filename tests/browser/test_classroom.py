import io
import re

import flask
import zxingcpp
from PIL import Image
from playwright.sync_api import expect

from benchmarks.chromium import CLASSROOM_HOST
from mobmc_web.ui.requests.joining import joining
from tests.browser.driving import choose, settle, thumb, type_value, visit

LINE_WIDTH = "document.getElementById('plot-release').data[0].line.width"


def test_a_question_sets_the_controls_and_explains_with_live_numbers(page, site):
    visit(page, f"{site}drug-delivery")
    choose(page, "Questions", "What does reliability cost?")
    expect(page.locator("#box-beta")).to_have_value("1")
    page.get_by_role("button", name="Ten times as much").click()
    expect(page.locator("#explanation .outcome")).to_contain_text("The answer is “About a quarter”")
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


def test_a_teacher_changes_page_and_question_while_presenting(page, site):
    visit(page, f"{site}channel")
    page.get_by_role("button", name="Present", exact=True).click()
    page.locator("nav").get_by_text("Drug delivery").click()
    settle(page)
    choose(page, "Questions", "Can a target start too early?")
    page.get_by_text("Just show the answer").click()
    expect(thumb(page, "onset")).to_be_in_viewport()
    expect(page.locator("#notices .warning").first).to_be_in_viewport()
    expect(page.locator("#card-rate")).to_be_hidden()


def test_the_qr_code_opens_the_teachers_view(page, site):
    address = site.replace("127.0.0.1", CLASSROOM_HOST)
    visit(page, f"{address}drug-delivery?beta=0.4")
    page.get_by_role("button", name="Present", exact=True).click()
    page.get_by_text("Address for students").click()
    picture = Image.open(io.BytesIO(page.locator("dialog img").screenshot()))
    assert zxingcpp.read_barcode(picture).text == f"{address}drug-delivery?v=1&beta=0.4"
    visit(page, f"{site}drug-delivery")
    choose(page, "Share", "Address and QR code")
    expect(page.locator("dialog")).to_contain_text("--host 0.0.0.0")


def test_the_teacher_chooses_the_network_and_the_tab_remembers_it(page, site):
    def answer_for_two_networks(route):
        with flask.Flask(__name__).test_request_context(environ_base={"REMOTE_ADDR": "127.0.0.1"}):
            join = joining(lambda: ["192.0.2.7", "198.51.100.1"])
            route.fulfill(json=join(route.request.post_data_json["request"]))

    def expect_code_for(host):
        expect(page.locator(".join-address")).to_contain_text(host)
        picture = Image.open(io.BytesIO(page.locator("dialog img").screenshot()))
        assert zxingcpp.read_barcode(picture).text == f"{site.replace('127.0.0.1', host)}channel?v=1&t=77"

    page.route("**/api/join", answer_for_two_networks)
    visit(page, f"{site}channel?t=77")
    choose(page, "Share", "Address and QR code")
    expect_code_for("192.0.2.7")
    page.get_by_role("combobox", name="Network").select_option(index=1)
    expect_code_for("198.51.100.1")
    page.keyboard.press("Escape")
    choose(page, "Share", "Address and QR code")
    expect_code_for("198.51.100.1")


def test_the_header_fits_on_every_projector(page, site):
    visit(page, site + "channel")
    page.get_by_role("button", name="Present", exact=True).click()
    for width in (1920, 1451, 1366, 1280, 1024):
        page.set_viewport_size({"width": width, "height": 768})
        expect(page.locator(".site-header .theme")).to_be_in_viewport(ratio=1)
