"""A child process that runs one call at a time, and says when a call has used up its processor time."""

import _thread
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
from types import FrameType
from typing import Any

import orjson

from mobmc_web.computing.calls import encode
from mobmc_web.work.faults import is_users_mistake, traceback_of

START_METHOD = "forkserver" if sys.platform == "linux" else "spawn"
# A reply is one of these bytes, and then its content. Nothing that a visitor sent is ever pickled.
_READY, _TAKEN, _RESULT, _FAULT, _OVERRUN, _INTERRUPTED = b"Y", b"T", b"R", b"F", b"O", b"I"
_TICK_SECONDS = 0.05


class CallFailed(RuntimeError):
    """A fault of mobmc's own, or of its process."""


class Child:
    def __init__(self, preload: str, start_method: str) -> None:
        """`preload` names a module to import first. A fork server does that once, for all its children."""
        self._connection, other_end = multiprocessing.Pipe()
        interruptions, self._interruptions = multiprocessing.Pipe(duplex=False)
        self._calls = 0
        context: Any = multiprocessing.get_context(start_method)
        context.set_forkserver_preload([preload])
        self._process = context.Process(target=_serve, args=(other_end, interruptions, preload), daemon=True)
        with other_end, interruptions:
            self._process.start()

    def loads(self, goes_on: Callable[[], bool]) -> bool:
        """Waits until it can take a call. False if it dies first, or if `goes_on()` says no."""
        with suppress(EOFError, OSError):
            while goes_on():
                if self._connection.poll(_TICK_SECONDS):
                    return self._connection.recv_bytes() == _READY
        return False

    def run(self, message: bytes, allowed_seconds: float, goes_on: Callable[[bool], bool]) -> bytes | None:
        """The result. None after `interrupt`, or if the process was ended as `goes_on(has overrun)` said no."""
        self._calls += 1
        try:
            self._connection.send_bytes(b"%d %f %b" % (self._calls, allowed_seconds, message))
            self._connection.recv_bytes()
        except (EOFError, OSError):  # It died before it took the call, which another child can still answer.
            self.end()
            return None
        overrun = False
        while True:
            if self._connection.poll(_TICK_SECONDS):
                reply = self._connection.recv_bytes()
                if reply.startswith(_RESULT):
                    return reply[1:]
                if reply.startswith(_FAULT):
                    raise CallFailed(reply[1:].decode(errors="replace"))
                if reply == _INTERRUPTED:
                    return None
                overrun = True
            if not goes_on(overrun):
                self.end()
                return None

    def interrupt(self) -> None:
        """Ends the call and keeps the process. As with Ctrl-C, compiled code has to return first."""
        with suppress(OSError):
            self._interruptions.send_bytes(b"%d" % self._calls)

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
        self._interruptions.close()


class _Interrupted(BaseException):
    pass


class _Calls:
    """Runs calls in the child's main thread, where a signal's handler can end one. They are numbered from 1."""

    def __init__(self) -> None:
        self.running: int | None = None
        self.unwanted = 0
        signal.signal(signal.SIGINT, self._on_signal)

    def reply_to(self, number: int, message: bytes) -> bytes:
        with suppress(_Interrupted):
            self.running = number
            reply = _reply_to(message)
            # A library may have caught the interruption, and made a wrong reply of it.
            is_whole, self.running = self.running is not None, None
            if is_whole:
                return reply
        return _INTERRUPTED

    def _on_signal(self, _: int, frame: FrameType | None) -> None:
        """A real Ctrl-C is the parent's to handle. A module that is left half imported may never load again."""
        files = (each.f_code.co_filename for each, _ in traceback.walk_stack(frame))
        if self.running == self.unwanted and not any("importlib._bootstrap" in file for file in files):
            self.running = None
            raise _Interrupted


def _serve(connection: Connection, interruptions: Connection, preload: str) -> None:
    calls = _Calls()
    deadline: list[float] = []  # In processor time, while a call runs and has not overrun.
    sending = threading.Lock()
    threading.Thread(
        target=_watch, args=(connection, interruptions, calls, deadline, sending), daemon=True
    ).start()
    importlib.import_module(preload)
    with suppress(EOFError, OSError):
        connection.send_bytes(_READY)
        while True:
            number, seconds, message = connection.recv_bytes().split(b" ", 2)
            connection.send_bytes(_TAKEN)
            deadline.append(time.process_time() + float(seconds))
            reply = calls.reply_to(int(number), message)
            with sending:
                deadline.clear()
                connection.send_bytes(reply)


def _watch(
    connection: Connection,
    interruptions: Connection,
    calls: _Calls,
    deadline: list[float],
    sending: threading.Lock,
) -> None:
    """Reports an overrun, passes on an interruption, and ends the process with its parent, even in mid-call."""
    parent = multiprocessing.parent_process()
    with suppress(EOFError, OSError):
        while parent is not None and parent.is_alive():
            if interruptions.poll(_TICK_SECONDS):
                calls.unwanted = int(interruptions.recv_bytes())
            if calls.running == calls.unwanted:
                _thread.interrupt_main()
            with sending:
                if deadline and time.process_time() > deadline[0]:
                    deadline.clear()
                    connection.send_bytes(_OVERRUN)
    os._exit(0)


def _reply_to(message: bytes) -> bytes:
    try:
        module, name, argument = orjson.loads(message)
        return _RESULT + encode(getattr(importlib.import_module(module), name)(argument))
    except Exception as error:
        if is_users_mistake(error):
            return _RESULT + encode({"error": str(error).encode(errors="replace").decode()})
        # Without its text, which may quote a visitor's settings.
        return _FAULT + f"{type(error).__name__}\n{traceback_of(error)}".encode(errors="replace")
