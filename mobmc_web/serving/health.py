"""/healthz: the state of the web server and of the queue."""

import flask

from mobmc_web.jobs import QueueUnavailable
from mobmc_web.serving.queue import open_queue
from mobmc_web.serving.settings import Settings


def health_response(settings: Settings) -> flask.Response:
    """200 whenever pages are served, since they work without the queue; with ?strict, only if all is well."""
    queue = _queue_health(settings)
    healthy = queue["status"] == "ok"
    response = flask.jsonify(status="ok" if healthy else "degraded", web={"status": "ok"}, queue=queue)
    response.status_code = 503 if "strict" in flask.request.args and not healthy else 200
    response.cache_control.no_store = True
    return response


def _queue_health(settings: Settings) -> dict[str, str | int]:
    backend = "redis" if settings.redis_url else "sqlite"
    queue = open_queue(settings)
    try:
        if fault := queue.store.write_fault():
            raise QueueUnavailable(fault)
        board = queue.read_board()
    except QueueUnavailable as error:
        return {"status": "unavailable", "backend": backend, "message": str(error)}
    return {
        "status": "ok" if board.workers else "no workers",
        "backend": backend,
        "workers": board.workers,
        "jobs": len(board.jobs),
        "limit": settings.queue_limit,
    }
