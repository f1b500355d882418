"""A real server and a real Chromium, for any test that wants them."""

import os
import re
import sys

# Before NumPy loads: test processes run side by side, and BLAS threads would fight over the cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest
from playwright.sync_api import expect

from benchmarks.chromium import chromium
from tests.deploy.processes import Process, environment_with, wait_for

expect.set_options(timeout=60_000)


@pytest.fixture(scope="session")
def browser():
    with chromium() as launched:
        yield launched


@pytest.fixture(scope="session")
def site(tmp_path_factory):
    """The address of the whole app, worker included, ending in a slash."""
    environment = environment_with(data_dir=tmp_path_factory.mktemp("data"), web_workers=2, job_workers=1)
    with Process([sys.executable, "app.py", "--port", 0], environment) as server:
        yield wait_for(lambda: re.search(r"http://\S+", server.log))[0].rstrip("/") + "/"


@pytest.fixture
def page(browser):
    """A laptop-sized tab. The test fails on a script error, or on a request to another host."""
    context = browser.new_context(viewport={"width": 1366, "height": 768})
    context.set_default_timeout(60_000)
    faults = []
    context.on("weberror", lambda fault: faults.append(str(fault.error)))
    context.on(
        "request", lambda sent: re.match(r"https?://(?!127\.0\.0\.1)", sent.url) and faults.append(sent.url)
    )
    yield context.new_page()
    context.close()
    assert not faults
