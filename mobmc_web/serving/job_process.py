"""One job worker's process, started by the supervisor."""

import logging
import os
import sys
import threading
from collections.abc import Callable

from mobmc_web.jobs import open_queue
from mobmc_web.jobs.job_queue import JobQueue
from mobmc_web.jobs.worker import Worker
from mobmc_web.serving.logs import configure_logging
from mobmc_web.serving.settings import Settings, load_settings
from mobmc_web.serving.supervisor import on_stop_signal, when_parent_is_gone

log = logging.getLogger("mobmc.jobs")


def main(make_queue: Callable[[Settings], JobQueue] = open_queue) -> None:
    stop = threading.Event()
    # From another thread: a signal may arrive while this one holds the event's lock.
    on_stop_signal(lambda: threading.Thread(target=stop.set).start())
    when_parent_is_gone(stop.set)
    configure_logging()
    settings = load_settings()
    queue = make_queue(settings)
    if sys.platform != "win32":
        os.nice(settings.worker_nice)  # the sliders come first
    log.info("job worker started, on %s", "Redis" if settings.redis_url else settings.data_dir)
    Worker(queue, stop, on_stuck=lambda: os._exit(1)).run()


if __name__ == "__main__":
    main()
