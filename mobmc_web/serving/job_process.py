"""One job worker's process, started by the supervisor."""

import logging
import os
import signal
import sys
import threading
from collections.abc import Callable

from mobmc_web.jobs import JobQueue
from mobmc_web.jobs.worker import Worker
from mobmc_web.serving.logs import configure_logging
from mobmc_web.serving.queue import open_queue
from mobmc_web.serving.settings import Settings, load_settings
from mobmc_web.serving.supervisor import STOP_SIGNALS, on_stop_signal, when_parent_is_gone

log = logging.getLogger("mobmc.jobs")


def main(make_queue: Callable[[Settings], JobQueue] = open_queue) -> None:
    stop = threading.Event()
    # From another thread: a signal may arrive while this one holds the event's lock.
    on_stop_signal(lambda: threading.Thread(target=stop.set).start())
    when_parent_is_gone(stop.set)
    configure_logging()
    settings = load_settings()
    if sys.platform != "win32":
        os.nice(settings.worker_nice)  # the sliders come first; on Linux, only later threads inherit it
    worker = Worker(make_queue(settings), stop, on_stuck=lambda: os._exit(1))
    start_consumer(worker)
    log.info("job worker started, on %s", "Redis" if settings.redis_url else settings.data_dir)
    worker.watch()


def start_consumer(worker: Worker) -> None:
    """huey takes over the signals as it starts. Ours go back, because they also stop the chunk in hand."""
    ours = {number: signal.getsignal(number) for number in STOP_SIGNALS}
    worker.consumer.start()
    for number, handler in ours.items():
        signal.signal(number, handler)


if __name__ == "__main__":
    main()
