"""What one visitor waits for, in Chromium on the same machine as the server."""

import random
import time

import numpy as np
from playwright.sync_api import Browser, Page

from benchmarks.chromium import chromium
from benchmarks.server import running_app
from mobmc_web.topics.registry import FORMS

_MOVES = 45
_VISITS = 3
# A reply rewrites the sentence in the task that draws the main plot, so the next frame's end is the repaint.
_STOPWATCH = """
window.laps = [];
let start = 0;
addEventListener("pointerdown", (event) => (start = event.timeStamp), true);
new MutationObserver((changes) => {
  const selector = laps.length ? "#sentence, #refusal" : ".main-plots .scatterlayer";
  if (start === null || !changes.some(({ target }) => target.matches?.(selector))) return;
  const from = start;
  start = null;
  requestAnimationFrame(() => setTimeout(() => laps.push(performance.now() - from)));
}).observe(document, { childList: true, subtree: true });
"""


def measure() -> list[tuple[str, str, str, bool]]:
    rows = []
    with running_app() as app, chromium() as browser:
        time.sleep(5)  # The job workers are still loading.
        for name, form in FORMS.items():
            median, slow = np.quantile(_slider_delays(browser, app.address, name), [0.5, 0.95])
            measured = f"median {median:.0f} ms, 95% within {slow:.0f} ms"
            rows.append(
                (
                    f"Slider to repainted plot, `/{form.route}`",
                    "250 ms, 500 ms",
                    measured,
                    median <= 250 and slow <= 500,
                )
            )
        visits = [
            _first_visit(browser, app.address + form.route) for form in FORMS.values() for _ in range(_VISITS)
        ]
    (seconds, megabytes), typical = np.max(visits, axis=0), np.median(visits, axis=0)[0]
    measured = f"median {typical:.2f} s, worst of {len(visits)} {seconds:.2f} s; {megabytes:.2f} MB"
    return [*rows, ("First visit, to the first plot", "2 s, 3 MB", measured, seconds <= 2 and megabytes < 3)]


def _new_visitor(browser: Browser) -> Page:
    page = browser.new_context(viewport={"width": 1366, "height": 768}).new_page()
    page.add_init_script(_STOPWATCH)
    page.wait_for_timeout(1000)  # A visitor's browser is already open, and the last one's is gone.
    return page


def _open_fresh(page: Page, address: str) -> None:
    """With a distance that no cache has seen."""
    page.goto(f"{address}?r0={random.uniform(9.5e-6, 10.5e-6)}")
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


def _slider_delays(browser: Browser, address: str, name: str) -> list[float]:
    """Clicks anywhere on the three main sliders, without waiting for the other plots to catch up."""
    page = _new_visitor(browser)
    _open_fresh(page, address + FORMS[name].route)
    keys = [row.key for row in FORMS[name].parameters.values() if row.group == "Main"]
    for move in range(_MOVES):
        control = page.locator(f"#control-{keys[move % len(keys)]}")
        track, thumb = (
            control.locator(part).bounding_box() for part in (".dash-slider-track", "[role=slider]")
        )
        assert track and thumb
        spots = [track["x"] + offset for offset in range(1, int(track["width"]))]
        free = [x for x in spots if not thumb["x"] - 8 < x < thumb["x"] + thumb["width"] + 8]
        page.mouse.click(random.choice(free), track["y"] + track["height"] / 2)
        page.wait_for_function(f"() => laps.length > {move + 1}", polling=100)
        page.wait_for_timeout(random.uniform(200, 800))
    delays = page.evaluate("laps.slice(1)")
    page.context.close()
    return delays
