"""A worker: huey's consumer, and beside it a watch that shows life and stops unwanted work."""

import logging
import secrets
import time
from collections.abc import Callable
from contextlib import suppress
from threading import Event, Lock

from huey.api import Task

from mobmc_web.jobs.board import Pulse
from mobmc_web.jobs.job_queue import JobQueue, log
from mobmc_web.jobs.store import QueueUnavailable, Table
from mobmc_web.jobs.turn import Turn
from mobmc_web.work.kind import Data

MAX_ATTEMPTS = 3
WATCH_SECONDS, TIDY_SECONDS = 0.1, 5.0
# Unwanted work gets this long to reach its next tick. Processor time is fair on a busy machine.
GRACE_PROCESSOR_SECONDS, GRACE_SECONDS = 0.6, 20.0


class _OneLine(logging.Handler):
    """huey would log a traceback at each poll of a store that is down. The watch says that once."""

    def emit(self, record: logging.LogRecord) -> None:
        if record.exc_info and not isinstance(error := record.exc_info[1], QueueUnavailable):
            log.error("huey: %s %.200r", record.getMessage(), error)


logging.getLogger("huey").addHandler(_OneLine())
logging.getLogger("huey").propagate = False


class Worker:
    """Start `consumer`, then `watch`. `on_stuck` should end the process: its work does not stop."""

    def __init__(self, queue: JobQueue, stop: Event, on_stuck: Callable[[], None]) -> None:
        self._queue, self._stop, self._on_stuck = queue, stop, on_stuck
        self._key = f"worker/{secrets.token_hex(6)}"
        self._busy, self._pulsing, self._tidying = Lock(), Lock(), Lock()
        self._turn: Turn | None = None
        self._loaded: dict[str, list[Data]] = {}
        self._next_tidy = self._pulsed = -float("inf")
        queue.on_turn = self._take_turn
        # One thread in each process: huey's process workers need a fork, and outlive a killed consumer.
        self.consumer = queue.huey.create_consumer(initial_delay=0.005, max_delay=0.05, scheduler_interval=60)

    def watch(self) -> None:
        """Until `stop` is set and the chunk in hand is let go."""
        fault = ""
        while not self._stop.is_set() or self._busy.locked():
            self.consumer.check_worker_health()
            try:
                self._look(self._turn)
                if fault and not (fault := self._queue.store.write_fault()):
                    log.info("The job queue is available again.")
            except QueueUnavailable as error:
                if str(error) != fault:
                    log.error("%s Waiting for it. Cause: %r", fault := str(error), error.__cause__)
            time.sleep(WATCH_SECONDS)
        self.consumer.stop(graceful=True)
        self._sign_off()

    def _look(self, turn: Turn | None) -> None:
        queue, now = self._queue, time.monotonic()
        if turn and turn.stop_by:
            if time.process_time() > turn.stop_by[0] or now > turn.stop_by[1]:
                log.warning("job %s did not stop when asked, so its worker exits", turn.job.id)
                self._sign_off()
                self._on_stuck()
        elif turn and (self._stop.is_set() or not queue.huey.read(f"{turn.job.id}/ticket")):
            turn.stop_by = time.process_time() + GRACE_PROCESSOR_SECONDS, now + GRACE_SECONDS
        elif not self._busy.locked():  # beside a chunk, tidying would take long enough to miss pulses
            self._tidy_if_due()
        if now - self._pulsed >= min(queue.limits.worker_timeout_seconds / 5, 0.3 if turn else 1.0):
            self._send_pulse()
            queue.offer_turns(board := queue.read_board())  # makes up for lost messages and dead workers
            self._pulsed, self._loaded = now, {job: self._loaded.get(job, []) for job in board.front}
            if turn and board.jobs.get(turn.job.id, turn.job).effort()[1] > 60 * queue.limits.job_minutes:
                turn.fail_for_time()  # huey's time-out knows of one worker, and of work that ticks

    def _take_turn(self, job_id: str, task: Task) -> None:
        queue = self._queue
        with self._busy:
            self._tidy_if_due()
            board = queue.read_board()
            job = board.jobs.get(job_id)
            if self._stop.is_set() or job is None or (chunk := board.free_chunk(job)) is None:
                return
            if job.attempts[chunk] >= MAX_ATTEMPTS:
                text = f"The job was interrupted {MAX_ATTEMPTS} times at the same point."
                queue.end(job, "failed", f"{text} The server may be short of memory or of disk space.")
            elif job.release != queue.release or job.kind not in queue.kinds:
                text = f"The job was submitted to mobmc {job.release}, but its worker runs {queue.release}."
                queue.end(job, "failed", text)
            else:
                self._run(Turn(queue, task, job, chunk, self._loaded.setdefault(job_id, [])))

    def _run(self, turn: Turn) -> None:
        name = f"{turn.job.id}/claim/{turn.chunk}/{turn.job.attempts[turn.chunk]}"
        claim = Table(self._queue.huey.name, self._queue.store).lock_task(name)  # a Huey forgets no lock
        self._turn = turn
        try:
            self._send_pulse()  # first: a claim that no live worker stands behind counts as interrupted
            claim.acquire()
            turn.run()
            claim.release()
        finally:
            self._turn = None
            self._send_pulse()
            self._queue.offer_turns(self._queue.read_board())

    def _tidy_if_due(self) -> None:
        with self._tidying:
            if time.monotonic() >= self._next_tidy:
                self._next_tidy = time.monotonic() + TIDY_SECONDS
                self._queue.tidy()

    def _send_pulse(self) -> None:
        with self._pulsing:  # or an older pulse could overwrite a newer one
            turn = self._turn
            doing = (turn.job.id, turn.chunk, turn.fraction, time.monotonic() - turn.began) if turn else ()
            self._queue.huey.put(self._key, vars(Pulse(self._queue.store.now(), *doing)))

    def _sign_off(self) -> None:
        with suppress(QueueUnavailable):
            self._queue.huey.delete(self._key)
