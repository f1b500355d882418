"""Error rates under interference, as weighted means over sampled histories."""

from collections.abc import Callable, Iterator
from functools import lru_cache

import numpy as np

from mobmc_core._validation import Floats
from mobmc_core.channel import motion_of
from mobmc_core.ook._draws import GROUPS, draws
from mobmc_core.ook._histories import Histories, sample_histories
from mobmc_core.ook._isolated import IsolatedBits
from mobmc_core.ook._paths import Paths
from mobmc_core.ook._propagation import Propagation
from mobmc_core.ook._slots import Indices, Slots
from mobmc_core.ook._tails import poisson_tail

# Samples for each bit, by the most bits that a frame may have. This bounds time and memory.
_SAMPLES = {4: 65536, 8: 32768, 16: 8192, 128: 4096, 400: 2048, 1000: 1024}
# Bits times samples in one piece of work, which then stays in the processor's cache.
_PIECE = 32768
_MOST_KEPT = 64 * 4096
# What pooling and interpolation may add, as a share of the error rate.
_METHOD_ERROR = 5e-4


def samples_for(slots: Slots) -> int:
    return next(count for most_bits, count in _SAMPLES.items() if slots.bits <= most_bits)


def unreached(slots: Slots, samples: int) -> float:
    """Error rates below this are beyond the samples' reach."""
    return Paths(slots, draws(slots.bits, samples)).unreached(slots.bits - 1)


def _pieces(slots: Slots, bits: Indices) -> Iterator[Histories]:
    samples = samples_for(slots)
    for piece in np.array_split(bits, min(-(-bits.size * samples // _PIECE), bits.size)):
        yield sample_histories(slots, piece, samples)


@lru_cache(maxsize=2)
def _kept_pieces(slots: Slots, bits: tuple[int, ...]) -> list[Histories]:
    """Histories do not depend on the release, so one draw serves every design for a link."""
    return list(_pieces(slots, np.array(bits)))


class SampledReception:
    """One release, ready to be read at any threshold, for ascending `bits` that begin with the first.

    The first bit has no history, and is exact. With `feedback`, `bits` must be all of them.
    """

    def __init__(
        self,
        model: IsolatedBits,
        feedback: bool,
        alpha: Floats,
        bits: Indices,
        tick: Callable[[], None],
    ) -> None:
        self._model, self._tick, self._first, slots = model, tick, alpha[:1], model.slots
        small = bits.size * samples_for(slots) <= _MOST_KEPT
        self._parts = []
        for histories in _kept_pieces(slots, tuple(bits.tolist())) if small else _pieces(slots, bits):
            tick()
            mean, variance = histories.arrivals(alpha, scatter=not model.counts.whole)
            expected = histories.expected(alpha) if feedback else None
            self._parts.append((mean, variance, expected, histories.weights))
        self._propagation = Propagation(model, alpha, tick) if feedback else None

    def errors(self, threshold: float) -> Floats:
        """The chances of a false alarm and of a miss: shape (2, bits)."""
        return np.clip(self._by_group(threshold).mean(axis=-1), 0.0, 1.0)

    def ber(self, threshold: float) -> tuple[Floats, Floats]:
        """Each bit's error rate, and its standard error."""
        groups, slots = self._by_group(threshold).mean(axis=0), self._model.slots
        ber = np.clip(groups.mean(axis=1), 0.0, 1.0)
        # Relative to the largest, so that the squares of tiny rates do not underflow.
        unit = np.maximum(np.abs(groups).max(axis=1), 1e-300)
        scatter = unit * (groups / unit[:, None]).std(axis=1, ddof=1) / np.sqrt(GROUPS)
        error = np.hypot(scatter, _METHOD_ERROR * np.minimum(ber, np.abs(0.5 - ber)))
        if motion_of(slots.channel).moves:
            error += unreached(slots, samples_for(slots))
        error[0] = 0.0
        return ber, error

    def _by_group(self, threshold: float) -> Floats:
        """Estimates of false alarms and misses, with shape (2, bits, GROUPS), whose mean is the answer."""
        model, parts = self._model, []
        for mean, variance, expected, weights in self._parts:
            self._tick()
            wrong = np.array([self._wrong(threshold, value, mean, variance, expected) for value in (0, 1)])
            sums, totals = (
                terms.reshape(2, -1, GROUPS, terms.shape[-1] // GROUPS).sum(axis=-1)
                for terms in (wrong * weights, weights)
            )
            estimate = sums.sum(axis=-1, keepdims=True)
            # The weights add up to 1 over all the groups, not in each: this is the ratio's linear part.
            parts.append(estimate + GROUPS * (sums - estimate * totals))
        result = np.concatenate(parts, axis=1)
        level = float(np.floor(threshold)) if model.counts.whole and expected is not None else threshold
        result[0, 0] = model.false_alarm(level)
        result[1, 0] = model.miss(model.slots.spreads[:1], self._first, level)[0]
        if self._propagation:
            result += self._propagation.added(threshold, result.mean(axis=-1))
        return result

    def _wrong(
        self,
        threshold: float,
        value: int,
        mean: np.ndarray,
        variance: np.ndarray,
        expected: np.ndarray | None,
    ) -> Floats:
        counts, noise = self._model.counts, np.float64(self._model.noise)
        if expected is None and counts.whole:
            return poisson_tail(threshold, float(noise), not value)(noise + mean[value])
        level = threshold if expected is None else np.float64(threshold) + expected[value]
        level = np.floor(level) if counts.whole else level
        return counts.tail(level, noise + mean[value], noise + variance[value], above=not value)
