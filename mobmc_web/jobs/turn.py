"""One turn of a job: run a chunk, and merge what can be merged, always in order."""

import time
from contextlib import suppress

from huey.api import Task
from huey.exceptions import TaskTimeout

from mobmc_core import InputError
from mobmc_web.jobs.board import Job
from mobmc_web.jobs.job_queue import JobQueue
from mobmc_web.jobs.store import Json, QueueUnavailable
from mobmc_web.work.engine import attempt
from mobmc_web.work.faults import OUR_FAULT, describe
from mobmc_web.work.kind import Data

MAX_BYTES_PER_JOB = 100_000_000
SUMMARY_SECONDS = 0.25
WORK_PER_SUMMARY = 10  # summaries so far may take a tenth of the time


class Interrupted(BaseException):
    """Not an Exception, so that a kind's own handlers let it through."""


class _Lost(RuntimeError):
    """The storage lacks something of the job's. The text is written for the user."""


class Turn:
    """`loaded` holds the job's first chunks, as far as this worker has read them."""

    def __init__(self, queue: JobQueue, task: Task, job: Job, chunk: int, loaded: list[Data]) -> None:
        self._queue, self._task, self.job, self.chunk, self._loaded = queue, task, job, chunk, loaded
        self.began, self.fraction = time.monotonic(), 0.0
        self.stop_by: tuple[float, float] | None = None  # once unwanted: in processor time, and by the clock

    def run(self) -> None:
        try:
            with suppress(Interrupted):
                self._work()
        except QueueUnavailable:
            raise
        except TaskTimeout:
            self.fail_for_time()
        except (InputError, _Lost) as error:
            self._queue.end(self.job, "failed", str(error))
        except MemoryError:
            self._queue.end(self.job, "failed", "The worker ran out of memory.")
        except Exception as error:
            text = f"The job stopped on {OUR_FAULT}. The server's log has the details."
            self._queue.end(self.job, "failed", text, cause=describe(error))

    def fail_for_time(self) -> None:
        limit = f"{self._queue.limits.job_minutes:g} minutes of computing"
        text = f"The job passed the limit of {limit}. Ask for fewer samples."
        self._queue.end(self.job, "failed", text, self._queue.summary_so_far(self.job))

    def _tick(self, fraction: float) -> None:
        if self.stop_by:
            raise Interrupted
        self._task.check_timeout()
        self.fraction = min(1.0, max(0.0, float(fraction)))

    def _work(self) -> None:
        queue, job = self._queue, self._job_in_need()
        if (request := queue.archive.request(job.id)) is None:
            raise _Lost("The job's settings were lost from the server's storage.")
        if self.chunk not in job.stored:
            self._tick(0.0)
            result = attempt(queue.kinds[job.kind], request, self.chunk, self._tick)
            data = Json().serialize(str(result) if isinstance(result, InputError) else result)
            queue.store.scratch.storage.put_data(f"{job.id}/chunk/{self.chunk}", data)
            cost = {"seconds": time.monotonic() - self.began, "size": len(data)}
            queue.huey.put(f"{job.id}/stored/{self.chunk}", cost)
            job = self._job_in_need()
        if self.chunk == job.merged:
            self._merge(job, request)

    def _job_in_need(self) -> Job:
        board = self._queue.read_board()
        self._queue.offer_turns(board)  # so that other workers join in
        if (job := board.jobs.get(self.job.id)) is None or self.chunk < job.merged:
            raise Interrupted
        return job

    def _merge(self, job: Job, request: str) -> None:
        kind, store = self._queue.kinds[job.kind], self._queue.store
        while cost := job.stored.get(job.merged):
            job.merged += 1
            job.seconds += cost["seconds"]
            job.size += int(cost["size"])
            if job.size > MAX_BYTES_PER_JOB:
                limit = f"{MAX_BYTES_PER_JOB / 1e6:g} MB of working data"
                raise InputError(f"The job passed the limit of {limit}. Ask for fewer samples.")
            chunks = self._first_chunks(job.merged)
            if job.merged == job.chunks or kind.is_complete(request, chunks):
                self._queue.end(job, "done", "", kind.summarize(request, chunks))
                return
        if (began := store.now()) >= job.next_summary:
            store.scratch.put(f"{job.id}/summary", kind.summarize(request, chunks))
            # The first summary also pays for set-up that the kind then keeps.
            pause = WORK_PER_SUMMARY * (store.now() - began) if job.summarized else 0.0
            job.summarized, job.next_summary = job.merged, store.now() + max(pause, SUMMARY_SECONDS)
        names = ("merged", "seconds", "size", "summarized", "next_summary")
        store.board.put(f"{job.id}/progress", {name: getattr(job, name) for name in names})
        for chunk in job.stored:
            if chunk < job.merged:
                store.board.delete(f"{job.id}/stored/{chunk}")

    def _first_chunks(self, count: int) -> list[Data]:
        while len(self._loaded) < count:
            chunk = self._queue.store.scratch.read(f"{self.job.id}/chunk/{len(self._loaded)}")
            if chunk is None:
                raise _Lost("Part of the job's work was lost from the server's storage.")
            if isinstance(chunk, str):  # a refusal counts only now: the job might have ended before it
                raise InputError(chunk)
            self._loaded.append(chunk)
        return self._loaded[:count]
