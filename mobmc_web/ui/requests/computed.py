"""Requests that take computing, which child processes do."""

import os
import secrets
import threading
import time
from dataclasses import asdict

from mobmc_web.computing import Call, Dispatcher, Pending
from mobmc_web.ui.requests.lanes import Handler, Message, field
from mobmc_web.work.machine import usable_cores

_MOST_CORES = 4
_options = {"cores": 1, "niceness": 0}
_starting = threading.Lock()
_dispatchers: dict[int, Dispatcher] = {}  # By process, since threads do not cross a fork.


def configure(web_processes: int, niceness: int) -> None:
    _options.update(cores=max(min(usable_cores(), _MOST_CORES) // web_processes, 1), niceness=niceness)


def dispatcher() -> Dispatcher:
    """This process's own. The first call starts it."""
    with _starting:
        if os.getpid() not in _dispatchers:
            _dispatchers[os.getpid()] = Dispatcher("mobmc_web.ui.requests.warm_start", **_options)
        return _dispatchers[os.getpid()]


def result_of(call: Call, request: Message) -> Message:
    """A request that names its `visitor` may get {"pending": …}, and then asks again. Any other waits."""
    visitor = field(request, "visitor", str, "")[:64]
    while isinstance(reply := dispatcher().ask(call, visitor or secrets.token_hex(8)), Pending):
        if visitor:
            return {"pending": asdict(reply)}
        time.sleep(0.02)
    return reply


def computed(handler: Handler) -> Handler:
    """The same lane, run in a child. The handler's reply must depend on the request alone."""
    return lambda request: result_of(
        Call(handler, {k: v for k, v in request.items() if k != "visitor"}), request
    )
