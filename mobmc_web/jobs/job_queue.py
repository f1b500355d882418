"""The life of a job, from submission to expiry. The web server and the workers share this."""

import hashlib
import hmac
import logging
import re
import secrets
from collections.abc import Callable, Mapping
from contextlib import suppress

from mobmc_web.jobs.archive import Archive, Ending, Outcome
from mobmc_web.jobs.board import Board, Job, Ticket
from mobmc_web.jobs.errors import JobRefused, QueueUnavailable
from mobmc_web.jobs.reporting import JobStatus, finished_status, unfinished_status
from mobmc_web.jobs.store import Store
from mobmc_web.serving.settings import Settings
from mobmc_web.work.kind import Data, JobKind

MAX_JOBS_PER_OWNER = 5
MAX_REQUEST_CHARACTERS = 4_000_000
MAX_CHUNKS = 10_000
MAX_HOURS_UNFINISHED = 6

log = logging.getLogger("mobmc.jobs")


class JobQueue:
    """`release` is this program's version: chunks from different releases must not be mixed."""

    def __init__(self, settings: Settings, kinds: Mapping[str, JobKind], release: str) -> None:
        self.settings = settings
        self.kinds = kinds
        self.release = release
        self.store = Store(settings)
        self.archive = Archive(self.store)
        self.huey = self.store.task_queue()
        self.on_turn: Callable[[str], None] | None = None  # set by the worker that serves this queue
        self._enqueue_turn = self.huey.task(name="turn")(self._take_turn)

    def read_board(self) -> Board:
        return Board(self.store, self.settings.worker_timeout_seconds)

    def submit(self, kind: str, request: str, owner: str) -> str:
        if not isinstance(kind, str) or kind not in self.kinds:
            raise JobRefused(f"The kind of job must be one of {', '.join(self.kinds)}.")
        if not isinstance(request, str) or len(request) > MAX_REQUEST_CHARACTERS:
            raise JobRefused(
                f"A job's settings must be text of at most {MAX_REQUEST_CHARACTERS:,} characters."
            )
        if not _is_owner(owner):
            raise JobRefused("A job needs an owner's key of 8 to 200 characters. Reload the page.")
        try:
            return self._admit(kind, request, _hash(owner))
        except QueueUnavailable as error:
            log.error("job refused: %s", error)
            raise JobRefused(str(error)) from error

    def _admit(self, kind: str, request: str, owner_hash: str) -> str:
        board = self.read_board()
        self._check_room(board, owner_hash)
        ticket = Ticket(kind, owner_hash, self._count_chunks(kind, request), board.now, self.release)
        job_id = secrets.token_hex(12)
        self._trim(board)
        self.archive.add_request(job_id, request, self._expiry(_deadline(ticket)))
        try:
            self.store.board.put(f"{job_id}/ticket", vars(ticket))
            # Count again, now that simultaneous submissions can see each other.
            board = self.read_board()
            self._check_room(board, owner_hash, besides=job_id)
        except (JobRefused, QueueUnavailable):
            self.store.board.delete(f"{job_id}/ticket")
            self.archive.remove(job_id)
            raise
        with suppress(QueueUnavailable):  # the job is in, and an idle worker will find it
            self.offer_turns(board)
        return job_id

    def _check_room(self, board: Board, owner_hash: str, besides: str = "") -> None:
        others = [job.ticket for job in board.jobs.values() if job.id != besides]
        if sum(ticket.owner_hash == owner_hash for ticket in others) >= MAX_JOBS_PER_OWNER:
            raise JobRefused(
                f"You have reached the limit of {MAX_JOBS_PER_OWNER} unfinished jobs. "
                "Wait for one, or cancel it."
            )
        if len(others) >= self.settings.queue_limit:
            raise JobRefused(
                f"The queue is at its limit of {self.settings.queue_limit} jobs. Try again in a few minutes."
            )

    def _count_chunks(self, kind: str, request: str) -> int:
        try:
            chunks = self.kinds[kind].chunk_count(request)
        except ValueError as error:
            raise JobRefused(str(error)) from error
        if not 1 <= chunks <= MAX_CHUNKS:
            raise JobRefused(f"The job has {chunks:,} parts, and the limit is 1 to {MAX_CHUNKS:,}.")
        return chunks

    def status(self, job_id: str) -> JobStatus | None:
        if not _is_job_id(job_id):
            return None
        # In this order, a job that ends between two readings is still found whole.
        board = self.read_board()
        job = board.jobs.get(job_id)
        summary = self.store.scratch.get(f"{job_id}/summary") if job and job.progress.summarized else None
        if outcome := self.archive.outcome(job_id):
            return finished_status(outcome, board) if outcome.expires > board.now else None
        if job is None:
            return None
        if self._end_if_overdue(job, board.now):
            return self.status(job_id)
        if not board.workers:
            # Workers that cannot write look dead. If that is the cause, say so.
            self.store.check_writable()
        return unfinished_status(job, board, summary)

    def request_of(self, job_id: str) -> str | None:
        return self.archive.request(job_id) if _is_job_id(job_id) else None

    def cancel(self, job_id: str, owner: str) -> bool:
        if not (_is_job_id(job_id) and _is_owner(owner)):
            return False
        job = self.read_board().jobs.get(job_id)
        if job is None or not hmac.compare_digest(job.ticket.owner_hash, _hash(owner)):
            return False
        return self.end(job, "cancelled", "The job was cancelled.")

    def end(
        self, job: Job, state: Ending, message: str = "", summary: Data | None = None, cause: str = ""
    ) -> bool:
        """Record the outcome, unless there is one. `cause` is for the log alone."""
        now = self.store.now()
        outcome = Outcome(job.ticket.kind, state, message, summary, self._expiry(now), job.ticket.release)
        is_first = self.archive.add_outcome(job.id, outcome)
        if is_first:
            level = logging.ERROR if state == "failed" else logging.INFO
            reason = f": {cause or message!r}" if state == "failed" else ""
            elapsed = now - job.ticket.submitted
            log.log(level, "job %s (%s) %s after %.1f s%s", job.id, job.ticket.kind, state, elapsed, reason)
        self.store.board.delete(f"{job.id}/ticket")
        return is_first

    def offer_turns(self, board: Board) -> None:
        """Once huey's queue has drained, give each job at the front a turn at one more chunk.

        A message holds no state. One that is lost is sent again here, and a double does no harm.
        """
        ready = [job for job in board.front if board.free_chunk(job) is not None]
        if ready and not self.huey.pending_count():
            for job in ready:
                self._enqueue_turn(job.id)

    def _take_turn(self, job_id: str) -> None:
        if self.on_turn and _is_job_id(job_id):
            self.on_turn(job_id)

    def tidy(self) -> None:
        """Delete whatever ended jobs and dead workers have left, and what has expired."""
        # Listed before the board is read, so that a new job's chunks cannot look abandoned.
        scratch_keys = self.store.scratch.list_keys()
        board = self.read_board()
        for key in scratch_keys:
            if key.partition("/")[0] not in board.jobs:
                self.store.scratch.delete(key)
        for key in board.stale_keys:
            self.store.board.delete(key)
        for job in board.jobs.values():
            if self.archive.has_outcome(job.id):
                self.store.board.delete(f"{job.id}/ticket")
            else:
                self._end_if_overdue(job, board.now)
        self._trim(board)

    def _trim(self, board: Board) -> None:
        self.archive.trim(board.now, self.settings.results_mb * 1e6, unfinished=set(board.jobs))

    def _end_if_overdue(self, job: Job, now: float) -> bool:
        overdue = now > _deadline(job.ticket)
        if overdue:
            self.end(
                job, "failed", f"The job did not finish within the limit of {MAX_HOURS_UNFINISHED} hours."
            )
        return overdue

    def _expiry(self, ended: float) -> float:
        return ended + self.settings.result_days * 86400


def _deadline(ticket: Ticket) -> float:
    return ticket.submitted + MAX_HOURS_UNFINISHED * 3600


def _is_job_id(value: object) -> bool:
    return isinstance(value, str) and re.fullmatch("[0-9a-f]{24}", value) is not None


def _is_owner(value: object) -> bool:
    return isinstance(value, str) and 8 <= len(value) <= 200


def _hash(owner: str) -> str:
    return hashlib.sha256(owner.encode(errors="backslashreplace")).hexdigest()
