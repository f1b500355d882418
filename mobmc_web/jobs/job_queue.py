"""The life of a job, from submission to expiry. The web server and the workers share this."""

import hashlib
import hmac
import logging
import secrets
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import NamedTuple

from huey.api import Task

from mobmc_core import InputError
from mobmc_web.jobs.archive import Archive, Ending, Outcome
from mobmc_web.jobs.board import JOB_ID, Board, Job
from mobmc_web.jobs.reporting import JobStatus, finished_status, unfinished_status
from mobmc_web.jobs.store import QueueUnavailable, Store
from mobmc_web.work.kind import Data, JobKind

MAX_JOBS_PER_OWNER = 5
MAX_REQUEST_LENGTH = 4_000_000
MAX_CHUNKS = 10_000
MAX_HOURS = 6
NO_WORKER = "No worker is running, so the job has to wait. Start one with “mobmc worker”."

log = logging.getLogger("mobmc.jobs")


class Limits(NamedTuple):
    worker_timeout_seconds: float
    queue_limit: int
    job_minutes: float
    result_days: float
    results_mb: float


class JobQueue:
    """`release` is this program's version: chunks from different releases must not be mixed."""

    def __init__(self, store: Store, limits: Limits, kinds: Mapping[str, JobKind], release: str) -> None:
        self.store, self.limits, self.kinds, self.release = store, limits, kinds, release
        self.huey, self.archive = store.board, Archive(store)
        self.on_turn: Callable[[str, Task], None]  # set by the worker that serves this queue
        self._turn = self.huey.task(name="turn", context=True)(lambda job, task: self.on_turn(job, task))

    def read_board(self) -> Board:
        return Board(self.store, self.limits.worker_timeout_seconds)

    def submit(self, kind: str, request: str, owner: str) -> str:
        """The new job's id, or an InputError. `owner` is a random secret that the browser keeps."""
        if not isinstance(kind, str) or kind not in self.kinds:
            raise InputError(f"The kind of job must be one of {', '.join(self.kinds)}.")
        if not isinstance(request, str) or len(request) > MAX_REQUEST_LENGTH:
            raise InputError(f"A job's settings must be text of at most {MAX_REQUEST_LENGTH:,} characters.")
        if not _hash(owner):
            raise InputError("A job needs an owner's key of 8 to 200 characters. Reload the page.")
        try:
            return self._admit(kind, request, _hash(owner))
        except QueueUnavailable as error:
            log.error("job refused: %s", error)
            raise

    def _admit(self, kind: str, request: str, owner_hash: str) -> str:
        job_id = secrets.token_hex(12)
        board = self._board_with_room(job_id, owner_hash)
        if not 1 <= (chunks := self.kinds[kind].chunk_count(request)) <= MAX_CHUNKS:
            raise InputError(f"The job has {chunks:,} parts, and the limit is 1 to {MAX_CHUNKS:,}.")
        self.archive.trim(board.now, self.limits.results_mb * 1e6, unfinished=set(board.jobs))
        ticket = {"kind": kind, "owner_hash": owner_hash, "chunks": chunks, "submitted": board.now}
        try:
            self.archive.add_request(job_id, request, self._expiry(board.now + MAX_HOURS * 3600))
            self.huey.put(f"{job_id}/ticket", ticket | {"release": self.release})
            board = self._board_with_room(job_id, owner_hash)  # now simultaneous ones see each other
        except Exception:
            self.huey.delete(f"{job_id}/ticket")
            self.archive.remove(job_id)
            raise
        with suppress(QueueUnavailable):  # the job is in, and a worker will find it
            self.offer_turns(board)
        return job_id

    def _board_with_room(self, job_id: str, owner_hash: str) -> Board:
        board, limit = self.read_board(), self.limits.queue_limit
        owners = [job.owner_hash for job in board.line if job.id != job_id]
        if owners.count(owner_hash) >= MAX_JOBS_PER_OWNER:
            reached = f"You have reached the limit of {MAX_JOBS_PER_OWNER} unfinished jobs."
            raise InputError(f"{reached} Wait for one, or cancel it.")
        if len(owners) >= limit:
            raise InputError(f"The queue is at its limit of {limit} jobs. Try again in a few minutes.")
        return board

    def status(self, job_id: str) -> JobStatus | None:
        """None if the job is unknown or has expired."""
        if not _is_job_id(job_id):
            return None
        # In this order, a job that ends between two readings is still found whole.
        board = self.read_board()
        job = board.jobs.get(job_id)
        summary = self.summary_so_far(job) if job else None
        if job:
            self._end_if_overdue(job, board.now)
        if outcome := self.archive.outcome(job_id):
            return finished_status(outcome, board) if outcome.expires > board.now else None
        # Workers that cannot write look dead. If that is the cause, say so.
        message = "" if board.workers or not job else self.store.write_fault() or NO_WORKER
        return unfinished_status(job, board, summary, message) if job else None

    def summary_so_far(self, job: Job) -> Data | None:
        return self.store.scratch.read(f"{job.id}/summary") if job.summarized else None

    def request_of(self, job_id: str) -> str | None:
        return self.archive.request(job_id) if _is_job_id(job_id) else None

    def cancel(self, job_id: str, owner: str) -> bool:
        """False if the job is another owner's, unknown or finished."""
        job = self.read_board().jobs.get(job_id) if _is_job_id(job_id) else None
        if job is None or not hmac.compare_digest(job.owner_hash, _hash(owner)):
            return False
        is_full = self.store.write_fault()
        so_far = None if is_full else self.summary_so_far(job)
        cancelled = self.end(job, "cancelled", "The job was cancelled.", so_far)
        with suppress(QueueUnavailable):
            if cancelled and is_full:  # cancelling is how room is made, and no worker may be there to help
                self.store.results.delete(f"{job_id}/request")
                self.tidy()
            for turn in self.huey.pending():
                if turn.args == [job_id]:
                    self.huey.revoke(turn, revoke_once=True)
        return cancelled

    def end(self, job: Job, state: Ending, text: str, summary: Data | None = None, cause: str = "") -> bool:
        """Record the outcome, unless there is one. `cause` is for the log alone."""
        now = self.store.now()
        outcome = Outcome(job.kind, state, text, summary, self._expiry(now), job.release)
        if is_first := self.archive.add_outcome(job.id, outcome):
            level, why = (
                (logging.ERROR, f": {cause or repr(text)}") if state == "failed" else (logging.INFO, "")
            )
            log.log(level, "job %s (%s) %s after %.1f s%s", job.id, job.kind, state, now - job.submitted, why)
        self.huey.delete(f"{job.id}/ticket")
        return is_first

    def offer_turns(self, board: Board) -> None:
        """Keep one turn in huey's queue for each job at the front, and those not yet begun first.

        A turn holds no state. One that is lost is sent again here, and a double does no harm.
        """
        waiting = [turn.args for turn in self.huey.pending()]
        for job in board.front.values():
            if board.workers and [job.id] not in waiting and board.free_chunk(job) is not None:
                left = max(60 * self.limits.job_minutes - job.effort()[1], 0.001)
                name = f"{job.id}/{secrets.token_hex(4)}"
                self._turn(job.id, id=name, priority=int(not (job.merged or job.pulses)), timeout=left)

    def tidy(self) -> None:
        """Delete whatever ended jobs and dead workers have left, and what has expired."""
        scratch_keys = self.store.scratch.storage.list_keys()  # first, or a new job's would look abandoned
        board = self.read_board()
        for key in scratch_keys:
            if key.partition("/")[0] not in board.jobs:
                self.store.scratch.delete(key)
        for key in [*board.stale_keys, *(f"{job}/ticket" for job in board.jobs if self.archive.outcome(job))]:
            self.huey.delete(key)
        for job in board.line:
            self._end_if_overdue(job, board.now)
        self.archive.trim(board.now, self.limits.results_mb * 1e6, unfinished=set(board.jobs))
        with suppress(QueueUnavailable):  # it may need more room than the jobs do
            self.huey.storage.shrink()

    def _end_if_overdue(self, job: Job, now: float) -> None:
        if now > job.submitted + MAX_HOURS * 3600:
            self.end(job, "failed", f"The job did not finish within the limit of {MAX_HOURS} hours.")

    def _expiry(self, ended: float) -> float:
        return ended + self.limits.result_days * 86400


def _is_job_id(value: object) -> bool:
    return isinstance(value, str) and JOB_ID.fullmatch(value) is not None


def _hash(owner: object) -> str:
    """Empty for what cannot be an owner's key."""
    is_key = isinstance(owner, str) and 8 <= len(owner) <= 200
    return hashlib.sha256(str(owner).encode(errors="backslashreplace")).hexdigest() if is_key else ""
