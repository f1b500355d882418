"""Targets θ(t) that vary. Any other function of an array of times serves as well."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from mobmc_core._validation import Floats, checked_array, checked_number


@dataclass(frozen=True)
class Ramp:
    """θ runs in a straight line from `start` at t = 0 to `end` at t = `duration`, and stays there.

    Rates are in 1/s and times in s.

    Examples:
        >>> import mobmc_core as mc
        >>> mc.Ramp(1, 3, duration=100)([0, 50, 500]).tolist()
        [1.0, 2.0, 3.0]
    """

    start: float
    end: float
    duration: float

    def __post_init__(self) -> None:
        for name in ("start", "end"):
            object.__setattr__(self, name, checked_number(name, getattr(self, name), at_least=0))
        object.__setattr__(self, "duration", checked_number("duration", self.duration, above=0))

    def __call__(self, t: ArrayLike) -> Floats:
        return np.interp(checked_array("t", t), [0.0, self.duration], [self.start, self.end])


@dataclass(frozen=True)
class DailyCycle:
    """θ(t) = mean · (1 + swing · cos(2π(t − peak_time)/period)).

    `mean` is in 1/s, `swing` lies between 0 and 1, and the times are in s.

    Examples:
        >>> import mobmc_core as mc
        >>> mc.DailyCycle(mean=2, swing=0.5)([0, 43200]).tolist()
        [1.0, 3.0]
    """

    mean: float = 1.0
    swing: float = 0.5
    peak_time: float = 43200.0
    period: float = 86400.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "mean", checked_number("mean", self.mean, at_least=0))
        object.__setattr__(self, "swing", checked_number("swing", self.swing, at_least=0, at_most=1))
        object.__setattr__(self, "peak_time", checked_number("peak_time", self.peak_time))
        object.__setattr__(self, "period", checked_number("period", self.period, above=0))

    def __call__(self, t: ArrayLike) -> Floats:
        phase = 2 * np.pi * (checked_array("t", t) - self.peak_time) / self.period
        return self.mean * (1 + self.swing * np.cos(phase))
