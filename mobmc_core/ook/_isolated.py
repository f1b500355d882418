"""Error rates when no bit disturbs another, as the paper assumes."""

from dataclasses import dataclass

import numpy as np

from mobmc_core._validation import Floats
from mobmc_core.ook._counts import Counts, Real
from mobmc_core.ook._quadrature import Rows, mean_over_distance
from mobmc_core.ook._slots import Slots


@dataclass(frozen=True)
class IsolatedBits:
    slots: Slots
    counts: Counts
    noise: float

    def false_alarm(self, threshold: Real) -> Floats:
        """The chance that a 0 is read as 1."""
        return self.counts.tail(threshold, self.noise, self.noise, above=True)

    def miss(self, spreads: Floats, alpha: Floats, threshold: Real, *, slope: bool = False) -> Floats:
        """The chance that a 1 is read as 0 and, with `slope`, its derivative by log α: shape (1 or 2, n).

        The arguments hold one value for each of the n cases; one threshold may stand for all.
        """
        thresholds = np.broadcast_to(threshold, spreads.shape)

        def at_distance(rows: Rows, r: Floats) -> list[Floats]:
            share = self.slots.own_share(r)
            signal = alpha[rows, None] * share
            scatter = signal * (1 - share)
            count = (thresholds[rows, None], self.noise + signal, self.noise + scatter)
            miss = self.counts.tail(*count, above=False)
            if not slope:
                return [miss]
            by_mean, by_variance = self.counts.slopes(*count)
            return [miss, -by_mean * signal - by_variance * scatter]

        return np.minimum(mean_over_distance(at_distance, self.slots.channel, spreads), 1.0)

    def errors(self, spreads: Floats, alpha: Floats, threshold: float) -> Floats:
        """The chances of a false alarm and of a miss: shape (2, n)."""
        return np.array(
            [np.full(spreads.size, self.false_alarm(threshold)), self.miss(spreads, alpha, threshold)[0]]
        )

    def ber(self, spreads: Floats, alpha: Floats, threshold: Real) -> Floats:
        return (self.false_alarm(threshold) + self.miss(spreads, alpha, threshold)[0]) / 2
