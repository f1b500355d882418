"""Running work to its end, and what that asks of an engine."""

from collections.abc import Callable, Generator, Iterable
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import AbstractContextManager, closing
from functools import cache
from itertools import islice
from typing import Any, Protocol

from mobmc_web.work.kind import Data, JobKind, Tick

# Each chunk's number, with its data or with what it raised, in the order of finishing.
Finished = Generator[tuple[int, Data | Exception], None, None]

_WAKE_SECONDS = 0.2


class EngineError(OSError):
    """The engine failed, and not the work. The text is written for the user."""


class Engine(Protocol):
    def chunks(self, kind: JobKind, request: str, indices: range, tick: Tick) -> Finished:
        """Run the chunks, until the generator is closed. `tick` hears how much of the next one is done."""


class ThisProcess:
    """The engine that runs one chunk after another, here."""

    def chunks(self, kind: JobKind, request: str, indices: range, tick: Tick) -> Finished:
        for index in indices:
            yield index, attempt(kind, request, index, tick)


def run(
    kind: JobKind,
    request: str,
    engine: Engine | None = None,
    progress: Tick = lambda _: None,
    finished: dict[int, Data] | None = None,
) -> Data:
    """The summary of the shortest complete run of chunks, which is the same on every engine.

    `progress` hears the fraction done. `finished` receives each chunk by its number as soon as it is
    done, so a caller that is interrupted still has them.
    """
    count = kind.chunk_count(request)
    finished = {} if finished is None else finished
    errors: dict[int, Exception] = {}
    merged: list[Data] = []

    def tick(fraction: float) -> None:
        progress((len(finished) + fraction) / count)

    with one_thread(), closing((engine or ThisProcess()).chunks(kind, request, range(count), tick)) as chunks:
        complete = False
        while not complete:
            # A chunk's error counts only when its turn comes: the work may be complete before that.
            if len(merged) in errors:
                raise errors[len(merged)]
            if len(merged) in finished:
                merged.append(finished[len(merged)])
                complete = len(merged) == count or kind.is_complete(request, merged)
                continue
            index, result = next(chunks)
            if isinstance(result, Exception):
                errors[index] = result
            else:
                finished[index] = result
            tick(0.0)
        chunks.close()
        progress(1.0)
        return kind.summarize(request, merged)


def attempt(kind: JobKind, request: str, index: int, tick: Tick = lambda _: None) -> Data | Exception:
    """The chunk, or the InputError with which it was refused."""
    from mobmc_core import InputError  # The supervisor imports this module, and has no use for NumPy.

    try:
        return kind.run_chunk(request, index, tick)
    except InputError as error:
        return InputError(str(error))  # a subclass might not survive the way back from a worker


def in_flight(
    submit: Callable[[int], Future[Any]], indices: Iterable[int], room: Callable[[], int], tick: Tick
) -> Finished:
    """Keep `room()` chunks with an executor. Submitting all at once would cost memory by the chunk."""
    waiting = iter(indices)
    running: dict[Future[Any], int] = {}
    while True:
        running |= {submit(index): index for index in islice(waiting, max(room() - len(running), 0))}
        if not running:
            return
        for future in wait(running, _WAKE_SECONDS, FIRST_COMPLETED).done:
            yield running.pop(future), future.result()
        tick(0.0)


def one_thread() -> AbstractContextManager[Any]:
    """Hold BLAS to one thread from now on, or to the end of a `with`. The last digit depends on the count."""
    return _thread_pools().limit(limits=1)


@cache
def _thread_pools() -> Any:
    import scipy.linalg  # noqa: F401 (it has a BLAS of its own, which must be loaded to be found)
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()
