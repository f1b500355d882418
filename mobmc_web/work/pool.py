"""The engine for this machine's cores: the standard library's process pool."""

import multiprocessing
import os
import signal
import sys
import threading
import time
from collections.abc import Generator, Iterator
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from dataclasses import dataclass
from multiprocessing.connection import Connection, wait
from typing import Any

from mobmc_web.work.engine import EngineError, Finished, ThisProcess, attempt, in_flight, one_thread
from mobmc_web.work.kind import Data, JobKind, Tick
from mobmc_web.work.machine import can_fork_after_loading, usable_cores
from mobmc_web.work.windows_job import take_children_along

# Work shorter than this does not repay starting workers. A spawned one must load NumPy and SciPy anew.
WORTH_SECONDS = {"fork": 0.3, "spawn": 3.0}
_MOST_ON_WINDOWS = 61  # the standard library's limit


class _WorthSharing(BaseException):
    """Not an Exception, so that a kind's own handlers let it through."""


@dataclass(frozen=True)
class Pool:
    """`workers` processes. With None, all usable cores, once the work has proved long enough."""

    workers: int | None = None

    def chunks(self, kind: JobKind, request: str, indices: range, tick: Tick) -> Finished:
        method = "fork" if can_fork_after_loading() else "spawn"
        workers = self.workers or usable_cores()
        if self.workers is None and workers > 1:
            indices = yield from _while_quick(kind, request, indices, tick, WORTH_SECONDS[method])
        workers = min(workers, len(indices), _MOST_ON_WINDOWS if sys.platform == "win32" else workers)
        if workers > 1:
            yield from _shared(kind, request, indices, tick, workers, method)
        else:
            yield from ThisProcess().chunks(kind, request, indices, tick)


def _while_quick(
    kind: JobKind, request: str, indices: range, tick: Tick, worth_seconds: float
) -> Generator[tuple[int, Data | Exception], None, range]:
    """Run chunks here until the rest are worth sharing, and return the rest."""
    began, done = time.monotonic(), 0

    def look_ahead(fraction: float) -> None:
        tick(fraction)
        spent, left = time.monotonic() - began, len(indices) - done
        # The chunk in hand is given up: it is pure, so a worker can begin it again.
        if left > 1 and spent > worth_seconds / 2 and spent * left > worth_seconds * (done + fraction):
            raise _WorthSharing

    try:
        for index in indices:
            look_ahead(0.0)
            yield index, attempt(kind, request, index, look_ahead)
            done += 1
    except _WorthSharing:
        pass
    return indices[done:]


def _shared(kind: JobKind, request: str, indices: range, tick: Tick, workers: int, method: str) -> Finished:
    take_children_along()
    context = multiprocessing.get_context(method)
    lifeline, held_end = context.Pipe(duplex=False)
    executor = ProcessPoolExecutor(workers, context, _begin, (kind, request, lifeline, held_end))

    def submit(index: int) -> Future[Any]:
        with _deaf_to_ctrl_c():
            return executor.submit(_run_chunk, index)

    try:
        yield from in_flight(submit, indices, lambda: 2 * workers, tick)
    except BrokenProcessPool:
        raise EngineError("a worker process died, perhaps for lack of memory. Try fewer --workers") from None
    finally:
        held_end.close()
        executor.shutdown()
        lifeline.close()


@contextmanager
def _deaf_to_ctrl_c() -> Iterator[None]:
    """A worker that starts meanwhile inherits this, or Ctrl-C would make it print a traceback as it loads."""
    if sys.platform == "win32":
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


# The rest runs in a worker. The work is sent to it once, since a request can be long.
_work: tuple[JobKind, str]
_computing = threading.Event()


def _begin(kind: JobKind, request: str, lifeline: Connection, held_end: Connection) -> None:
    global _work
    _work = kind, request
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    held_end.close()
    threading.Thread(target=_exit_when_let_go, args=(lifeline,), daemon=True).start()
    one_thread()


def _exit_when_let_go(lifeline: Connection) -> None:
    """The pipe closes when the command has what it needs, and also however the command ends."""
    wait([lifeline])
    _computing.wait(1.0)  # not in the middle of sending a result, whose rest the pool would wait for
    os._exit(0)


def _run_chunk(index: int) -> Data | Exception:
    _computing.set()
    try:
        return attempt(*_work, index)
    finally:
        _computing.clear()
