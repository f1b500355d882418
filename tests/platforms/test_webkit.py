"""Each page in WebKit."""

import re
from urllib.parse import parse_qs, urlsplit

import pandas as pd
import pytest
from selenium.webdriver import ActionChains, Keys

from tests.browser.driving import FLOOD_OF_CHANGES
from tests.deploy.processes import wait_for
from tests.platforms.webkit import hearing_errors, launch_webkit

pytestmark = pytest.mark.timeout(600)

READY = "body[data-state=ready]"
# By route, a slider of the page and a setting for its link.
WORKING_PAGES = {
    "channel": ("t", "3600"),
    "drug-delivery": ("beta", "0.4"),
    "ook": ("d_tx", "2e-14"),
}
each_working_page = pytest.mark.parametrize("route", WORKING_PAGES)


@pytest.fixture(scope="module")
def webkit(tmp_path_factory):
    with launch_webkit(tmp_path_factory.mktemp("webkit")) as launched:
        yield launched


@pytest.fixture(scope="module")
def site(site):
    with hearing_errors(site) as relayed:
        yield relayed


@pytest.fixture
def tab(webkit, site):
    """The test fails on a script error."""
    webkit.driver.get(f"{site}healthz")
    webkit.run("sessionStorage.clear()")
    webkit.resize(1366, 900)
    yield webkit
    assert not webkit.new_errors()


def addressed(tab, key):
    return parse_qs(urlsplit(tab.driver.current_url).query).get(key, [""])[0]


def until_the_address_follows(tab, key):
    wait_for(
        lambda: tab.find(READY) and float(addressed(tab, key)) == pytest.approx(float(tab.value(key)), abs=0)
    )


def saved_table(tab, card):
    tab.click(f"{card} .menu summary")
    return pd.read_csv(tab.downloaded(lambda: tab.click(f"{card} [data-format=csv]")))


def test_a_script_error_is_heard(tab, site):
    tab.driver.get(site)
    tab.run("import('./assets/js/dom.js').then((dom) => setTimeout(dom.inSight))")
    assert "TypeError" in wait_for(tab.new_errors)


def test_the_front_page_leads_to_a_working_page(tab, site):
    tab.driver.get(site)
    tab.click("a.way[href$=channel]")
    tab.find(READY)
    assert tab.run("return document.getElementById('too-old').getClientRects().length") == 0
    tab.click("#card-cir_tau .formula summary")
    tab.find("#formula-cir_tau svg")


@each_working_page
def test_a_link_opens_its_view_and_its_plot_is_downloaded(tab, page, site, route):
    key, value = WORKING_PAGES[route]
    link, headline = f"{site}{route}?{key}={value}", "#numbers-headline .number-value"
    tab.driver.get(link)
    tab.find(READY)
    tab.find(".main-plots .plot .scatterlayer path")
    assert tab.value(key) == value
    page.goto(link)
    assert tab.text(headline) == page.locator(headline).first.text_content(), "Chromium shows another number"
    assert len(saved_table(tab, ".main-plots")) > 5


@each_working_page
def test_a_long_drag_ends_on_its_last_value_and_back_undoes_it(tab, site, route):
    key, _ = WORKING_PAGES[route]
    tab.driver.get(site + route)
    tab.find(READY)
    first, thumb = tab.value(key), tab.find(f"#control-{key} [role=slider]")
    tab.run(
        """window.moves = 0;
        new MutationObserver((seen) => (moves += seen.length))
            .observe(arguments[0], { attributeFilter: ["aria-valuenow"] });""",
        thumb,
    )

    def swing():
        drag = ActionChains(tab.driver, duration=0)
        for step in [-7] * 5 + [7] * 5:
            drag.move_by_offset(step, 0)
        drag.perform()
        return tab.run("return moves") > 100

    ActionChains(tab.driver, duration=0).click_and_hold(thumb).perform()
    wait_for(swing, seconds=400)
    ActionChains(tab.driver, duration=0).move_by_offset(-70, 0).release().perform()
    wait_for(lambda: addressed(tab, key) and float(addressed(tab, key)) < float(first))
    until_the_address_follows(tab, key)
    tab.run("history.back()")
    wait_for(lambda: tab.value(key) == first)


@each_working_page
def test_a_slider_still_works_after_more_changes_than_webkit_lets_a_page_record(tab, site, route):
    key, _ = WORKING_PAGES[route]
    tab.driver.get(site + route)
    tab.find(READY)
    first, thumb = tab.value(key), tab.find(f"#control-{key} [role=slider]")
    tab.run(f"return {FLOOD_OF_CHANGES}")
    thumb.send_keys(Keys.ARROW_LEFT)
    wait_for(lambda: tab.value(key) != first)
    until_the_address_follows(tab, key)
    assert "keep=" not in tab.driver.current_url


def test_a_slider_is_answered_while_webkit_refuses_to_record_it(tab, site):
    tab.driver.get(f"{site}channel")
    tab.find(READY)
    first, thumb = tab.value("t"), tab.find("#control-t [role=slider]")
    refusal = tab.run(
        """try { for (let turn = 0; turn < 999; turn++) history.replaceState(null, "", location.href); }
        catch (error) { return error.message; }"""
    )
    assert "more than 100 times" in refusal
    thumb.send_keys(Keys.ARROW_LEFT)
    wait_for(lambda: tab.value("t") != first)
    until_the_address_follows(tab, "t")


def test_a_measurement_is_uploaded_and_its_link_leads_to_the_drug_page(tab, site):
    tab.driver.get(f"{site}measure")
    tab.find(".measure[data-state=ready]")
    sample = tab.downloaded(lambda: tab.click("#reader-release [data-action=saveSample]"))
    tab.find("#reader-release [type=file]").send_keys(str(sample))
    assert sample.name in tab.text("#reader-release .understood")
    assert len(saved_table(tab, "#reader-release")) > 5
    tab.click("#reader-release [data-action=useFinding]")
    tab.find(READY)
    assert addressed(tab, "kinetics") not in ("", "free")


def test_the_papers_figure_is_downloaded_and_a_claim_leads_to_its_page(tab, site):
    tab.driver.get(f"{site}paper")
    tab.find(".paper[data-state=ready]")
    assert len(saved_table(tab, ".plot-card")) > 5
    tab.click("#claim-rows .ours a")
    tab.find(READY)
    assert re.search(r"\d", tab.text("#numbers-headline .number-value"))


@pytest.mark.parametrize("route", ["", *WORKING_PAGES, "measure", "paper"])
def test_a_page_fits_a_phone(tab, site, route):
    tab.resize(390, 900)  # The window keeps room for its own buttons, some 450 px.
    tab.driver.get(site + route)
    tab.find("[data-state=ready], .ways")
    width, content = tab.run("return [innerWidth, document.documentElement.scrollWidth]")
    assert content <= width <= 500
