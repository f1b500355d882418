"""Keeps BLAS to one thread while this package works.

Its matrices are small, and NumPy and SciPy each bring a pool of threads that spin against each other.
"""

from contextlib import ContextDecorator
from functools import cache
from threading import Lock

from threadpoolctl import ThreadpoolController

_libraries = cache(ThreadpoolController)


class _OneBlasThread(ContextDecorator):
    """The limit holds for the whole process, so the last caller to leave is the one who lifts it."""

    def __init__(self) -> None:
        self._lock, self._callers = Lock(), 0

    def __enter__(self) -> None:
        with self._lock:
            if self._callers == 0:
                self._limit = _libraries().limit(limits=1, user_api="blas")
            self._callers += 1

    def __exit__(self, *error: object) -> None:
        with self._lock:
            self._callers -= 1
            if self._callers == 0:
                self._limit.restore_original_limits()


one_blas_thread = _OneBlasThread()
