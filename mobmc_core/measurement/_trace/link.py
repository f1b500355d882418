"""A measured link without its recording: the pulse and the noise, at any bit duration."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri, stdtrit

from ..._validation import Floats
from ...channel import SampledPulse
from ...stream import Stream
from .checks import share_interval
from .filters import convolved, impulses, recursion
from .pulse import PulseEstimate
from .readings import latest_window, read
from .recording import Recording, filled
from .release import rescaled, step_response
from .sequence import SequenceDetector, detector_cells

_DRAWS, _TESTED, _TRAINED = 8, 2500, (50, 1000)
_MOST_POINTS = 64
# The stream's background is this many times its strongest signal, so that its noise is the same for 0s and 1s.
_BACKGROUND = 10


@dataclass(frozen=True)
class TracePrediction:
    """An error rate at another bit duration. It is an extrapolation, and no measurement.

    Attributes:
        value: the rate. It is never 0: if no error was simulated, it is a bound.
        interval: its 95% interval, from the uncertainty of the pulse, of the noise and of the training. If the
            recording cannot tell a pump from a puff, it covers both.
        is_bound: whether the rate is only known to be below `value`.
        release: "pump" or "puff", which `value` assumes.
        note: a sentence that says what was assumed.
    """

    value: float
    interval: tuple[float, float]
    is_bound: bool
    release: str
    note: str


@dataclass(frozen=True)
class TraceLink:
    """The arguments of `Stream.through` that give a recording's pulse and its ratio of signal to noise.

    The counts are a stand-in for the sensor's unit: `noise` is a background whose Poisson deviation is the
    recording's noise. The stream takes that noise to be white, and the same at any bit duration.

    Attributes:
        medium: at most 64 values, of which the greatest is 1. It `absorbs` if the release is a pump.
        molecules, noise: in counts.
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

    def error_rate(
        self, detector: str, duration: float, release: str, seed: int
    ) -> tuple[float, tuple[float, float]]:
        """By simulation. Each draw has its own pulse, noise level and training bits."""
        known = int(np.clip(self.trained or np.inf, *_TRAINED))
        per_bit = detector_cells(self.noise, duration, known)
        weights, deviation, measured = self._autoregression(duration / per_bit)
        size = math.ceil((self.pulse.span / duration + (release == "pump")) * per_bit)
        parts = math.ceil(duration / per_bit / self.pulse.width - 0.01)
        times = (np.arange(size * parts) + 0.5) * duration / per_bit / parts
        generator, errors = np.random.default_rng(seed), []
        # Antithetic pairs, so that the few draws are centred on the estimate.
        normals = generator.normal(size=(_DRAWS // 2, self.pulse.modes.shape[1] + 1))
        for normal in (*normals, *-normals):
            values = self.pulse.values + self.pulse.modes @ normal[1:]
            taps = (
                rescaled(self.pulse, values, release, self.duration, duration, times)
                .reshape(size, parts)
                .mean(axis=1)
            )
            bits = np.append([0.0, 1.0], generator.integers(0, 2, known + _TESTED + 30))
            shocks = generator.normal(
                0, deviation * np.exp(normal[0] / np.sqrt(2 * measured)), bits.size * per_bit
            )
            cells = (convolved(impulses(bits, per_bit), taps) + recursion(shocks, weights)).reshape(
                -1, per_bit
            )
            if detector == "sequence":
                viterbi, is_sent = (
                    SequenceDetector(cells, bits[:known], wanders=False, bends=False),
                    bits > -1,
                )
                decided = viterbi.decode(is_sent, viterbi.decode(is_sent))
            else:
                decided = read(detector, cells, bits[:known], latest_window(taps, per_bit, per_bit))
            errors.append(np.count_nonzero((decided != bits)[known : known + _TESTED]))
        low, high = share_interval(sum(errors), _DRAWS * _TESTED)
        probits = ndtri((np.array(errors) + 0.25) / (_TESTED + 0.5))
        reach = stdtrit(_DRAWS - 1, 0.975) * probits.std(ddof=1)
        low, high = min(low, ndtr(probits.mean() - reach)), max(high, ndtr(probits.mean() + reach))
        return min(sum(errors) / (_DRAWS * _TESTED), 0.5), (
            float(min(low, 0.5)) * all(errors),
            float(min(high, 0.5)),
        )

    def as_counts(self, release: str) -> TraceLink:
        """A slot's count stands for the mean over the window that has the best ratio of signal to noise."""
        pulse, options = self.pulse, []
        duration = self.duration or pulse.width * np.count_nonzero(pulse.values > pulse.height / 2)
        for cells in range(1, max(round(duration / pulse.width), 1) + 1):
            smooth = np.convolve(pulse.values, np.ones(cells) / cells)
            options.append(smooth / max(np.nanstd(self._cells(cells * pulse.width)), 1e-3 * pulse.height))
        ratios = max(options, key=np.max)
        pulse = PulseEstimate(pulse.width, ratios, np.zeros((ratios.size, 0)), np.zeros(ratios.size))
        peak = float(pulse.times[ratios.argmax()])
        end = float(pulse.times[np.flatnonzero(ratios > 0.01 * ratios.max())[-1]]) + pulse.width
        if release == "pump":
            # An absorber is read at the end of each slot, so the pulse waits until its peak is there.
            wait = -peak % duration
            step = duration / min(max(int(_MOST_POINTS * duration / (end + wait)), 1), 16)
            times = step * np.arange(min(math.ceil((end + wait) / step), _MOST_POINTS) + 1) - wait
            rise = step_response(pulse, ratios, duration, times)[0]
            # The response is taken to rise throughout, between its running maximum and minimum.
            values = (
                np.diff(np.maximum.accumulate(rise) + np.minimum.accumulate(rise[::-1])[::-1].clip(0)) / 2
            )
            run = values.sum()
        else:
            step = peak / min(max(int(_MOST_POINTS * peak / end), 1), 16)
            values = pulse.at(step * np.arange(1, min(math.ceil(end / step), _MOST_POINTS) + 1)).clip(0)
            run = max(values.sum() * step / duration, values.max())
        deviation = max(_BACKGROUND * run, 10)
        medium = SampledPulse((values / values.max()).round(4), step, release == "pump")
        return TraceLink(medium, float(values.max() * deviation), float(deviation * (deviation - run / 2)))

    def _cells(self, width: float) -> Floats:
        return self.noise.cells(
            self.noise.begin, width, min(int((self.noise.end - self.noise.begin) / width), 50_000)
        )

    def _autoregression(self, width: float) -> tuple[Floats, float, int]:
        """The weights of the noise's earlier cells, the deviation of what is new in each, and the cells measured."""
        cells = self._cells(width)
        cells -= np.nanmean(cells)
        level, count = filled(cells), int((~np.isnan(cells)).sum())
        # Yule and Walker's equations, whose solution is always stable.
        covariances = np.array(
            [level[lag:] @ level[: level.size - lag] for lag in range(min(9, count // 4 + 1))]
        )
        covariances *= np.nanvar(cells) / (covariances[0] + 1e-300)
        covariances[0] += (1e-6 * self.pulse.height) ** 2
        options = []
        for order in range(covariances.size):
            lags = np.abs(np.arange(order) - np.arange(order)[:, None])
            weights = np.linalg.solve(covariances[lags], covariances[1 : order + 1])
            variance = covariances[0] - weights @ covariances[1 : order + 1]
            options.append((count * np.log(variance) + 3 * order, weights, math.sqrt(variance)))
        return *min(options, key=lambda option: option[0])[1:], count
