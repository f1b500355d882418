"""Long computations, run by worker processes. These functions are all that the pages need."""

import os
from functools import lru_cache

from mobmc_web.jobs.errors import JobRefused, QueueUnavailable
from mobmc_web.jobs.job_queue import JobQueue
from mobmc_web.jobs.reporting import JobStatus
from mobmc_web.serving.settings import Settings, load_settings
from mobmc_web.work.kind import JobKind

__all__ = [
    "JobKind",
    "JobRefused",
    "JobStatus",
    "QueueUnavailable",
    "cancel",
    "open_queue",
    "request_of",
    "status",
    "submit",
]


def open_queue(settings: Settings) -> JobQueue:
    """This process's queue of the app's own kinds of job."""
    return _queue_of_process(settings, os.getpid())


@lru_cache(maxsize=4)
def _queue_of_process(settings: Settings, pid: int) -> JobQueue:
    # Keyed by process because a connection must not cross a fork. The kinds import this package.
    from mobmc_core._version import __version__
    from mobmc_web.topics.registry import JOB_KINDS

    return JobQueue(settings, JOB_KINDS, __version__)


def submit(kind: str, request: str, owner: str) -> str:
    """Queue a job and return its id, or raise JobRefused, which names the limit or the fault.

    `owner` is a random secret of 8 to 200 characters that the browser keeps. Only its hash is stored.
    """
    return open_queue(load_settings()).submit(kind, request, owner)


def status(job_id: str) -> JobStatus | None:
    """The job now, or None if it is unknown or has expired. Raises QueueUnavailable."""
    return open_queue(load_settings()).status(job_id)


def request_of(job_id: str) -> str | None:
    """The request that the job was submitted with, or None. Raises QueueUnavailable."""
    return open_queue(load_settings()).request_of(job_id)


def cancel(job_id: str, owner: str) -> bool:
    """Stop the job. False if it is another owner's, unknown or finished. Raises QueueUnavailable."""
    return open_queue(load_settings()).cancel(job_id, owner)
