"""A worker's second thread: it shows that the worker lives, and stops work that is no longer wanted."""

import logging
import secrets
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field

from mobmc_web.jobs.board import Pulse
from mobmc_web.jobs.errors import QueueUnavailable
from mobmc_web.jobs.job_queue import JobQueue

WATCH_SECONDS = 0.1
BUSY_PULSE_SECONDS = 0.4
# Unwanted work gets this long to reach its next tick. Processor time is fair on a busy machine.
GRACE_PROCESSOR_SECONDS = 0.6
GRACE_SECONDS = 20.0

log = logging.getLogger("mobmc.jobs")


class Interrupted(BaseException):
    """Raised by a tick. Not an Exception, so that a kind's own handlers let it through."""


@dataclass
class Assignment:
    """One chunk in the hands of this worker."""

    job_id: str
    chunk: int
    fraction: float = 0.0
    began: float = field(default_factory=time.monotonic)
    stop_by: tuple[float, float] | None = None  # in processor time, and by the clock

    @property
    def seconds(self) -> float:
        return time.monotonic() - self.began

    def tick(self, fraction: float) -> None:
        if self.stop_by:
            raise Interrupted
        self.fraction = min(1.0, max(0.0, float(fraction)))


class Heartbeat:
    """`on_stuck` is called when unwanted work does not stop by itself."""

    def __init__(self, queue: JobQueue, stop: threading.Event, on_stuck: Callable[[], None]) -> None:
        self.worker_id = secrets.token_hex(6)
        self._queue = queue
        self._stop = stop
        self._on_stuck = on_stuck
        self._assignment: Assignment | None = None
        self._last_pulse = -float("inf")
        self._sending = threading.Lock()

    @contextmanager
    def running(self) -> Iterator[None]:
        finished = threading.Event()
        thread = threading.Thread(target=self._watch, args=(finished,), daemon=True)
        thread.start()
        try:
            yield
        finally:
            finished.set()
            thread.join()
            self._sign_off()

    @contextmanager
    def working_on(self, job_id: str, chunk: int) -> Iterator[Assignment]:
        assignment = self._assignment = Assignment(job_id, chunk)
        try:
            self._send_pulse()
            yield assignment
        finally:
            self._assignment = None
            self._last_pulse = -float("inf")

    def _watch(self, finished: threading.Event) -> None:
        idle_pulse_seconds = self._queue.settings.worker_timeout_seconds / 5
        while not finished.wait(WATCH_SECONDS):
            assignment = self._assignment
            interval = min(BUSY_PULSE_SECONDS, idle_pulse_seconds) if assignment else idle_pulse_seconds
            try:
                if assignment:
                    self._stop_if_unwanted(assignment)
                if time.monotonic() - self._last_pulse >= interval:
                    self._send_pulse()
                    if assignment:
                        self._enforce_time_limit(assignment)
            except QueueUnavailable:
                pass  # the worker's main thread reports it

    def _send_pulse(self) -> None:
        with self._sending:  # or an older pulse could overwrite a newer one
            now, work = self._queue.store.now(), self._assignment
            pulse = Pulse(now, work.job_id, work.chunk, work.fraction, work.seconds) if work else Pulse(now)
            self._queue.store.board.put(f"worker/{self.worker_id}", vars(pulse))
            self._last_pulse = time.monotonic()

    def _sign_off(self) -> None:
        with suppress(QueueUnavailable):
            self._queue.store.board.delete(f"worker/{self.worker_id}")

    def _stop_if_unwanted(self, assignment: Assignment) -> None:
        if assignment.stop_by is None:
            if self._stop.is_set() or not self._queue.store.board.has(f"{assignment.job_id}/ticket"):
                assignment.stop_by = (
                    time.process_time() + GRACE_PROCESSOR_SECONDS,
                    time.monotonic() + GRACE_SECONDS,
                )
        elif time.process_time() > assignment.stop_by[0] or time.monotonic() > assignment.stop_by[1]:
            log.warning("job %s did not stop when asked, so its worker exits", assignment.job_id)
            self._sign_off()
            self._on_stuck()

    def _enforce_time_limit(self, assignment: Assignment) -> None:
        board, minutes = self._queue.read_board(), self._queue.settings.job_minutes
        job = board.jobs.get(assignment.job_id)
        if job and board.seconds_spent(job) > 60 * minutes:
            message = f"The job passed the limit of {minutes:g} minutes of computing. Ask for fewer samples."
            self._queue.end(job, "failed", message)
