"""A file too large for a lane. It is the body of a request, and the reply is a stream of JSON lines.

The lines tell the progress and any result so far, and the last is the result. The file lies in a temporary
folder until then. The field `second` gives the length of a second file, at the body's end.
"""

import secrets
import shutil
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, suppress
from pathlib import Path

import flask

from mobmc_core import InputError
from mobmc_web.computing import Call, Pending
from mobmc_web.computing.calls import encode
from mobmc_web.computing.child import CallFailed
from mobmc_web.ui.requests.computed import dispatcher
from mobmc_web.ui.requests.lanes import Handler, Message
from mobmc_web.work.faults import OUR_FAULT

FILE_PREFIX = "/file/"
MAX_FILE_BYTES = 250_000_000
_LARGE_BYTES = 10_000_000
_MOST_LARGE, _MOST_SMALL = 2, 32  # at once: a large one can take 1 GB to read
_BUSY = "The server is reading other files. Try again in a few seconds."
_FAILED = f"The reading stopped for lack of memory, or on {OUR_FAULT}. The server's log has the details."

_room = {True: threading.Semaphore(_MOST_LARGE), False: threading.Semaphore(_MOST_SMALL)}


def add_file_route(server: flask.Flask, name: str, handler: Handler) -> None:
    """The handler runs in a computing process. It gets the address's fields, and the file's "path"."""
    server.add_url_rule(FILE_PREFIX + name, f"file-{name}", lambda: _receive(handler), methods=["POST"])


def progress_of(request: Message) -> Callable[[float], None]:
    """For a handler to tell how much of its file it has read."""

    def tell(share: float) -> None:
        with suppress(OSError):
            Path(request["path"]).with_name("progress").write_text(f"{share:.3f}")

    return tell


def tell_so_far(request: Message, result: Message) -> None:
    """For a handler whose later parts take seconds, so that the page need not wait for them."""
    with suppress(OSError):
        (written := Path(request["path"]).with_name("writing")).write_bytes(encode(result))
        written.replace(written.with_name("so-far"))


def second_file(request: Message) -> Path | None:
    """Splits the second file off the first, if there is one."""
    if "second" not in request:
        return None
    first = Path(request["path"])
    second = first.with_name("second")
    if not second.exists():
        length, size = request["second"], first.stat().st_size
        if not (length.isdecimal() and len(length) < 12 and int(length) <= size):
            raise InputError("The second file did not arrive whole.")
        with first.open("r+b") as body, second.open("wb") as file:
            body.seek(size - int(length))
            shutil.copyfileobj(body, file)
            body.truncate(size - int(length))
    return second


def _receive(handler: Handler) -> flask.Response:
    request, room = flask.request, _room[(flask.request.content_length or 0) > _LARGE_BYTES]
    if not room.acquire(blocking=False):
        return flask.Response(encode({"error": _BUSY}), mimetype="application/x-ndjson")
    with ExitStack() as cleanup:
        cleanup.callback(room.release)
        folder = Path(
            cleanup.enter_context(tempfile.TemporaryDirectory(prefix="mobmc-", ignore_cleanup_errors=True))
        )
        with (folder / "upload").open("wb") as file:
            shutil.copyfileobj(request.stream, file)
        call = Call(handler, request.args.to_dict() | {"path": str(folder / "upload")})
        # The header keeps nginx from holding the lines back.
        reply = flask.Response(
            _lines(call, folder), mimetype="application/x-ndjson", headers={"X-Accel-Buffering": "no"}
        )
        reply.call_on_close(cleanup.pop_all().close)
    return reply


def _lines(call: Call, folder: Path) -> Iterator[bytes]:
    visitor, share = secrets.token_hex(8), 0.0
    try:
        while isinstance(reply := dispatcher().ask(call, visitor), Pending):
            with suppress(OSError, ValueError):
                share = float((folder / "progress").read_text())
            with suppress(OSError):
                taken = (folder / "so-far").replace(folder / "taken")
                yield b'{"progress":1,"soFar":' + taken.read_bytes() + b"}\n"
            yield encode({"progress": share}) + b"\n"
            time.sleep(0.05)
    except CallFailed:
        reply = {"error": _FAILED}
    yield encode(reply)
