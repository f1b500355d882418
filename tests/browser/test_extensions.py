"""The manual's own receiver and motion, from the page to the worker."""

import re
import sys

import pytest
from playwright.sync_api import expect

from tests import manual_parts
from tests.browser.driving import curve, number, settle, start_job, unfold, visit
from tests.deploy.processes import Process, environment_with, wait_for


@pytest.fixture
def extended_site(tmp_path):
    (parts := tmp_path / "parts.py").write_text(manual_parts.CODE, encoding="utf-8")
    environment = environment_with(data_dir=tmp_path / "data", job_workers=1, extensions=parts)
    with Process([sys.executable, "app.py", "--port", 0], environment) as server:
        yield wait_for(lambda: re.search(r"http://\S+", server.log))[0].rstrip("/") + "/"
        assert "Traceback" not in server.log


def test_the_parts_are_chosen_on_the_page_and_simulated_by_the_worker(page, extended_site):
    visit(page, extended_site + "channel?samples=60000&motion=slowing")
    perfect = max(curve(page, "cir_tau", "Mean"))
    unfold(page, "Model")
    expect(page.locator("#choice-motion").get_by_label("Slowing")).to_be_checked()
    page.locator("#choice-receiver").get_by_text("Lossy").click()
    expect(page).to_have_url(re.compile("receiver=lossy"))
    wait_for(lambda: max(curve(page, "cir_tau", "Mean")) == pytest.approx(0.6 * perfect, rel=1e-2))
    settle(page)
    start_job(page, "channel")
    expect(page.locator("#job-channel")).to_have_attribute("data-state", "done", timeout=180_000)
    expect(number(page, "agrees")).to_have_text("Yes")
