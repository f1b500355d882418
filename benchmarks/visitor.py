"""A visitor's browser on a laptop: it opens a page, clicks its main sliders, and shows what the page asks for."""

import random

from playwright.sync_api import Browser, Page, Request

from benchmarks.chromium import chromium
from benchmarks.released import Code
from benchmarks.server import running_app
from mobmc_web.scenario import Parameter
from mobmc_web.topics.registry import FORMS

PAGES = ("channel", "drug", "ook")
_READY = "body[data-state=ready]"


def main_sliders(name: str) -> list[Parameter]:
    return [row for row in FORMS[name].parameters.values() if row.group == "Main"]


def fresh_query() -> str:
    """The defaults, at a distance that no cache has met."""
    return f"r0={random.uniform(9.5e-6, 10.5e-6)}"


def new_tab(browser: Browser) -> Page:
    return browser.new_context(viewport={"width": 1366, "height": 768}).new_page()


def open_fresh(page: Page, address: str, name: str, query: str = "") -> None:
    page.goto(f"{address}{FORMS[name].route}?{fresh_query()}&{query}")
    until_ready(page)


def until_ready(page: Page) -> None:
    """A new answer can bring another section into sight, so the page must also stay ready."""
    for _ in range(2):
        page.wait_for_timeout(400)
        page.wait_for_selector(_READY, timeout=120_000)


def click_slider(page: Page, key: str, chance: random.Random) -> None:
    control = page.locator(f"#control-{key}")
    track, thumb = (control.locator(part).bounding_box() for part in (".dash-slider-track", "[role=slider]"))
    assert track and thumb
    spots = [track["x"] + offset for offset in range(1, int(track["width"]))]
    free = [x for x in spots if not thumb["x"] - 8 < x < thumb["x"] + thumb["width"] + 8]
    page.mouse.click(free[int(chance.random() * len(free))], track["y"] + track["height"] / 2)


def first_screens(code: Code, names: tuple[str, ...] = PAGES) -> dict[str, list[str]]:
    """For each page, the sections that it asks for after its headline, while nobody scrolls."""
    with running_app(code) as app, chromium() as browser:
        return {name: _sections_asked(new_tab(browser), app.address, name) for name in names}


def _sections_asked(page: Page, address: str, name: str) -> list[str]:
    asked: list[str] = []

    def note(request: Request) -> None:
        if request.url.endswith("/api/section") and request.post_data_json:
            asked.append(request.post_data_json["request"]["section"])

    open_fresh(page, address, name)
    page.on("request", note)
    for row in main_sliders(name):
        click_slider(page, row.key, random.Random(row.key))
        until_ready(page)
    page.context.close()
    return list(dict.fromkeys(asked))
