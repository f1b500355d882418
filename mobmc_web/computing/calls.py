"""A call of a pure function from JSON to JSON, and who is waiting for it."""

import hashlib
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import orjson

Data = dict[str, Any]
# A visitor who has not asked again within this time has left.
PATIENCE_SECONDS = 4.0


def encode(data: Any) -> bytes:
    """NaN and the infinities become null, which Plotly draws as a gap."""
    # orjson leaves an array that is not contiguous to `default`.
    return orjson.dumps(data, default=lambda array: array.tolist(), option=orjson.OPT_SERIALIZE_NUMPY)


@dataclass(frozen=True)
class Call:
    function: Callable[[Data], Data]  # At the top level of its module.
    argument: Data
    urgent: bool = False  # A main plot, which a slider is waiting for.
    subject: str | None = None  # The settings that it is about, if it loses its use when they change.

    @cached_property
    def message(self) -> bytes:
        return encode([self.function.__module__, self.function.__name__, self.argument])

    @cached_property
    def key(self) -> bytes:
        return hashlib.sha256(self.message).digest()


@dataclass(frozen=True)
class Pending:
    """Not ready yet. Ask again, or the work stops."""

    seconds: float
    state: str  # "waiting", "running" or "slow"


@dataclass(eq=False)
class Task:
    """One call, however many visitors want it."""

    call: Call
    rank: float  # When its settings were first seen.
    began: float = field(default_factory=time.monotonic)
    asked_at: dict[str, float] = field(default_factory=dict)  # by visitor
    running: bool = False
    slow: bool = False
    ended: threading.Event = field(default_factory=threading.Event)
    result: bytes | None = None
    fault: str = ""

    @property
    def wanted(self) -> bool:
        return max(self.asked_at.values(), default=-PATIENCE_SECONDS) > time.monotonic() - PATIENCE_SECONDS

    @property
    def pending(self) -> Pending:
        state = "waiting" if not self.running else "slow" if self.slow else "running"
        return Pending(time.monotonic() - self.began, state)
