"""Exact error rates for fixed taps with a short memory, summed over every pattern of bits."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from mobmc_core._validation import Floats
from mobmc_core.ook._errors.isolated import IsolatedBits


class EnumeratedReception:
    """One release, ready to be read at any threshold.

    Bit k − 1 of a pattern's number is the bit sent k intervals earlier. Bits that follow the same releases
    share their sums, so a uniform release costs little however long the frame.
    """

    def __init__(self, model: IsolatedBits, alpha: Floats, tick: Callable[[], None]) -> None:
        self._model, self._tick = model, tick
        memory = model.taps.memory
        windows = sliding_window_view(np.pad(alpha, (memory, 0)), memory + 1)[:, ::-1]
        distinct, self._window_of_bit = np.unique(windows, axis=0, return_inverse=True)
        taps = model.taps.mean[0]
        self._mean = _sums(distinct * taps)
        self._variance = self._mean if model.counts.whole else _sums(distinct * taps * (1 - taps))

    def errors(self, threshold: float) -> Floats:
        """The chances of a false alarm and of a miss: shape (2, bits)."""
        self._tick()
        return self._wrong(threshold, self._mean, self._variance).mean(axis=-1)[:, self._window_of_bit]

    def ber(self, threshold: float) -> tuple[Floats, Floats]:
        """Each bit's error rate, and its standard error."""
        ber = self.errors(threshold).mean(axis=0)
        return ber, np.zeros_like(ber)

    def steps(self) -> Floats:
        """The fractional parts of the thresholds at which error rates jump, if those are not whole."""
        return np.zeros(0)

    def _wrong(self, level: Floats | float, mean: Floats, variance: Floats) -> Floats:
        counts, noise = self._model.counts, self._model.noise
        return np.array(
            [
                counts.tail(level, noise + mean[value], noise + variance[value], above=not value)
                for value in (0, 1)
            ]
        )


class EnumeratedFeedback(EnumeratedReception):
    """With decision feedback, the recent bits and decisions form a Markov chain, whose law is carried along."""

    def steps(self) -> Floats:
        return np.unique(np.round(-self._mean[0] % 1, 9)) if self._model.counts.whole else np.zeros(0)

    def errors(self, threshold: float) -> Floats:
        self._tick()

        @lru_cache(maxsize=1)
        def chances(window: int) -> Floats:
            """Of an error: shape (bit sent, earlier bits, earlier decisions)."""
            level = threshold + self._mean[0, window]
            level = np.floor(level) if self._model.counts.whole else level
            return self._wrong(level, self._mean[:, window, :, None], self._variance[:, window, :, None])

        patterns, result = self._mean.shape[-1], []
        law = np.zeros((patterns, patterns))
        law[0, 0] = 1.0
        for window in self._window_of_bit.tolist():
            wrong = law * chances(window)
            result.append(wrong.sum(axis=(1, 2)))
            right = law - wrong
            # The new bit and decision become the lowest digits, and the oldest are summed out.
            joint = np.array([[right[0], wrong[0]], [wrong[1], right[1]]]).transpose(2, 0, 3, 1)
            law = joint.reshape(2, patterns, 2, patterns).sum(axis=(0, 2)) / 2
        return np.array(result).T


def _sums(terms: Floats) -> Floats:
    """From each lag's term, (windows, lags): the total for a 0 and for a 1, (2, windows, patterns)."""
    totals = np.zeros((len(terms), 1))
    for term in terms.T[1:]:
        totals = np.hstack([totals, totals + term[:, None]])
    return np.array([totals, totals + terms[:, :1]])
