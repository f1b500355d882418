"""The README's steps for Windows, under wine. The browser runs on Linux."""

import csv
import http.client
import io
import re
import signal
import socket
import subprocess
from contextlib import ExitStack, closing, contextmanager, suppress

import psutil
import pytest
from playwright.sync_api import expect

from mobmc_web.jobs.store import DATABASE_NAME
from tests.browser.driving import downloaded, number, thumb, visit
from tests.deploy.processes import Process, environment_with, is_listening, wait_for
from tests.deploy.running_app import MOBMC as LINUX_MOBMC
from tests.deploy.running_app import SHORT_JOB, App
from tests.platforms.wine import new_windows, readme_steps

pytestmark = pytest.mark.timeout(2400)  # The first test also installs everything.

MOBMC, PYTHON = r".venv\Scripts\mobmc.exe", r".venv\Scripts\python.exe"
SWEEP = ("drug", "--releases", "100", "--sweep", "beta=0,0.4,1", "--sweep", "d_tx=1e-15,1e-14")
# Others may read the file, but neither write nor delete it.
OPEN_AS_EXCEL_DOES = """
import sys, _winapi as w
w.CreateFile(sys.argv[1], w.GENERIC_READ | w.GENERIC_WRITE, 1, 0, w.OPEN_EXISTING, 0, 0)
print("locked", flush=True)
sys.stdin.read()
"""


@pytest.fixture(scope="module")
def windows(tmp_path_factory):
    with new_windows(tmp_path_factory.mktemp("windows")) as machine:
        for step in readme_steps()[:-1]:
            machine.run(*step)
        yield machine


@contextmanager
def serving(windows):
    """By the README's last step, on a free port."""
    try:
        with App(windows.command(*readme_steps()[-1]), windows.clone) as app:
            app.wait_for_workers(1)
            yield app
    finally:
        wait_for(lambda: not windows.programs())


@contextmanager
def opened_in_excel(windows, path):
    with Process(windows.command(PYTHON, "-c", OPEN_AS_EXCEL_DOES, path), folder=windows.clone) as excel:
        wait_for(lambda: "locked" in excel.log)
        yield


def running(windows, word):
    found = []
    for process in windows.programs():
        with suppress(psutil.NoSuchProcess):
            found += [process] if word in " ".join(process.cmdline()) else []
    return found


def totals(table):
    return [float(row["total"]) for row in csv.DictReader(io.StringIO(table))]


@pytest.fixture(scope="module")
def totals_on_linux():
    found = totals(subprocess.check_output([*LINUX_MOBMC, *SWEEP], encoding="utf-8"))
    assert len(found) == 6
    return pytest.approx(found, rel=1e-6)


@pytest.fixture(scope="class")
def app(windows):
    with serving(windows) as app:
        yield app
        assert "Traceback" not in app.log and "starting another" not in app.log


class TestServer:
    """These share one server, which has ended before the other tests count processes."""

    def test_a_slider_moves_its_numbers(self, app, page):
        visit(page, f"{app.url}channel")
        expect(number(page, "cir_mean")).to_have_text("0.0877 /s")
        for _ in range(23):  # one decade
            thumb(page, "t").press("ArrowRight")
        expect(number(page, "cir_mean")).to_have_text("0.0428 /s")

    def test_a_job_finishes_and_its_figure_can_be_saved(self, app, page):
        visit(page, f"{app.url}channel?samples=40000")
        page.get_by_role("button", name="Simulate", exact=True).click()
        expect(page.locator("#job-channel")).to_have_attribute("data-state", "done", timeout=300_000)
        expect(number(page, "agrees")).to_have_text("Yes")
        page.locator("#card-cir_tau .menu summary").click()
        figure = downloaded(page, page.locator("#card-cir_tau [data-format=pdf]").click)
        assert figure.read_bytes().startswith(b"%PDF")

    @pytest.mark.parametrize(
        ("address", "key", "text"),
        [("drug-delivery", "total", "7.58 million"), ("ook", "max_ber", re.compile(r"\d"))],
    )
    def test_the_other_pages_are_answered(self, app, page, address, key, text):
        visit(page, app.url + address)
        expect(number(page, key)).to_have_text(text)

    def test_a_class_with_more_connections_than_the_limit_gets_in(self, app):
        with ExitStack() as stack:
            for _ in range(110 * 6):
                # Less than the minute after which a silent connection is closed anyway.
                connection = http.client.HTTPConnection("127.0.0.1", app.port, timeout=30)
                stack.enter_context(closing(connection)).request("GET", "/assets/icon.svg")
                assert connection.getresponse().read()
            app.check_pages()

    def test_queries_leave_no_descriptors_of_the_database(self, app, windows):
        def descriptors():
            return sum(path.endswith(DATABASE_NAME) for path in windows.open_files())

        app.result(app.start_job(SHORT_JOB))  # Every table is open after this.
        before = descriptors()
        for _ in range(200):
            app.health()
        assert 0 < descriptors() <= before + 4

    def test_a_second_server_is_sent_to_a_free_port(self, app, windows):
        message = windows.run(MOBMC, "serve", "--port", app.port, status=2).stderr.decode()
        assert f"port {app.port} is already in use" in message
        socket.create_server(("127.0.0.1", int(re.search(r"--port (\d+)", message)[1]))).close()


