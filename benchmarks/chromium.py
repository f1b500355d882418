"""The system's Chromium under Playwright, for benchmarks and tests."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from playwright.sync_api import Browser, sync_playwright

# A made-up name for loopback. Browsers trust localhost, which hides what plain http is refused on a network.
CLASSROOM_HOST = "classroom.test"

_QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--no-proxy-server",
    f"--host-resolver-rules=MAP {CLASSROOM_HOST} 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost",
]


def browser_path(variable: str, *names: str) -> str:
    """The program that the environment `variable` names, or else the first of `names` on PATH."""
    path = next(filter(None, map(shutil.which, (os.environ.get(variable, ""), *names))), None)
    if path is None:
        raise FileNotFoundError(f"{names[0]} is not on PATH. Install it, or set {variable} to its path.")
    return path


def chromium_options() -> dict[str, Any]:
    path = browser_path("MOBMC_TEST_CHROMIUM", "chromium", "chromium-browser", "google-chrome")
    return {"executable_path": path, "args": _QUIET}


@contextmanager
def chromium() -> Iterator[Browser]:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(**chromium_options())
        yield browser
        browser.close()
