"""Starting, following and cancelling the worker's jobs."""

import flask

from mobmc_core import InputError
from mobmc_web.jobs import JobQueue, JobStatus
from mobmc_web.results import Answer
from mobmc_web.results.figures import answer_view
from mobmc_web.results.formatting import duration
from mobmc_web.results.units import in_chosen_amounts
from mobmc_web.scenario import Scenario
from mobmc_web.ui.requests.lanes import Message, display_of, field

# A part of a simulation is no verdict.
_ENDED_EARLY = ("failed", "cancelled")


def hand_queue_to(server: flask.Flask, queue: JobQueue) -> None:
    server.extensions[__name__] = queue


def _queue() -> JobQueue:
    return flask.current_app.extensions[__name__]


def result_of(job_id: str, like: Scenario) -> Answer:
    """The job's result so far, which is empty if it has none."""
    status = _queue().status(job_id)
    return _answer_of(status, like) if status else Answer()


def _answer_of(status: JobStatus, like: Scenario | None) -> Answer:
    """A result is stored in molecules, and shown `like` the page that asks."""
    answer = Answer.from_data(status.summary) if status.summary else Answer()
    return in_chosen_amounts(answer, like) if like else answer


def handle(request: Message) -> Message:
    action = field(request, "action", str)
    if action == "start":
        kind, query, owner = (field(request, name, str) for name in ("kind", "query", "owner"))
        return {"id": _queue().submit(kind, query, owner)}
    if action == "cancel":
        return {"cancelled": _queue().cancel(field(request, "id", str), field(request, "owner", str))}
    if action == "status":
        return _status(field(request, "id", str), request)
    raise InputError("The action must be start, cancel or status.")


def _status(job_id: str, request: Message) -> Message:
    status = _queue().status(job_id)
    if status is None:
        return {
            "state": "failed",
            "text": "This job is unknown here, or its result has expired. Run it again.",
        }
    reply = status_view(status)
    if request.get("withQuery"):
        reply["query"] = _queue().request_of(job_id)
    if status.summary and status.revision != request.get("revision") and status.state not in _ENDED_EARLY:
        reply["answer"] = answer_view(_answer_of(status, display_of(request)))
    return reply


def job_of(job_id: str) -> tuple[JobStatus, str] | None:
    """A job's status and request."""
    status, request = _queue().status(job_id), _queue().request_of(job_id)
    return (status, request) if status and request else None


def status_view(status: JobStatus) -> Message:
    return {
        "state": status.state,
        "progress": status.progress,
        "revision": status.revision,
        "text": _in_words(status),
    }


def _in_words(status: JobStatus) -> str:
    if status.state == "queued":
        return f"Waiting: place {status.place} in the queue. {status.message}"
    if status.state == "running":
        left = "" if status.seconds_left is None else f", about {_time_left(status.seconds_left)} left"
        return f"Running: {status.progress:.0%} done{left}. {status.message}"
    if status.state == "done":
        return f"Finished. This page's link brings the result back until {status.expires:%Y-%m-%d %H:%M} UTC."
    return status.message or f"The job {'was cancelled' if status.state == 'cancelled' else 'failed'}."


def _time_left(seconds: float) -> str:
    return f"{max(seconds, 1):.0f} s" if seconds < 1200 else duration(seconds)
