"""Refuses a request that is too large or malformed, before Dash spends anything on it."""

from typing import Any

import flask
import numpy as np
import orjson
from werkzeug.exceptions import (
    BadRequest,
    LengthRequired,
    RequestEntityTooLarge,
    RequestURITooLarge,
    UnsupportedMediaType,
)

from mobmc_web.ui.requests.lanes import LANE_PREFIX
from mobmc_web.ui.requests.large_files import FILE_PREFIX, MAX_FILE_BYTES

# Room for a 5 MB upload in base64 beside a few copies of a 3 MB schedule.
MAX_BODY_BYTES = 20_000_000
# Of any route.
LARGEST_BODY_BYTES = MAX_FILE_BYTES
MAX_URL_CHARACTERS = 8000
MAX_DEPTH = 32
# Parsing costs time and memory by the value, whatever the size in bytes.
MAX_VALUES = 500_000
MAX_CALLBACK_ARGUMENTS = 2000

CALLBACK_PATH = "/_dash-update-component"


def check_request() -> None:
    request = flask.request
    if len(request.full_path) > MAX_URL_CHARACTERS:
        raise RequestURITooLarge(f"The address is longer than the limit of {MAX_URL_CHARACTERS} characters.")
    if request.method == "POST" and request.path.startswith(FILE_PREFIX):
        return _check_file(request)
    if (request.content_length or 0) > MAX_BODY_BYTES:
        raise _too_large()
    if request.method == "POST" and request.path == CALLBACK_PATH:
        _check_callback(_read_json(request))
    elif request.method == "POST" and request.path.startswith(LANE_PREFIX):
        body = _read_json(request)
        if not isinstance(body, dict) or list(body) != ["request"]:
            raise BadRequest('The body must be an object with the one key "request".')
    return None


def _check_file(request: flask.Request) -> None:
    # A form on another site cannot send this type.
    if request.mimetype != "application/octet-stream" or request.content_encoding:
        raise UnsupportedMediaType("A file must be sent as uncompressed application/octet-stream.")
    if request.content_length is None:
        raise LengthRequired("A file must be sent with its length.")
    if request.content_length > MAX_FILE_BYTES:
        raise RequestEntityTooLarge(f"The file is larger than the limit of {MAX_FILE_BYTES / 1e6:g} MB.")


def _too_large() -> RequestEntityTooLarge:
    return RequestEntityTooLarge(f"The request is larger than the limit of {MAX_BODY_BYTES / 1e6:g} MB.")


def _read_json(request: flask.Request) -> Any:
    # Dash would unpack a compressed body itself, past these limits.
    if not request.is_json or request.content_encoding:
        raise UnsupportedMediaType("A callback request must be uncompressed application/json.")
    request.max_content_length = MAX_BODY_BYTES + 1  # a body that states no length is cut off there
    body = request.get_data()
    if len(body) > MAX_BODY_BYTES:
        raise _too_large()
    _check_structure(body)
    try:
        return orjson.loads(body)
    except orjson.JSONDecodeError as error:
        raise BadRequest(f"The request is not JSON with finite numbers: {error}.") from None


def _check_structure(body: bytes) -> None:
    """Bound the count and the nesting of JSON values without parsing them."""
    unescaped = body.replace(b"\\\\", b"").replace(b'\\"', b"")
    too_many = RequestEntityTooLarge(f"The request holds more than the limit of {MAX_VALUES:,} values.")
    if unescaped.count(b'"') > 4 * MAX_VALUES:
        raise too_many
    outside_strings = b"".join(unescaped.split(b'"')[::2])
    if sum(map(outside_strings.count, (b",", b"[", b"{"))) > MAX_VALUES:
        raise too_many
    not_brackets = bytes(set(range(256)) - set(b"[]{}"))
    steps = outside_strings.translate(bytes.maketrans(b"[{]}", b"\x01\x01\xff\xff"), not_brackets)
    # With more closing brackets than this, the parser stops at the first that is unmatched.
    if np.frombuffer(steps[: 2 * MAX_VALUES], np.int8).cumsum().max(initial=0) > MAX_DEPTH:
        raise BadRequest(f"The request is nested deeper than the limit of {MAX_DEPTH} levels.")


def _check_callback(body: Any) -> None:
    if not isinstance(body, dict) or not isinstance(body.get("output"), str):
        raise BadRequest("A callback request must be an object that names its output.")
    changed = body.get("changedPropIds", [])
    if not isinstance(changed, list) or not all(isinstance(name, str) for name in changed):
        raise BadRequest("A callback's changedPropIds must be a list of names.")
    count = len(changed)
    for part in ("inputs", "state", "outputs"):
        entries = body.get(part, [])
        if part == "outputs" and isinstance(entries, dict):
            entries = [entries]
        if not isinstance(entries, list):
            raise BadRequest(f"A callback's {part} must be a list.")
        for entry in entries:
            for reference in entry if isinstance(entry, list) else [entry]:
                count += 1
                if not _is_property_reference(reference):
                    raise BadRequest(f"Each of a callback's {part} must have an id and a property.")
    if count > MAX_CALLBACK_ARGUMENTS:
        raise BadRequest(f"The callback has more than the limit of {MAX_CALLBACK_ARGUMENTS} arguments.")


def _is_property_reference(value: Any) -> bool:
    return (
        isinstance(value, dict)
        and isinstance(value.get("id"), str | dict)
        and isinstance(value.get("property"), str)
    )
