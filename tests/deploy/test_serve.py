"""Starting and stopping the app, in each of the ways that the manual gives."""

import errno
import os
import re
import runpy
import signal
import socket
import sys

import psutil
import pytest

from mobmc_web.serving import commands
from mobmc_web.serving.commands import serve_main
from tests.deploy.processes import ROOT, is_listening, wait_until_gone
from tests.deploy.running_app import SHORT_JOB, App, child_running, undisturbed_result


def test_serve_is_private_and_healthy_and_ctrl_c_ends_it_quietly(tmp_path):
    with App([sys.executable, "app.py"], data_dir=tmp_path) as app:
        app.wait_for_workers(1)
        listening = {
            (each.laddr.ip, each.laddr.port)
            for process in app.family()
            for each in process.net_connections()
            if each.status == psutil.CONN_LISTEN
        }
        assert listening == {("127.0.0.1", app.port)}
        assert app.health() == {
            "status": "ok",
            "web": {"status": "ok"},
            "queue": {"status": "ok", "backend": "sqlite", "workers": 1, "jobs": 0, "limit": 100},
        }
        assert app.get("healthz?strict").status_code == 200
        home = app.get("")
        assert '"ui":false' in home.text  # Dash's debugging tools
        assert child_running("job_process", app).environ()["OPENBLAS_NUM_THREADS"] == "1"

        family = app.family()
        app.signal_group(signal.SIGINT)
        assert app.wait() == 0
        wait_until_gone(family)
        assert "Traceback" not in app.log
        assert "ERROR" not in app.log


def test_several_web_processes_share_the_port(tmp_path):
    with App(data_dir=tmp_path, web_workers=2) as app:
        children = psutil.Process(app.pid).children()
        assert sum("mobmc_web.serving.web_process" in child.cmdline() for child in children) == 2
        app.check_pages()
        assert app.stop() == 0
        assert not is_listening(app.port)


@pytest.mark.parametrize("platform", ["linux", "win32"])
def test_the_printed_address_takes_connections_before_the_app_has_loaded(platform, monkeypatch, capsys):
    def connect_and_start_nothing(children, environment):
        assert is_listening(int(re.search(r"http://127.0.0.1:(\d+)", capsys.readouterr().out)[1]))
        return 7

    monkeypatch.setattr(commands, "supervise", connect_and_start_nothing)
    monkeypatch.setattr(commands, "configure_logging", lambda: None)
    monkeypatch.setattr(sys, "platform", platform)
    assert serve_main(["--host", "127.0.0.1", "--port", "0"]) == 7


@pytest.mark.parametrize(("platform", "preloads"), [("linux", True), ("darwin", False)])
def test_gunicorn_loads_the_app_before_forking_except_on_macos(platform, preloads, monkeypatch):
    import mobmc_web.serving.web_process  # noqa: F401  (its libraries must load for the true platform)

    monkeypatch.setattr(os, "environ", os.environ.copy())
    monkeypatch.setattr(sys, "platform", platform)
    assert runpy.run_path(str(ROOT / "gunicorn.conf.py"))["preload_app"] is preloads


def test_gunicorn_started_by_hand_brings_job_workers_and_takes_them_away(tmp_path):
    command = [sys.executable, "-m", "gunicorn", "--bind", "127.0.0.1:0", "app:server"]
    with App(command, data_dir=tmp_path) as app:
        app.check_pages()
        assert app.result(app.start_job(SHORT_JOB)) == undisturbed_result(SHORT_JOB)
        family = app.family()
        assert app.stop() == 0
        wait_until_gone(family)


def advised_port(message):
    return int(re.search(r"--port (\d+)", message)[1])


def test_a_taken_port_is_explained(capsys):
    with socket.create_server(("127.0.0.1", 0)) as other:
        port = other.getsockname()[1]
        assert serve_main(["--port", str(port)]) == 2
    message = capsys.readouterr().err
    assert f"port {port} is already in use" in message
    assert advised_port(message) != port


# Windows denies access to a port that it has reserved, or that a program holds for itself alone.
@pytest.mark.parametrize("code", [errno.EADDRINUSE, errno.EACCES])
@pytest.mark.parametrize(
    ("port", "refused", "advised"),
    [
        (8050, range(8050, 8053), 8053),
        (80, [80, 8050], 8051),
        (65535, [65535], 8050),
        (8050, range(1, 65536), 0),
    ],
)
def test_the_advised_port_is_free(code, port, refused, advised, monkeypatch, capsys):
    def create_server(address, **_):
        if address[1] in refused:
            raise OSError(code, os.strerror(code))
        return socket.socket()

    monkeypatch.setattr(socket, "create_server", create_server)
    assert serve_main(["--port", str(port)]) == 2
    assert advised_port(capsys.readouterr().err) == advised


@pytest.mark.parametrize("option", ["--port", "--job-workers"])
def test_a_bad_option_is_explained(capsys, option):
    assert serve_main([option, "many"]) == 2
    assert f"{option} must be a whole number" in capsys.readouterr().err
