"""What a visitor is told about a job."""

from dataclasses import dataclass, replace
from datetime import UTC, datetime
from typing import Literal

from mobmc_web.jobs.archive import Outcome
from mobmc_web.jobs.board import Board, Job
from mobmc_web.work.kind import Data


@dataclass(frozen=True)
class JobStatus:
    state: Literal["queued", "running", "done", "failed", "cancelled"]
    kind: str
    message: str  # for the visitor, on a failure, a cancellation or a lack of workers; or empty
    summary: Data | None  # the result so far, which a job that is cancelled or runs out of time keeps
    revision: int  # changes whenever the summary does; -1 at the end
    workers: int  # live ones, on the whole queue
    progress: float = 0.0  # from 0 to 1; a job that may stop early can jump to 1
    place: int | None = None  # of a queued job: 1 for the next to start
    seconds_left: float | None = None  # at the present pace, if every chunk is needed
    expires: datetime | None = None  # when a finished job is deleted


def finished_status(outcome: Outcome, board: Board) -> JobStatus:
    state, expires = outcome.state, datetime.fromtimestamp(outcome.expires, UTC)
    status = JobStatus(state, outcome.kind, outcome.message, outcome.summary, -1, board.workers)
    return replace(status, progress=float(state == "done"), expires=expires)


def unfinished_status(job: Job, board: Board, summary: Data | None, message: str) -> JobStatus:
    done, seconds = job.effort()
    status = JobStatus("queued", job.kind, message, summary, job.summarized, board.workers, done / job.chunks)
    begun = [each for each in board.front.values() if board.workers and (each.merged or each.stored)]
    waiting = [each for each in board.line if not each.pulses and each not in begun]
    if job in waiting:
        return replace(status, place=waiting.index(job) + 1)
    share_of_workers = min(board.workers / len(board.front), job.chunks - job.merged)
    left = seconds / done * (job.chunks - done) / share_of_workers if done >= 0.05 else None
    return replace(status, state="running", seconds_left=left)
