"""A child process that runs one call at a time, and says when a call has used up its processor time."""

import importlib
import multiprocessing
import os
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import Any

import orjson

from mobmc_web.computing.calls import encode

# A reply is one of these bytes, and then its content. Nothing that a visitor sent is ever pickled.
_RESULT, _FAULT, _OVERRUN = b"R", b"F", b"O"
_TICK_SECONDS = 0.05


class CallFailed(RuntimeError):
    pass


class Child:
    def __init__(self, preload: str, niceness: int) -> None:
        """`preload` names a module to import first. On Linux that happens once, and children are forked from it."""
        self._connection, other_end = multiprocessing.Pipe()
        context: Any = multiprocessing.get_context("forkserver" if sys.platform == "linux" else "spawn")
        context.set_forkserver_preload([preload])
        self._process = context.Process(target=_serve, args=(other_end, preload), daemon=True)
        with other_end:
            self._process.start()
        self.lower_priority(niceness)

    def run(self, message: bytes, allowed_seconds: float, goes_on: Callable[[bool], bool]) -> bytes | None:
        """The result, or None if the process was ended because `goes_on(has overrun)` said no."""
        self._connection.send_bytes(b"%f %b" % (allowed_seconds, message))
        overrun = False
        while True:
            if self._connection.poll(_TICK_SECONDS):
                reply = self._connection.recv_bytes()
                if reply.startswith(_RESULT):
                    return reply[1:]
                if reply.startswith(_FAULT):
                    raise CallFailed(reply[1:].decode(errors="replace"))
                overrun = True
            if not goes_on(overrun):
                self.end()
                return None

    def lower_priority(self, niceness: int) -> None:
        with suppress(AttributeError, OSError):  # Windows has no niceness.
            os.setpriority(os.PRIO_PROCESS, self._process.pid, os.getpriority(os.PRIO_PROCESS, 0) + niceness)

    @property
    def alive(self) -> bool:
        return not self._connection.closed and self._process.is_alive()

    def end(self) -> None:
        if self.alive:
            self._process.kill()
        self._process.join()
        self._connection.close()


def _serve(connection: Connection, preload: str) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle.
    deadline: list[float] = []  # In processor time, while a call runs and has not overrun.
    sending = threading.Lock()
    threading.Thread(target=_watch, args=(connection, deadline, sending), daemon=True).start()
    importlib.import_module(preload)
    with suppress(EOFError, OSError):
        while True:
            seconds, _, message = connection.recv_bytes().partition(b" ")
            deadline.append(time.process_time() + float(seconds))
            reply = _reply_to(message)
            with sending:
                deadline.clear()
                connection.send_bytes(reply)


def _watch(connection: Connection, deadline: list[float], sending: threading.Lock) -> None:
    """Reports an overrun, and ends the process with its parent, even in mid-call."""
    parent = multiprocessing.parent_process()
    while parent is not None and parent.is_alive():
        parent.join(_TICK_SECONDS)
        with sending, suppress(OSError):
            if deadline and time.process_time() > deadline[0]:
                deadline.clear()
                connection.send_bytes(_OVERRUN)
    os._exit(0)


def _reply_to(message: bytes) -> bytes:
    try:
        module, name, argument = orjson.loads(message)
        try:
            return _RESULT + encode(getattr(importlib.import_module(module), name)(argument))
        except ValueError as error:
            return _RESULT + encode({"error": str(error)})
    except Exception as error:
        # The place, and not the text, which may quote a visitor's settings.
        place = traceback.extract_tb(error.__traceback__)[-1]
        return (
            _FAULT + f"{type(error).__name__} at {os.path.basename(place.filename)}:{place.lineno}".encode()
        )
