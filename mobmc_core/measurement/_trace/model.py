"""A recording as a baseline, plus a gain times a train of pulses."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ..._validation import Floats
from .filters import convolved
from .pulse import PulseEstimate
from .recording import Recording


@dataclass(frozen=True, eq=False)
class Curve:
    """Linear between its points, and level beyond them."""

    times: Floats
    values: Floats

    def __call__(self, t: Floats) -> Floats:
        return np.asarray(np.interp(t, self.times, self.values))


@dataclass(frozen=True, eq=False)
class Model:
    """`releases` is 1 in each of the pulse's cells, counted from `arrival`, in which a pulse starts.

    The pulse is positive, and `sign` is that of its effect on the signal.
    """

    arrival: float
    releases: Floats
    pulse: PulseEstimate
    sign: int
    baseline: Curve = field(default_factory=lambda: Curve(np.zeros(1), np.zeros(1)))
    gain: Curve = field(default_factory=lambda: Curve(np.zeros(1), np.ones(1)))

    @property
    def arrivals(self) -> Floats:
        return self.arrival + self.pulse.width * np.flatnonzero(self.releases)

    @cached_property
    def pulses(self) -> Curve:
        values = convolved(np.pad(self.releases, (1, self.pulse.values.size + 1)), self.pulse.values)
        times = self.arrival + (np.arange(values.size) - 0.5) * self.pulse.width
        return Curve(np.maximum(times, self.arrival), values)

    def signal(self, t: Floats) -> Floats:
        return self.baseline(t) + self.sign * self.gain(t) * self.pulses(t)

    def steady(self, recording: Recording) -> Floats:
        """The samples without the baseline, the gain and the sign: the pulses, and noise."""
        return self.sign * (recording.values - self.baseline(recording.times)) / self.gain(recording.times)

    def noise(self, recording: Recording, begin: float, end: float) -> Recording:
        inside = (recording.times > begin) & (recording.times < end)
        left = self.steady(recording) - self.pulses(recording.times)
        return Recording(recording.times[inside], left[inside], recording.bridged)

    def compared(self, recording: Recording, width: float, count: int) -> tuple[Floats, Floats]:
        """Cells from the arrival on, of the steady signal and of the pulses."""
        signal = recording.with_values(self.steady(recording))
        pulses = recording.with_values(self.pulses(recording.times))
        return signal.cells(self.arrival, width, count), pulses.cells(self.arrival, width, count)
