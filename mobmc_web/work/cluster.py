"""The engine for a cluster: Dask. It runs what it is sent, so the user must trust the cluster."""

import asyncio
import logging
import sys
import time
from collections.abc import Callable
from concurrent.futures import CancelledError, ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

from mobmc_core._version import __version__
from mobmc_web.work.engine import EngineError, Finished, attempt, in_flight, one_thread
from mobmc_web.work.extensions import extended
from mobmc_web.work.kind import Data, JobKind, Tick

CONNECT_SECONDS = 4
_RECOUNT_SECONDS = 1.0


@dataclass(frozen=True)
class Cluster:
    """The workers of the Dask scheduler at `address`."""

    address: str

    def chunks(self, kind: JobKind, request: str, indices: range, tick: Tick) -> Finished:
        with self._connect() as client:
            from distributed import KilledWorker

            try:
                _check_releases(client)
                # Sent once. As a task, and not as scattered data, it outlives the worker that holds it.
                work = client.submit(_hold, kind, request, pure=False)
                executor = client.get_executor(pure=False)
                yield from in_flight(
                    lambda index: executor.submit(_run_chunk, work, index, extended(__version__)),
                    indices,
                    _room_on(client),
                    tick,
                )
            except EngineError:
                raise
            except KilledWorker:
                raise EngineError(
                    "one part of the work killed several workers. Give them more memory"
                ) from None
            except (Exception, CancelledError) as error:
                if client.status != "running" or isinstance(error, OSError | CancelledError):
                    raise EngineError(f"lost the Dask scheduler at {self.address}") from None
                _check_releases(client)  # a worker that joined late may lack the code altogether
                raise

    def _connect(self) -> Any:
        try:
            from distributed import Client
        except ImportError:
            raise EngineError('--cluster needs Dask. Install it with: pip install "mobmc[cluster]"') from None
        # Its log tells in tracebacks what is said here in a line.
        logging.getLogger("distributed").setLevel(logging.CRITICAL)
        try:
            with ThreadPoolExecutor(1) as thread:  # This one may be running a loop, as a notebook's does.
                thread.submit(asyncio.run, asyncio.wait_for(_greet(self.address), CONNECT_SECONDS)).result()
            return Client(self.address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (ValueError, TypeError):
            raise EngineError(f"--cluster must look like tcp://host:8786, not {self.address!r:.80}") from None
        except Exception:
            raise EngineError(f"no Dask scheduler answers at {self.address:.80}") from None


async def _greet(address: str) -> None:
    """A Client would wait for ever on a port that takes the connection and then says nothing."""
    from distributed import Security, connect

    comm = await connect(address, CONNECT_SECONDS, **Security().get_connection_args("client"))
    await comm.close()


def _room_on(client: Any) -> Callable[[], int]:
    """Two chunks for each thread that the cluster has now, since workers come and go."""
    threads, counted = -1, -_RECOUNT_SECONDS

    def room() -> int:
        nonlocal threads, counted
        if time.monotonic() - counted >= _RECOUNT_SECONDS:
            before, threads, counted = threads, sum(client.nthreads().values()), time.monotonic()
            if before and not threads:
                print("mobmc: the cluster has no workers. Waiting for one; Ctrl-C stops", file=sys.stderr)
        return 2 * threads + 2

    return room


def _check_releases(client: Any) -> None:
    def release() -> str | None:  # nested, so that it travels whole to a worker that lacks this module
        try:
            from mobmc_core._version import __version__
        except ImportError:
            return None
        return __version__

    # A worker that dies just now gives no answer, and no result either.
    for found in client.run(release, on_error="ignore").values():
        _require_release(found, __version__)


def _require_release(workers: str | None, commands: str) -> None:
    if workers != commands:
        has = f"runs mobmc {workers}" if workers else "lacks mobmc"
        raise EngineError(
            f"a worker of the cluster {has}, and this is {commands}. Install the same everywhere"
            + ", with the same files in MOBMC_EXTENSIONS" * ("+" in f"{workers}{commands}")
        )


def _hold(kind: JobKind, request: str) -> tuple[JobKind, str]:
    return kind, request


def _run_chunk(work: tuple[JobKind, str], index: int, release: str) -> Data | Exception:
    _require_release(extended(__version__), release)  # again, for a late worker and for extensions
    one_thread()
    return attempt(*work, index)
