"""The one description of work, which every engine runs."""

from collections.abc import Callable
from typing import Any, Protocol

Data = dict[str, Any]
Tick = Callable[[float], None]


class JobKind(Protocol):
    """A computation in numbered chunks that can run in any order, on any machine.

    A request is text, such as a scenario's query string. Chunks and summaries are JSON data. The text
    of an InputError from any method is shown to the user, and any other exception is logged as a fault. A kind
    keeps no state, and its class lives at the top of a module, because the command sends it to other processes.
    """

    def chunk_count(self, request: str, /) -> int:
        """The most chunks that the job needs. Runs in the web server, so it must be quick."""

    def run_chunk(self, request: str, index: int, tick: Tick, /) -> Data:
        """One chunk, which depends on nothing but `request` and `index`.

        Call `tick` with the fraction done at least every 0.3 s. It raises when the job is to stop.
        """

    def is_complete(self, request: str, chunks: list[Data], /) -> bool:
        """Whether these first chunks are enough. The job ends at the shortest run that is."""

    def summarize(self, request: str, chunks: list[Data], /) -> Data:
        """The result so far, from the first chunks."""
