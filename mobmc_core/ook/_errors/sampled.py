"""Error rates under interference, by self-normalised importance sampling of histories."""

from collections.abc import Callable, Iterator
from functools import cached_property, lru_cache

import numpy as np

from mobmc_core._validation import Floats
from mobmc_core.ook._errors.isolated import IsolatedBits
from mobmc_core.ook._errors.propagation import Propagation
from mobmc_core.ook._errors.tails import poisson_tail
from mobmc_core.ook._taps.base import Indices, Singles, Taps
from mobmc_core.ook._taps.draws import GROUPS
from mobmc_core.ook._taps.histories import Histories, sample_histories

# Samples for each bit, by the most bits that a frame may have. This bounds time and memory.
_SAMPLES = {4: 65536, 8: 32768, 16: 8192, 128: 4096, 400: 2048, 1000: 1024}
# Bits times samples in one piece of work, which then stays in the processor's cache.
_PIECE = 32768
_MOST_KEPT = 64 * 4096
# What pooling and interpolation may add, as a share of the error rate.
_METHOD_ERROR = 5e-4


def samples_for(taps: Taps) -> int:
    return next(count for most_bits, count in _SAMPLES.items() if taps.bits <= most_bits)


def _pieces(taps: Taps, bits: Indices) -> Iterator[Histories]:
    samples = samples_for(taps)
    for piece in np.array_split(bits, min(-(-bits.size * samples // _PIECE), bits.size)):
        yield sample_histories(taps, piece, samples)


@lru_cache(maxsize=2)
def _kept_pieces(taps: Taps, bits: tuple[int, ...]) -> list[Histories]:
    """Histories do not depend on the release, so one draw serves every design for a link."""
    return list(_pieces(taps, np.array(bits)))


def _group_sums(terms: np.ndarray) -> np.ndarray:
    return terms.reshape(*terms.shape[:-1], GROUPS, -1).sum(axis=-1)


class _Counts:
    """The sampled counts of some bits. The arrays have the shape (2, bits, samples), for a 0 and for a 1."""

    def __init__(
        self, model: IsolatedBits, histories: Histories, alpha: Floats, subtracted: Singles | None
    ) -> None:
        mean, variance = histories.arrivals(alpha, scatter=not model.counts.whole)
        self._law, self._noise = model.counts, np.float64(model.noise)
        self.subtracted, self.totals = subtracted, _group_sums(histories.weights)
        self._tabled = subtracted is None and model.counts.whole
        if self._tabled:
            self._log_mean, self._log_weights = (
                np.log(mean + np.float32(model.noise + 1e-37)),
                histories.log_weights,
            )
        else:
            self._mean, self._variance, self._weights = mean, variance, histories.weights

    def wrong(self, threshold: float, value: int) -> Floats:
        """The weighted chances that this value is misread, summed over each group: shape (bits, GROUPS)."""
        law, noise = self._law, self._noise
        if self._tabled:
            tail = poisson_tail(threshold, float(noise), not value)(
                self._log_mean[value], self._log_weights[value]
            )
            return tail.largest[:, None] * _group_sums(tail.share)
        level = threshold if self.subtracted is None else np.float64(threshold) + self.subtracted[value]
        level = np.floor(level) if law.whole else level
        chances = law.tail(level, noise + self._mean[value], noise + self._variance[value], above=not value)
        return _group_sums(chances * self._weights[value])


class SampledReception:
    """One release, ready to be read at any threshold, for ascending `bits` that begin with the first.

    The first bit has no history, and is exact. `subtracted` is the detector's.
    """

    def __init__(
        self,
        model: IsolatedBits,
        alpha: Floats,
        bits: Indices,
        subtracted: Callable[[Histories, Floats], Singles | None],
        tick: Callable[[], None],
    ) -> None:
        self.bits, self._model, self._tick, self._alpha, taps = bits, model, tick, alpha, model.taps
        small = bits.size * samples_for(taps) <= _MOST_KEPT
        self._parts = []
        for histories in _kept_pieces(taps, tuple(bits.tolist())) if small else _pieces(taps, bits):
            tick()
            self._parts.append(_Counts(model, histories, alpha, subtracted(histories, alpha)))

    def errors(self, threshold: float) -> Floats:
        """The chances of a false alarm and of a miss: shape (2, bits)."""
        return np.clip(self._by_group(threshold).mean(axis=-1), 0.0, 1.0)

    def ber(self, threshold: float) -> tuple[Floats, Floats]:
        """Each bit's error rate, and its standard error."""
        groups, taps = self._by_group(threshold).mean(axis=0), self._model.taps
        ber = np.clip(groups.mean(axis=1), 0.0, 1.0)
        # Relative to the largest, so that the squares of tiny rates do not underflow.
        unit = np.maximum(np.abs(groups).max(axis=1), 1e-300)
        scatter = unit * (groups / unit[:, None]).std(axis=1, ddof=1) / np.sqrt(GROUPS)
        error = np.hypot(scatter, _METHOD_ERROR * np.minimum(ber, np.abs(0.5 - ber)))
        error += taps.unreached(samples_for(taps))
        error[0] = 0.0
        return ber, error

    def _by_group(self, threshold: float) -> Floats:
        """Estimates of false alarms and misses, with shape (2, bits, GROUPS), whose mean is the answer."""
        model, parts = self._model, []
        for counts in self._parts:
            self._tick()
            sums = np.array([counts.wrong(threshold, value) for value in (0, 1)])
            estimate = sums.sum(axis=-1, keepdims=True)
            # The weights add up to 1 over all the groups, not in each: this is the ratio's linear part.
            parts.append(estimate + GROUPS * (sums - estimate * counts.totals))
        result = np.concatenate(parts, axis=1)
        level = (
            float(np.floor(threshold)) if model.counts.whole and counts.subtracted is not None else threshold
        )
        result[0, 0] = model.false_alarm(level)
        result[1, 0] = model.miss(self.bits[:1], self._alpha[:1], level)[0]
        return result


class SampledFeedback(SampledReception):
    """The error rates of genie-aided feedback, plus the propagation of errors. `bits` must be all of them."""

    @cached_property
    def _propagation(self) -> Propagation:
        return Propagation(self._model, self._alpha, self._tick)

    def _by_group(self, threshold: float) -> Floats:
        genie_aided = super()._by_group(threshold)
        return genie_aided + self._propagation.added(threshold, genie_aided.mean(axis=-1))