def test_the_address_takes_connections_once_it_is_printed(windows):
    with Process(
        windows.command(MOBMC, "serve"), environment_with(port=0, job_workers=0), windows.clone
    ) as app:
        port = int(wait_for(lambda: re.search(r"http://127.0.0.1:(\d+)/", app.log))[1])
        with closing(http.client.HTTPConnection("127.0.0.1", port, timeout=600)) as visitor:
            visitor.request("GET", "/")
            assert visitor.getresponse().status == 200
    wait_for(lambda: not windows.programs())


def test_a_dead_web_process_is_replaced_and_ctrl_c_leaves_no_process(windows):
    with serving(windows) as app:
        for process in running(windows, "mobmc_web.serving.web_process"):
            with suppress(psutil.NoSuchProcess):
                process.kill()
        wait_for(lambda: "starting another" in app.log)
        app.check_pages()

        for process in windows.programs():  # A console gives Ctrl-C to each of its programs.
            with suppress(psutil.NoSuchProcess):
                process.send_signal(signal.SIGINT)
        assert app.wait() == 0
        wait_for(lambda: not windows.programs())
        assert not is_listening(app.port)
        assert "Traceback" not in app.log


def test_ending_the_task_leaves_no_process(windows):
    with serving(windows) as app:
        app.check_pages()
        assert running(windows, "spawn_main") and running(windows, "job_process")
        app.popen.kill()
        wait_for(lambda: not windows.programs())
        assert not is_listening(app.port)


def test_two_workers_sweep_and_a_file_that_is_locked_meanwhile_loses_nothing(windows, totals_on_linux):
    (folder := windows.clone / "study").mkdir()
    (folder / "sweep.csv").write_text("the old table")
    command = windows.command(MOBMC, *SWEEP, "--workers", 2, "--out", "study")
    with Process(command, environment_with(), windows.clone) as sweep:
        workers = wait_for(lambda: len(found := running(windows, "spawn_main")) == 2 and found)
        for worker in workers:
            worker.suspend()
        with opened_in_excel(windows, r"study\sweep.csv"):
            for worker in workers:
                worker.resume()
            assert sweep.popen.wait(600) == sweep.wait() == 3
    assert r"saved as study\sweep-new.csv" in sweep.log
    assert totals((folder / "sweep-new.csv").read_text("utf-8-sig")) == totals_on_linux
    assert (folder / "sweep.csv").read_text() == "the old table"
    wait_for(lambda: not windows.programs())


def test_a_sweep_does_not_begin_while_its_file_is_locked(windows):
    (folder := windows.clone / "open").mkdir()
    (folder / "sweep.csv").write_text("the old table")
    with opened_in_excel(windows, r"open\sweep.csv"):
        refused = windows.run(MOBMC, *SWEEP, "--out", "open", status=2)
    assert "Close it" in refused.stderr.decode()
    assert not refused.stdout


def test_redirected_output_is_utf8(windows):
    assert windows.run(PYTHON, "-c", "import sys; print(sys.stdout.encoding)").stdout.strip() == b"cp1252"
    assert "θ 对照" in windows.run(MOBMC, *SWEEP, "--name", "θ 对照").stdout.decode("utf-8")
    assert "θ 对照" in windows.run(MOBMC, "drug", "--schedule", "θ 对照.csv", status=2).stderr.decode("utf-8")
