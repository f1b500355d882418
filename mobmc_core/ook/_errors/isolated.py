"""Error rates when no bit disturbs another, as the paper assumes."""

from dataclasses import dataclass

import numpy as np

from mobmc_core._validation import Floats
from mobmc_core.ook._errors.counts import Counts, Real
from mobmc_core.ook._taps.base import Indices, Taps


@dataclass(frozen=True)
class IsolatedBits:
    taps: Taps
    counts: Counts
    noise: float

    @property
    def every_bit(self) -> Indices:
        return np.arange(self.taps.bits)

    def false_alarm(self, threshold: Real) -> Floats:
        """The chance that a 0 is read as 1."""
        return self.counts.tail(threshold, self.noise, self.noise, above=True)

    def miss(self, bits: Indices, alpha: Floats, threshold: Real, *, slope: bool = False) -> Floats:
        """The chance that a 1 is read as 0 and, with `slope`, its derivative by log α: shape (1 or 2, n).

        The arguments hold one value for each of the n cases; one threshold may stand for all.
        """
        thresholds = np.broadcast_to(threshold, bits.shape)

        def given_tap(rows: Indices, share: Floats) -> list[Floats]:
            signal = alpha[rows, None] * share
            scatter = signal * (1 - share)
            count = (thresholds[rows, None], self.noise + signal, self.noise + scatter)
            miss = self.counts.tail(*count, above=False)
            if not slope:
                return [miss]
            by_mean, by_variance = self.counts.slopes(*count)
            return [miss, -by_mean * signal - by_variance * scatter]

        return np.minimum(self.taps.average(given_tap, bits), 1.0)

    def errors(self, bits: Indices, alpha: Floats, threshold: float) -> Floats:
        """The chances of a false alarm and of a miss: shape (2, n)."""
        return np.array(
            [np.full(bits.size, self.false_alarm(threshold)), self.miss(bits, alpha, threshold)[0]]
        )

    def ber(self, bits: Indices, alpha: Floats, threshold: Real) -> Floats:
        return (self.false_alarm(threshold) + self.miss(bits, alpha, threshold)[0]) / 2
