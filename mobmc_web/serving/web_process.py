"""The web server's process, started by the supervisor: gunicorn, or waitress where that cannot run."""

import gc
import importlib.util
import os
import signal
import sys
import traceback
from typing import TYPE_CHECKING, Any

from mobmc_web.serving.settings import Settings, load_settings
from mobmc_web.serving.supervisor import APP_DID_NOT_LOAD, when_parent_is_gone

if TYPE_CHECKING:
    from flask import Flask

# Threads let a quick request (a job's status, a script) pass a slow one in the same process.
THREADS = 4


def gunicorn_can_run() -> bool:
    return hasattr(os, "fork") and importlib.util.find_spec("gunicorn") is not None


def gunicorn_options(settings: Settings) -> dict[str, Any]:
    return {
        "workers": settings.web_workers,
        "worker_class": "gthread",
        "threads": THREADS,
        "preload_app": True,
        "timeout": 120,
        "graceful_timeout": 5,
        "limit_request_line": 8190,  # its largest, since a link holds every setting
        "control_socket_disable": True,
        # The workers' sign of life is a file, which must not depend on a disk that may fill.
        "worker_tmp_dir": "/dev/shm" if os.access("/dev/shm", os.W_OK) else None,
        "loglevel": "warning",
        "post_worker_init": _exit_at_once_on_interrupt,
    }


def _exit_at_once_on_interrupt(worker: object) -> None:
    """gunicorn's own handler waits on the thread pool, and now and then hangs. A worker has nothing to save."""
    for number in (signal.SIGINT, signal.SIGQUIT):
        signal.signal(number, lambda *_: os._exit(0))


def load_app(settings: Settings) -> "Flask":
    """The app, with the work of its first request already done."""
    from mobmc_web.serving.application import create_app

    app = create_app()
    if settings.debug:
        app.enable_dev_tools(debug=True, dev_tools_hot_reload=False, dev_tools_disable_version_check=True)
    if (status := app.server.test_client().get("/").status_code) != 200:
        raise RuntimeError(f"the home page answers with status {status}")
    gc.freeze()  # the collector then leaves these pages shared between forked workers
    return app.server


def run_gunicorn(server: "Flask", settings: Settings, listener: int) -> None:
    from gunicorn.app.base import BaseApplication

    class Application(BaseApplication):
        def load_config(self) -> None:
            for name, value in {**gunicorn_options(settings), "bind": f"fd://{listener}"}.items():
                self.cfg.set(name, value)

        def load(self) -> "Flask":
            return server

    Application().run()


def run_waitress(server: "Flask", settings: Settings) -> None:
    import waitress

    waitress.serve(server, host=settings.host, port=settings.port, threads=2 * THREADS)


def main(arguments: list[str]) -> None:
    """For gunicorn, the one argument is the descriptor of a listening socket."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # no traceback for a Ctrl-C during loading
    when_parent_is_gone(lambda: os.kill(os.getpid(), signal.SIGTERM))
    settings = load_settings()
    try:
        server = load_app(settings)
    except Exception:
        traceback.print_exc()
        sys.exit(APP_DID_NOT_LOAD)
    if arguments:
        run_gunicorn(server, settings, int(arguments[0]))
    else:
        run_waitress(server, settings)


if __name__ == "__main__":
    main(sys.argv[1:])
