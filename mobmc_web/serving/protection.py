"""Fits a Flask server for visitors: health, headers, limits, plain errors and the path prefix."""

import logging
import traceback
from collections.abc import Callable, Iterable
from typing import Any
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

import flask
from dash.exceptions import DependencyException, InvalidCallbackReturnValue
from werkzeug.exceptions import HTTPException

from mobmc_web.serving.health import health_response
from mobmc_web.serving.logs import configure_logging
from mobmc_web.serving.request_limits import CALLBACK_PATH, check_request
from mobmc_web.serving.settings import Settings
from mobmc_web.work.faults import OUR_FAULT, describe

HEADERS = {
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "SAMEORIGIN",
    "Referrer-Policy": "strict-origin",  # an address holds the settings, and may be long
    "Cross-Origin-Opener-Policy": "same-origin",
    "Permissions-Policy": "camera=(), microphone=(), geolocation=()",
}

log = logging.getLogger("mobmc.serving")


def protect(
    server: flask.Flask,
    settings: Settings,
    script_hashes: Iterable[str] | Callable[[], Iterable[str]] = (),
) -> None:
    """Add /healthz, security headers, request limits and plain error pages to `server`.

    `script_hashes` lets inline scripts run. Pass `app.csp_hashes` uncalled, because Dash adds
    scripts of its own at the first request. Routes belong at "/", whatever the path prefix.
    """
    configure_logging()
    fixed_hashes = () if callable(script_hashes) else tuple(script_hashes)

    def add_headers(response: flask.Response) -> flask.Response:
        hashes = script_hashes() if callable(script_hashes) else fixed_hashes
        response.headers.update(HEADERS)
        response.headers["Content-Security-Policy"] = _content_policy(hashes)
        return response

    server.add_url_rule("/healthz", "healthz", lambda: health_response(settings))
    server.before_request(check_request)
    server.after_request(add_headers)
    server.register_error_handler(HTTPException, _explain_refusal)
    server.register_error_handler(DependencyException, lambda _: _plain("There is no such file.", 404))
    if not settings.debug:
        server.register_error_handler(Exception, _explain_failure)
    server.wsgi_app = _under_prefix(server.wsgi_app, settings.path_prefix)  # type: ignore[method-assign]


def _content_policy(script_hashes: Iterable[str]) -> str:
    return "; ".join(
        [
            "default-src 'self'",
            " ".join(["script-src 'self'", *dict.fromkeys(script_hashes)]),
            # Dash, Plotly and MathJax all write styles into the page.
            "style-src 'self' 'unsafe-inline'",
            # Plotly draws a picture for download through a blob.
            "img-src 'self' data: blob:",
            "font-src 'self' data:",
            "object-src 'none'",
            "base-uri 'self'",
            "form-action 'self'",
            "frame-ancestors 'self'",
        ]
    )


def _plain(text: str, status: int) -> flask.Response:
    return flask.Response(f"{text}\n", status, mimetype="text/plain")


def _explain_refusal(error: HTTPException) -> flask.Response:
    response = _plain(error.description or error.name, error.code or 400)
    response.headers.extend((name, value) for name, value in error.get_headers() if name != "Content-Type")
    return response


def _explain_failure(error: Exception) -> flask.Response:
    if flask.request.path == CALLBACK_PATH and not _reached_callback(error):
        log.warning("refused a callback request: %.300r", error)
        return _plain("The request matches no callback of this app. Reload the page.", 400)
    log.error("%s %.100r failed: %s", flask.request.method, flask.request.path, describe(error))
    return _plain(f"The request failed on {OUR_FAULT}. The server's log has the details.", 500)


def _reached_callback(error: Exception) -> bool:
    """Whether the fault is the app's: Dash got as far as calling it, or as reading its answer."""
    calls = {frame.f_code.co_name for frame, _ in traceback.walk_tb(error.__traceback__)}
    return "_invoke_callback" in calls or isinstance(error, InvalidCallbackReturnValue)


def _under_prefix(application: WSGIApplication, path_prefix: str) -> Any:
    """Answer with or without the prefix, since some proxies strip it and some pass it on."""
    prefix = path_prefix.rstrip("/")

    def route(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        path = environ.get("PATH_INFO", "")
        if path == prefix:
            query = environ.get("QUERY_STRING")
            return flask.redirect(path_prefix + (f"?{query}" if query else ""))(environ, start_response)
        environ["SCRIPT_NAME"] = prefix
        if path.startswith(path_prefix):
            environ["PATH_INFO"] = path.removeprefix(prefix)
        return application(environ, start_response)

    return route if prefix else application
