"""What one visitor waits for, in Chromium on the same machine as the server."""

import random
import time

import numpy as np
from playwright.sync_api import Browser, Page

from benchmarks.chromium import chromium
from benchmarks.released import released
from benchmarks.server import running_app
from mobmc_web.topics.registry import FORMS

_MOVES, _MOVES_A_TURN = 45, 15
_REAL_CHANNEL = "isi=on&counting=poisson&design=joint"
_VISITS = 3
# A reply rewrites the numbers in the task that draws the main plot, so the next frame's end is the repaint.
_STOPWATCH = """
window.laps = [];
let start = 0;
addEventListener("pointerdown", (event) => (start = event.timeStamp), true);
new MutationObserver((changes) => {
  const selector = laps.length ? "#sentence, #numbers-headline, .unanswered .control *" : ".main-plots .scatterlayer";
  if (start === null || !changes.some(({ target }) => target.matches?.(selector))) return;
  const from = start;
  start = null;
  requestAnimationFrame(() => setTimeout(() => laps.push(performance.now() - from)));
}).observe(document, { childList: true, subtree: true });
"""


def measure() -> list[tuple[str, str, str, bool]]:
    rows = []
    with released() as old_code, running_app(old_code) as old, running_app() as app, chromium() as browser:
        time.sleep(5)  # The job workers are still loading.
        for name, form in FORMS.items():
            ours, theirs = _slider_delays(browser, [app.address, old.address], name)
            (median, slow), before = np.quantile(ours, [0.5, 0.95]), np.median(theirs)
            rows.append(
                (
                    f"Slider to repainted plot, `/{form.route}`",
                    "median 100 ms, and no slower than 1.0.0",
                    f"median {median:.0f} ms, 95% within {slow:.0f} ms; 1.0.0: median {before:.0f} ms",
                    median <= min(100, before),
                )
            )
        (delays,) = _slider_delays(browser, [app.address], "ook", _REAL_CHANNEL)
        median, slow = np.quantile(delays, [0.5, 0.95])
        measured = f"median {median:.0f} ms, 95% within {slow:.0f} ms"
        rows.append(
            ("The same with Poisson counts and interference", "median 400 ms", measured, median <= 400)
        )
        visits = [
            [_first_visit(browser, each.address + form.route) for each in (app, old)]
            for form in FORMS.values()
            for _ in range(_VISITS)
        ]
    (seconds, megabytes), (typical, before) = np.max(visits, axis=0)[0], np.median(visits, axis=0)[:, 0]
    measured = (
        f"median {typical:.2f} s, worst of {len(visits)} {seconds:.2f} s; {megabytes:.2f} MB; "
        f"1.0.0: median {before:.2f} s"
    )
    return [*rows, ("First visit, to the first plot", "2 s, 3 MB", measured, seconds <= 2 and megabytes < 3)]


def _new_visitor(browser: Browser) -> Page:
    page = browser.new_context(viewport={"width": 1366, "height": 768}).new_page()
    page.add_init_script(_STOPWATCH)
    page.wait_for_timeout(1000)  # A visitor's browser is already open, and the last one's is gone.
    return page


def _open_fresh(page: Page, address: str, query: str = "") -> None:
    """With a distance that no cache has seen."""
    page.goto(f"{address}?r0={random.uniform(9.5e-6, 10.5e-6)}&{query}")
    page.wait_for_selector("body[data-state=ready]")
    page.wait_for_function("() => laps.length > 0")


def _first_visit(browser: Browser, address: str) -> tuple[float, float]:
    page, sizes = _new_visitor(browser), []
    network = page.context.new_cdp_session(page)
    network.send("Network.enable")
    network.on("Network.loadingFinished", lambda event: sizes.append(event["encodedDataLength"]))
    _open_fresh(page, address)
    seconds = page.evaluate("laps[0]") / 1000
    page.context.close()
    return seconds, sum(sizes) / 1e6


def _slider_delays(browser: Browser, addresses: list[str], name: str, query: str = "") -> list[list[float]]:
    """The same clicks for each address, in turns, without waiting for the other plots to catch up."""
    pages = [_new_visitor(browser) for _ in addresses]
    for page, address in zip(pages, addresses, strict=True):
        _open_fresh(page, address + FORMS[name].route, query)
    keys = [row.key for row in FORMS[name].parameters.values() if row.group == "Main"]
    for first in range(0, _MOVES, _MOVES_A_TURN):
        seed = random.random()
        for page in pages:
            chance = random.Random(seed)
            for move in range(first, first + _MOVES_A_TURN):
                _click_slider(page, keys[move % len(keys)], chance)
                page.wait_for_function(f"() => laps.length > {move + 1}", polling=100)
                page.wait_for_timeout(chance.uniform(200, 800))
            page.wait_for_selector("body[data-state=ready]")
    delays = [page.evaluate("laps.slice(1)") for page in pages]
    for page in pages:
        page.context.close()
    return delays


def _click_slider(page: Page, key: str, chance: random.Random) -> None:
    control = page.locator(f"#control-{key}")
    track, thumb = (control.locator(part).bounding_box() for part in (".dash-slider-track", "[role=slider]"))
    assert track and thumb
    spots = [track["x"] + offset for offset in range(1, int(track["width"]))]
    free = [x for x in spots if not thumb["x"] - 8 < x < thumb["x"] + thumb["width"] + 8]
    page.mouse.click(free[int(chance.random() * len(free))], track["y"] + track["height"] / 2)
