"""Gives `gunicorn app:server` its tuning, and the job workers of `mobmc serve`."""

import os
import signal
from typing import Any

from mobmc_web.serving import load_settings
from mobmc_web.serving.connections import CONNECTIONS
from mobmc_web.serving.supervisor import ONE_BLAS_THREAD, Child, stop_children
from mobmc_web.serving.web_process import THREADS
from mobmc_web.work.machine import can_fork_after_loading

os.environ.update(ONE_BLAS_THREAD)

workers = load_settings().web_workers
worker_class = "gthread"
threads = THREADS
worker_connections = CONNECTIONS
preload_app = can_fork_after_loading()
timeout = 120
graceful_timeout = 5
limit_request_line = 8190  # its largest, since a link holds every setting
control_socket_disable = True
# The workers' sign of life is a file, which must not depend on a disk that may fill.
worker_tmp_dir = "/dev/shm" if os.access("/dev/shm", os.W_OK) else None


def when_ready(arbiter: Any) -> None:
    # Kept on the arbiter, because a reload runs this file afresh.
    arbiter.job_pool = Child("job pool", "mobmc_web.serving.job_pool")
    arbiter.job_pool.start(os.environ)


def post_worker_init(worker: Any) -> None:
    from mobmc_web.ui.requests.computed import dispatcher

    # gunicorn's own handler waits on the thread pool, and now and then hangs. A worker has nothing to save.
    for number in (signal.SIGINT, signal.SIGQUIT):
        signal.signal(number, lambda *_: os._exit(0))
    dispatcher()


def on_exit(arbiter: Any) -> None:
    stop_children([arbiter.job_pool])
