"""A measured link's error rate at any bit duration, by simulation."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg import toeplitz
from scipy.special import ndtr, ndtri, stdtrit

from ..._validation import Floats
from ...stream._pulse import Bits
from .checks import share_interval
from .filters import convolved, impulses, recursion
from .link import MeasuredLink
from .readings import latest_window, read
from .recording import filled
from .release import ASSUMPTIONS, rescaled
from .sequence import SequenceDetector, detector_cells

_DRAWS = 8
# The bits of one draw: the fewest and the most for training, those that are tested, and those that follow.
_TRAINED = 50, 1000
_TESTED = 2500
_AFTER = 32
_HIGHEST_ORDER = 8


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

    Examples:
        >>> import mobmc_core as mc
        >>> rate = mc.fit_trace(*mc.sample_trace()).predict(0.7, "sequence")
        >>> rate.is_bound, rate.interval[0] < rate.value < rate.interval[1]
        (False, True)
    """

    value: float
    interval: tuple[float, float]
    is_bound: bool
    release: str
    note: str


def predicted(
    link: MeasuredLink, detector: str, duration: float, releases: tuple[str, ...], seed: int
) -> TracePrediction:
    note = (
        "This is an extrapolation. It assumes that bits are random, that pulses add, that the noise stays as it is, "
        f"and that {ASSUMPTIONS[releases[0]]}."
    )
    if duration == link.duration:
        # There a pump and a puff give the same pulse.
        releases = releases[:1]
    if len(releases) > 1:
        note += " The interval also covers a fixed puff, since the recording cannot tell the two apart."
    errors = [_errors(link, detector, duration, release, seed) for release in releases]
    lows, highs = zip(*map(_interval, errors), strict=True)
    rate = min(sum(errors[0]) / (_DRAWS * _TESTED), 0.5)
    return TracePrediction(rate or highs[0], (min(lows), max(highs)), not rate, releases[0], note)


def _errors(link: MeasuredLink, detector: str, duration: float, release: str, seed: int) -> list[int]:
    """In each draw, which has its own pulse, noise level and training bits."""
    pulse = link.pulse
    trained = int(np.clip(link.trained or np.inf, *_TRAINED))
    per_bit = detector_cells(link.noise, duration, trained)
    width = duration / per_bit
    noise = _Noise.of(link.noise_cells(width), 1e-6 * pulse.height)
    size = math.ceil((pulse.span / duration + (release == "pump")) * per_bit)
    # A tap is a mean over as many times as the pulse has cells in it.
    parts = math.ceil(width / pulse.width - 0.01)
    times = (np.arange(size * parts) + 0.5) * width / parts
    generator = np.random.default_rng(seed)
    # Antithetic pairs, so that the few draws are centred on the estimate.
    normals = generator.normal(size=(_DRAWS // 2, pulse.modes.shape[1] + 1))
    errors = []
    for normal in (*normals, *-normals):
        values = pulse.values + pulse.modes @ normal[1:]
        taps = (
            rescaled(pulse, values, release, link.duration, duration, times).reshape(size, parts).mean(axis=1)
        )
        bits = np.append([0, 1], generator.integers(0, 2, trained + _TESTED + _AFTER)).astype(float)
        cells = convolved(impulses(bits, per_bit), taps) + noise.drawn(
            generator, bits.size * per_bit, normal[0]
        )
        decided = _decided(detector, cells.reshape(-1, per_bit), bits[:trained], taps)
        errors.append(int(np.count_nonzero((decided != bits)[trained : trained + _TESTED])))
    return errors


def _decided(detector: str, cells: Floats, known: Floats, taps: Floats) -> Bits:
    per_bit = cells.shape[1]
    if detector != "sequence":
        return read(detector, cells, known, latest_window(taps, per_bit, per_bit))
    viterbi = SequenceDetector(cells, known, wanders=False, bends=False)
    is_sent = np.ones(len(cells), dtype=bool)
    first = viterbi.decode(is_sent)
    return viterbi.decode(is_sent, first) if viterbi.has_tail else first


def _interval(errors: list[int]) -> tuple[float, float]:
    """It covers both the counting of the errors, and their spread from one draw to the next."""
    low, high = share_interval(sum(errors), _DRAWS * _TESTED)
    probits = ndtri((np.array(errors) + 0.25) / (_TESTED + 0.5))
    reach = stdtrit(_DRAWS - 1, 0.975) * probits.std(ddof=1)
    low = min(low, ndtr(probits.mean() - reach), 0.5) if all(errors) else 0.0
    high = min(max(high, ndtr(probits.mean() + reach)), 0.5)
    return float(low), float(high)


@dataclass(frozen=True)
class _Noise:
    """The `weights` of earlier cells, the `deviation` of what is new in each, and how many were `measured`."""

    weights: Floats
    deviation: float
    measured: int

    @classmethod
    def of(cls, cells: Floats, least: float) -> "_Noise":
        """From Yule and Walker's equations, whose solution is always stable. `least` is a floor on the deviation."""
        count = int((~np.isnan(cells)).sum())
        level = filled(cells - np.nanmean(cells))
        orders = range(min(_HIGHEST_ORDER, count // 4) + 1)
        covariances = np.array([level[lag:] @ level[: level.size - lag] for lag in orders])
        covariances *= np.nanvar(cells) / (covariances[0] + 1e-300)
        covariances[0] += least**2
        matrix = toeplitz(covariances)
        models = []
        for order in orders:
            shared = covariances[1 : order + 1]
            weights = np.linalg.solve(matrix[:order, :order], shared)
            models.append(cls(weights, math.sqrt(covariances[0] - weights @ shared), count))
        return min(models, key=lambda model: 2 * count * math.log(model.deviation) + 3 * model.weights.size)

    def drawn(self, generator: np.random.Generator, count: int, excess: float) -> Floats:
        """With a deviation that is `excess` standard errors above the measured one."""
        deviation = self.deviation * math.exp(excess / math.sqrt(2 * self.measured))
        return recursion(generator.normal(0, deviation, count), self.weights)
