"""A worker: takes turns from huey's queue, and runs one chunk in each."""

import logging
import threading
import time
from collections.abc import Callable
from contextlib import suppress

from huey.exceptions import HueyException

from mobmc_web.jobs.board import Job
from mobmc_web.jobs.errors import QueueUnavailable
from mobmc_web.jobs.heartbeat import Assignment, Heartbeat, Interrupted
from mobmc_web.jobs.job_queue import JobQueue
from mobmc_web.jobs.merging import Merger
from mobmc_web.serving.logs import describe

MAX_ATTEMPTS = 3
IDLE_SECONDS = 0.1
RETRY_SECONDS = 0.5
TIDY_SECONDS = 5.0

log = logging.getLogger("mobmc.jobs")


class Worker:
    """Runs until `stop` is set. `on_stuck` should end the process: see Heartbeat."""

    def __init__(self, queue: JobQueue, stop: threading.Event, on_stuck: Callable[[], None]) -> None:
        self._queue = queue
        self._stop = stop
        self._heartbeat = Heartbeat(queue, stop, on_stuck)
        self._merger = Merger(queue)
        self._next_tidy = 0.0
        queue.on_turn = self._take_turn

    def run(self) -> None:
        # huey's own consumer would log a traceback at every poll of a store that is down.
        fault = ""
        with self._heartbeat.running():
            while not self._stop.is_set():
                try:
                    if fault:
                        self._queue.store.check_writable()
                    self._step()
                except QueueUnavailable as error:
                    if str(error) != fault:
                        log.error("%s Waiting for it. Cause: %r", error, error.__cause__)
                    fault = str(error)
                    self._stop.wait(RETRY_SECONDS)
                else:
                    if fault:
                        log.info("The job queue is available again.")
                    fault = ""

    def _step(self) -> None:
        if time.monotonic() >= self._next_tidy:
            self._queue.tidy()
            self._next_tidy = time.monotonic() + TIDY_SECONDS
        board = self._queue.read_board()
        self._merger.keep_only([job.id for job in board.front])
        self._queue.offer_turns(board)
        try:
            turn = self._queue.huey.dequeue()
        except (ValueError, LookupError, TypeError, HueyException) as error:
            log.error("dropped a message that is not one of ours: %r", error)
            return
        if turn is None:
            self._stop.wait(IDLE_SECONDS)
        else:
            turn.execute()

    def _take_turn(self, job_id: str) -> None:
        board = self._queue.read_board()
        job = board.jobs.get(job_id)
        if job is None or (chunk := board.free_chunk(job)) is None:
            return
        attempt = max(job.claims.get(chunk, {}), default=-1) + 1
        if reason := self._reason_to_give_up(job, attempt):
            self._queue.end(job, "failed", reason)
            return
        claim = f"{job_id}/claim/{chunk}/{attempt}"
        with self._heartbeat.working_on(job_id, chunk) as assignment:
            if self._queue.store.board.put_if_absent(claim, self._heartbeat.worker_id):
                self._work_or_fail(job, assignment)
                self._queue.store.board.delete(claim)

    def _reason_to_give_up(self, job: Job, attempt: int) -> str:
        if attempt >= MAX_ATTEMPTS:
            return (
                f"The job was interrupted {MAX_ATTEMPTS} times at the same point. "
                "The server may be short of memory or of disk space."
            )
        if job.ticket.release != self._queue.release or job.ticket.kind not in self._queue.kinds:
            return (
                f"The job was submitted to mobmc {job.ticket.release}, "
                f"but its worker runs {self._queue.release}."
            )
        return ""

    def _work_or_fail(self, job: Job, assignment: Assignment) -> None:
        try:
            with suppress(Interrupted):
                self._work(assignment)
        except QueueUnavailable:
            raise
        except ValueError as error:
            self._queue.end(job, "failed", str(error))
        except MemoryError:
            self._queue.end(job, "failed", "The worker ran out of memory.")
        except Exception as error:
            message = "The job stopped on an error in mobmc. The server's log has the details."
            self._queue.end(job, "failed", message, cause=describe(error))

    def _work(self, assignment: Assignment) -> None:
        store, chunk = self._queue.store, assignment.chunk
        job = self._job_in_need(assignment)
        request = self._queue.archive.request(job.id)
        if request is None:
            raise ValueError("The job's settings were lost from the server's storage.")
        if chunk not in job.stored:
            data = self._queue.kinds[job.ticket.kind].run_chunk(request, chunk, assignment.tick)
            size = store.scratch.put(f"{job.id}/chunk/{chunk}", data)
            store.board.put(f"{job.id}/stored/{chunk}", {"seconds": assignment.seconds, "size": size})
            job = self._job_in_need(assignment)
        if chunk == job.progress.merged:
            self._merger.merge(job, request)

    def _job_in_need(self, assignment: Assignment) -> Job:
        """The job as it is now, provided that it still needs this chunk."""
        job = self._queue.read_board().jobs.get(assignment.job_id)
        if job is None or assignment.chunk < job.progress.merged:
            raise Interrupted
        return job
