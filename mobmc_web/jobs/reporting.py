"""What a visitor is told about a job."""

from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Literal

from mobmc_web.jobs.archive import Outcome
from mobmc_web.jobs.board import Board, Job
from mobmc_web.work.kind import Data

NO_WORKER = "No worker is running, so the job has to wait. Start one with “mobmc worker”."
FINAL_REVISION = -1


@dataclass(frozen=True)
class JobStatus:
    """A job at one moment.

    place: 1 for the next job to start; None unless the job is queued.
    progress: from 0 to 1. A job that may stop early can jump to 1.
    seconds_left: at the present pace, if every chunk is needed; None until there is a pace.
    workers: live workers on the whole queue.
    message: a sentence for the visitor, on a failure, a cancellation or a lack of workers; or empty.
    summary: the result so far, final once the job is done; None if it failed or was cancelled.
    revision: changes whenever the summary does.
    expires: when the result is deleted; None until the job ends.
    """

    state: Literal["queued", "running", "done", "failed", "cancelled"]
    kind: str
    place: int | None = None
    progress: float = 0.0
    seconds_left: float | None = None
    workers: int = 0
    message: str = ""
    summary: Data | None = None
    revision: int = 0
    expires: datetime | None = None

    @property
    def finished(self) -> bool:
        return self.state not in ("queued", "running")


def finished_status(outcome: Outcome, board: Board) -> JobStatus:
    return JobStatus(
        outcome.state,
        outcome.kind,
        progress=float(outcome.state == "done"),
        workers=len(board.workers),
        message=outcome.message,
        summary=outcome.summary,
        revision=FINAL_REVISION,
        expires=datetime.fromtimestamp(outcome.expires, UTC),
    )


def unfinished_status(job: Job, board: Board, summary: Data | None) -> JobStatus:
    waiting = [other.id for other in board.line if not _is_running(other, board)]
    running = job.id not in waiting
    return JobStatus(
        "running" if running else "queued",
        job.ticket.kind,
        place=None if running else waiting.index(job.id) + 1,
        progress=board.chunks_done(job) / job.ticket.chunks,
        seconds_left=_seconds_left(job, board) if running else None,
        workers=len(board.workers),
        message="" if board.workers else NO_WORKER,
        summary=summary,
        revision=job.progress.summarized,
    )


def _is_running(job: Job, board: Board) -> bool:
    if not (board.workers and (job.progress.merged or job.claims or job.stored)):
        return False
    return any(job is other for other in board.front) or bool(board.pulses_on(job))


def _seconds_left(job: Job, board: Board) -> float | None:
    done = board.chunks_done(job)
    if done < 0.05:
        return None
    share_of_workers = min(len(board.workers) / len(board.front), job.ticket.chunks - job.progress.merged)
    return board.seconds_spent(job) / done * (job.ticket.chunks - done) / share_of_workers
