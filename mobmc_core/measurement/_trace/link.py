"""A measured link without its recording: the pulse and the noise, and the stream that stands for them."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ..._validation import Floats
from ...channel import SampledPulse
from ...stream import Stream
from .pulse import PulseEstimate
from .recording import Recording
from .release import step_response

_MOST_POINTS = 64
# The stream's background is this many times its strongest signal, so that its noise is the same for 0s and 1s.
_BACKGROUND = 10


@dataclass(frozen=True)
class TraceLink:
    """The arguments of `Stream.through` that give a recording's pulse and its ratio of signal to noise.

    The counts are a stand-in for the sensor's unit: `noise` is a background whose Poisson deviation is the
    recording's noise. The stream takes that noise to be white, and the same at any bit duration.

    Attributes:
        medium: at most 64 values, of which the greatest is 1. It `absorbs` if the release is a pump.
        molecules: what a 1 releases, in counts.
        noise: the background, in counts.

    Examples:
        >>> import mobmc_core as mc
        >>> link = mc.fit_trace(*mc.sample_trace()).link()
        >>> link.stream(bit_duration=4.0).ber("threshold").value < link.stream(bit_duration=1.0).ber("threshold").value
        True
    """

    medium: SampledPulse
    molecules: float
    noise: float

    def stream(self, bit_duration: float) -> Stream:
        """The stream with bits of this duration, in s."""
        return Stream.through(
            self.medium, molecules=self.molecules, bit_duration=bit_duration, noise=self.noise
        )


@dataclass(frozen=True, eq=False)
class MeasuredLink:
    """`pulse` is positive, and `noise` holds what the fit leaves of each sample."""

    pulse: PulseEstimate
    noise: Recording
    duration: float | None
    trained: int | None

    @property
    def usual_duration(self) -> float:
        """That of the bits, or else the pulse's own."""
        return self.duration or self.pulse.half_width

    def noise_cells(self, width: float) -> Floats:
        count = min(int((self.noise.end - self.noise.begin) / width), 50_000)
        return self.noise.cells(self.noise.begin, width, count)

    def as_counts(self, release: str) -> TraceLink:
        """A slot's count stands for the mean over the window that has the best ratio of signal to noise."""
        duration = self.usual_duration
        widths = range(1, max(round(duration / self.pulse.width), 1) + 1)
        ratios = replace(self.pulse, values=max(map(self._ratios, widths), key=np.max))
        peak = float(ratios.times[ratios.values.argmax()])
        end = float(ratios.times[ratios.values > 0.01 * ratios.values.max()][-1]) + ratios.width
        if release == "pump":
            # An absorber is read at the end of each slot, so the pulse waits until its peak is there.
            wait = -peak % duration
            step, times = _grid(duration, end + wait)
            rise = step_response(ratios, ratios.values, duration, times - wait)[0]
            # The response is taken to rise throughout, between its running maximum and minimum.
            upper = np.maximum.accumulate(rise)
            lower = np.minimum.accumulate(rise[::-1])[::-1].clip(0)
            values = np.diff(upper + lower) / 2
            run = values.sum()
        else:
            step, times = _grid(peak, end)
            values = ratios.at(times[1:]).clip(0)
            run = max(values.sum() * step / duration, values.max())
        deviation = max(_BACKGROUND * run, 10)
        medium = SampledPulse((values / values.max()).round(4), step, release == "pump")
        return TraceLink(medium, float(values.max() * deviation), float(deviation * (deviation - run / 2)))

    def _ratios(self, cells: int) -> Floats:
        """The pulse over the noise's deviation, both as means over so many cells."""
        deviation = max(
            float(np.nanstd(self.noise_cells(cells * self.pulse.width))), 1e-3 * self.pulse.height
        )
        return np.asarray(np.convolve(self.pulse.values, np.ones(cells) / cells) / deviation)


def _grid(landmark: float, end: float) -> tuple[float, Floats]:
    """A step, and a few times from 0 towards `end`, of which one is the `landmark`."""
    step = landmark / min(max(int(_MOST_POINTS * landmark / end), 1), 16)
    count = min(math.ceil(end / step), _MOST_POINTS)
    return step, np.linspace(0, count * step, count + 1)
