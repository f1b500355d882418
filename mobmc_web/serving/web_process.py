"""One web server's process, started by the supervisor.

The server is waitress, which reads a whole request before it gives it a thread: a phone that stalls holds none.
"""

import ctypes
import gc
import logging
import multiprocessing
import os
import signal
import socket
import sys
import traceback
from typing import TYPE_CHECKING, Any

from waitress import create_server, wasyncore

from mobmc_web.serving.connections import EXTRA_SOCKETS, allowed_connections, make_room
from mobmc_web.serving.handover import take_listener
from mobmc_web.serving.settings import Settings, load_settings
from mobmc_web.serving.supervisor import APP_DID_NOT_LOAD, on_stop_signal, when_parent_is_gone
from mobmc_web.work.windows_job import take_children_along

if TYPE_CHECKING:
    from flask import Flask

# Most of them only wait for a computing process: two for each visitor of a full class.
THREADS = 256
SILENT_SECONDS = 60


def load_app(settings: Settings) -> "Flask":
    """The app, with the work of its first request already done."""
    from mobmc_web.serving.application import create_app
    from mobmc_web.ui.requests.computed import configure, dispatcher

    configure(settings.web_workers, settings.worker_nice)
    dispatcher()  # Its processes load while the app does.
    app = create_app()
    if settings.debug:
        app.enable_dev_tools(debug=True, dev_tools_hot_reload=False, dev_tools_disable_version_check=True)
    if (status := app.server.test_client().get("/").status_code) != 200:
        raise RuntimeError(f"the home page answers with status {status}")
    dispatcher().wait_until_started()
    gc.freeze()  # The collector then has little to go through.
    return app.server


def serve(app: "Flask", listener: socket.socket) -> None:
    from mobmc_web.serving.request_limits import LARGEST_BODY_BYTES, MAX_BODY_BYTES

    logging.basicConfig()
    logging.getLogger("waitress").setLevel(logging.WARNING)
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    allowed = allowed_connections()
    sockets: dict[int, Any] = {}
    server = create_server(
        app,
        map=sockets,
        sockets=[listener],
        threads=THREADS,
        connection_limit=allowed + EXTRA_SOCKETS,
        channel_timeout=SILENT_SECONDS,
        cleanup_interval=10,
        max_request_body_size=2 * LARGEST_BODY_BYTES,  # Up to there, the app refuses in its own words.
        # In memory, so that pages do not depend on a disk that may fill.
        inbuf_overflow=MAX_BODY_BYTES,
        outbuf_overflow=64_000_000,
        recv_bytes=262_144,
    )
    while sockets:  # waitress's own loop, a turn at a time
        wasyncore.loop(timeout=1.0, use_poll=True, map=sockets, count=1)
        make_room(server.active_channels.values(), allowed)


def _stop() -> None:
    """At once: a request has nothing to save, and the page asks again."""
    for process in multiprocessing.active_children():
        process.kill()
    os._exit(0)


def _ignore_ctrl_c() -> None:
    """It is the supervisor's to handle. Children inherit this, so none prints a traceback while it loads."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if sys.platform == "win32":  # There they inherit only the console's own switch.
        ctypes.WinDLL("kernel32").SetConsoleCtrlHandler(None, True)


def main() -> None:
    on_stop_signal(_stop)
    _ignore_ctrl_c()
    listener = take_listener()  # first, since it may need standard input
    when_parent_is_gone(_stop)
    take_children_along()
    settings = load_settings()
    try:
        server = load_app(settings)
    except Exception:
        traceback.print_exc()
        sys.exit(APP_DID_NOT_LOAD)
    serve(server, listener)


if __name__ == "__main__":
    main()
