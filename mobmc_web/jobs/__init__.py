"""The dashboard's engine: a queue of jobs on huey. It is handed its settings and its kinds of work."""

from mobmc_web.jobs.job_queue import JobQueue, Limits
from mobmc_web.jobs.reporting import JobStatus
from mobmc_web.jobs.store import QueueUnavailable, Store

__all__ = ["JobQueue", "JobStatus", "Limits", "QueueUnavailable", "Store"]
