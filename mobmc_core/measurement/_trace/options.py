"""What the user has fixed, in place of what would be found."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

# One that may wander is known to be "curved" once a first decoding has shown that it does.
Baseline = Literal["zero", "constant", "wandering", "curved"]


@dataclass(frozen=True)
class Options:
    """As the arguments of `fit_trace`. A baseline that was given has been taken off, and is "zero"."""

    start: float | None
    correct_clock: bool
    sign: int | None
    baseline: Baseline
    track_gain: bool
    report: Callable[[float], object]

    def between(self, first: float, last: float) -> "Options":
        """For a step whose own progress is this part of the whole."""
        return replace(self, report=lambda done: self.report(first + (last - first) * done))
