"""From a slider to the repainted plot, in Chromium on the same machine as the server, beside the last release."""

import random
import time
from collections.abc import Iterator

import numpy as np
from playwright.sync_api import Browser

from benchmarks.chromium import chromium
from benchmarks.released import RELEASE, released
from benchmarks.server import running_app
from benchmarks.visitor import PAGES, click_slider, main_sliders, new_tab, open_fresh, until_ready
from mobmc_web.topics.registry import FORMS

_MOVES, _MOVES_A_TURN = 36, 12
# A page, its settings, and the goal as a share of the release's time.
_CASES = (*((name, "", 0.8) for name in PAGES), ("ook", "isi=on&counting=poisson&design=joint", 0.5))
# A reply rewrites the numbers in the task that draws the main plot, so the next frame's end is the repaint.
_STOPWATCH = """
window.laps = [];
let start = null;
addEventListener("pointerdown", (event) => (start = event.timeStamp), true);
new MutationObserver((changes) => {
  const selector = "#sentence, #numbers-headline, .unanswered .control *";
  if (start === null || !changes.some(({ target }) => target.matches?.(selector))) return;
  const from = start;
  start = null;
  requestAnimationFrame(() => setTimeout(() => laps.push(performance.now() - from)));
}).observe(document, { childList: true, subtree: true });
"""


def measure() -> Iterator[tuple[str, str, str, bool]]:
    with released() as old_code, running_app(old_code) as old, running_app() as app, chromium() as browser:
        time.sleep(5)  # The job workers are still loading.
        for name, query, goal in _CASES:
            ours, theirs = _slider_delays(browser, [app.address, old.address], name, query)
            (median, slow), before = np.quantile(ours, [0.5, 0.95]), np.median(theirs)
            yield (
                f"Slider to repainted plot, `/{FORMS[name].route}{'?' * bool(query)}{query}`",
                f"{goal} of {RELEASE}'s",
                f"{median / before:.2f} (median {median:.0f} ms against {before:.0f} ms); 95% within {slow:.0f} ms",
                bool(median <= goal * before),
            )


def _slider_delays(browser: Browser, addresses: list[str], name: str, query: str) -> list[list[float]]:
    """The same clicks for each address, in turns, without waiting for the other plots to catch up."""
    pages, sliders = [new_tab(browser) for _ in addresses], main_sliders(name)
    for page, address in zip(pages, addresses, strict=True):
        page.add_init_script(_STOPWATCH)
        open_fresh(page, address, name, query)
    for first in range(0, _MOVES, _MOVES_A_TURN):
        seed = random.random()
        for page in pages:
            chance = random.Random(seed)
            for move in range(first, first + _MOVES_A_TURN):
                click_slider(page, sliders[move % len(sliders)].key, chance)
                page.wait_for_function(f"() => laps.length > {move}", polling=100)
                page.wait_for_timeout(chance.uniform(200, 800))
            until_ready(page)
    delays = [page.evaluate("laps") for page in pages]
    for page in pages:
        page.context.close()
    return delays
