"""A real server and real browsers, for any test that wants them."""

import os
import re
import sys

# Before NumPy loads: test processes run side by side, and BLAS threads would fight over the cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest
from playwright.sync_api import expect, sync_playwright

from benchmarks.chromium import CLASSROOM_HOST, chromium_options
from tests.browser.firefox import launch_firefox
from tests.deploy.processes import Process, environment_with, wait_for

expect.set_options(timeout=60_000)

_ELSEWHERE = re.compile(rf"https?://(?!127\.0\.0\.1|{re.escape(CLASSROOM_HOST)})")


def pytest_generate_tests(metafunc):
    if metafunc.definition.get_closest_marker("firefox_too"):
        metafunc.parametrize("browser", ["chromium", "firefox"], indirect=True)


@pytest.fixture(scope="session")
def playwright():
    with sync_playwright() as started:
        yield started


@pytest.fixture(scope="session")
def chromium(playwright):
    launched = playwright.chromium.launch(**chromium_options())
    yield launched
    launched.close()


@pytest.fixture(scope="session")
def firefox(playwright, tmp_path_factory):
    launched = launch_firefox(playwright, tmp_path_factory.mktemp("downloads"))
    yield launched
    launched.close()


@pytest.fixture
def browser(request):
    """Chromium, and then Firefox for a test that is marked `firefox_too`."""
    return request.getfixturevalue(getattr(request, "param", "chromium"))


@pytest.fixture(scope="session")
def site(tmp_path_factory):
    """The address of the whole app, worker included, ending in a slash."""
    environment = environment_with(data_dir=tmp_path_factory.mktemp("data"), job_workers=1)
    with Process([sys.executable, "app.py", "--port", 0], environment, processor_seconds=3600) as server:
        yield wait_for(lambda: re.search(r"http://\S+", server.log))[0].rstrip("/") + "/"
        assert "starting another" not in server.log


@pytest.fixture
def page(browser):
    """A laptop-sized tab. The test fails on a script error, or on a request to another host."""
    context = browser.new_context(viewport={"width": 1366, "height": 768})
    context.set_default_timeout(60_000)
    faults = []
    context.on("weberror", lambda fault: faults.append(str(fault.error)))
    context.on("request", lambda sent: _ELSEWHERE.match(sent.url) and faults.append(sent.url))
    yield context.new_page()
    context.close()
    assert not faults
