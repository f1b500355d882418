"""How much of a puff has passed the sensor by each time, in each medium. Times are in the medium's own unit."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from scipy.special import expit, logit

from ..._validation import Floats
from ...channel import Line, Tube

# The log-odds of the shares whose times are tabulated.
_LEVELS = np.linspace(-7, 7, 141)
# Of the table's rows, in the log of the shape.
_SPACING = 0.35


@dataclass(frozen=True)
class Medium:
    """The first of the `parameters` is a time. The second, if there is one, is a pure number that sets the shape.

    A fit asks for thousands of curves, so their quantiles are interpolated between a few shapes. `passed` gives
    times and the shares by then. `starts` and `limits` are of the shape.
    """

    parameters: tuple[str, ...]
    passed: Callable[[float], tuple[Floats, Floats]]
    starts: tuple[float, ...] = (1.0,)
    limits: tuple[float, float] = (1.0, 1.0)
    _rows: dict[int, Floats] = field(default_factory=dict, repr=False)

    def quantiles(self, log_shape: float = 0.0) -> Floats:
        """For `share` and `bulk_time`."""
        row, part = divmod(log_shape / _SPACING, 1)
        return (1 - part) * self._row(int(row)) + part * self._row(int(row) + 1)

    def _row(self, index: int) -> Floats:
        if index not in self._rows:
            times, shares = self.passed(math.exp(index * _SPACING))
            odds = logit(np.maximum.accumulate(shares).clip(1e-12, 1 - 1e-12))
            self._rows[index] = np.interp(_LEVELS, odds, np.log(times))
        return self._rows[index]


def share(quantiles: Floats, t: Floats) -> Floats:
    return np.asarray(expit(np.interp(np.log(np.maximum(t, 1e-30)), quantiles, _LEVELS)))


def bulk_time(quantiles: Floats) -> float:
    """That by which a sixth has passed. It is near the peak, even if the tail is long."""
    return math.exp(np.interp(logit(1 / 6), _LEVELS, quantiles))


def _sphere(_: float) -> tuple[Floats, Floats]:
    times = np.geomspace(1e-2, 1e6, 1000)
    return times, Line(distance=1, flow=0, d_x=1).share(times)


def _line(peclet: float) -> tuple[Floats, Floats]:
    reach = 1.5 * math.asinh(8 / math.sqrt(peclet)) + max(-math.log(peclet), 0) / 2
    times = np.exp(np.linspace(-reach, reach, 1000))
    return times, Line(distance=1, flow=1, d_x=1 / peclet).share(times)


def _tube(mixing: float) -> tuple[Floats, Floats]:
    """The fastest molecules, on the axis, take half the mean time. Good mixing gathers them all about the mean."""
    deviation = (24 * mixing) ** -0.5
    if mixing > 2:
        times = np.exp(deviation * np.linspace(-5, 5, 80))
    else:
        times = 0.5 + np.geomspace(min(mixing / 20, 0.02), 1 + 4 * deviation, 100)
    tube = Tube(radius=1e-4, distance=1, window=1e-3, flow=1, d_x=1e-8 * mixing)
    areas = np.cumsum(tube.share((times[1:] + times[:-1]) / 2) * np.diff(times))
    return times, np.append(0, areas / areas[-1])


MEDIA = {
    "sphere": Medium(("diffusion_time",), _sphere),
    "line": Medium(("travel_time", "peclet"), _line, (0.3, 2.0, 10.0, 60.0), (0.01, 1e4)),
    "tube": Medium(("travel_time", "mixing"), _tube, (0.01, 0.06, 0.3, 2.0), (1e-3, 300.0)),
}
