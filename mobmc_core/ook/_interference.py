"""Error rates when molecules of earlier bits are counted too."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from mobmc_core._validation import Floats
from mobmc_core.ook._histories import REPLICATES, Histories, Singles
from mobmc_core.ook._isolated import IsolatedBits

_TABLE_SIZE = 4096


@dataclass(frozen=True, eq=False)
class Arrivals:
    """What the releases add to each sampled count.

    The arrays have shape (2, bits − 1, samples): for a 0 and for a 1, from the second bit on.
    `first` is the first bit's α.
    """

    first: float
    mean: Floats
    variance: Floats
    weights: Floats

    def scaled(self, factor: float) -> "Arrivals":
        return Arrivals(self.first * factor, self.mean * factor, self.variance * factor, self.weights)


class InterferingBits:
    """Estimates from `Histories`. The first bit has no history, and is exact.

    With `keep`, the sampled shares stay in memory for the next release to be tried. `tick` is called
    between short pieces of work.
    """

    def __init__(
        self, isolated: IsolatedBits, *, keep: bool = False, tick: Callable[[], None] = lambda: None
    ) -> None:
        self.isolated, self.counts, self.noise = isolated, isolated.counts, isolated.noise
        self.bits = isolated.slots.bits
        self._histories = Histories(isolated.slots)
        self._kept: dict[int, tuple[Singles, Floats]] | None = {} if keep else None
        self._tick = tick
        # Error rates below this are beyond the samples' reach.
        self.unreached = self._histories.unreached(self.bits - 1)

    def arrivals(self, alpha: Floats) -> Arrivals:
        sent = self._histories.sent
        shape = (2, self.bits - 1, sent.shape[-1])
        mean, weights = np.empty(shape), np.empty(shape)
        variance = mean if self.counts.whole else np.empty(shape)
        for bit in range(1, self.bits):
            shares, weights[:, bit - 1] = self._before(bit)
            released = alpha[bit::-1].astype(np.float32)
            mean[:, bit - 1] = released @ (sent[:, : bit + 1] * shares)
            if not self.counts.whole:
                variance[:, bit - 1] = released @ (sent[:, : bit + 1] * (shares * (1 - shares)))
        return Arrivals(float(alpha[0]), mean, variance, weights)

    def errors(self, arrivals: Arrivals, threshold: float) -> Floats:
        """The chances of a false alarm and of a miss: shape (2, bits)."""
        return self._replicates(arrivals, threshold).mean(axis=-1)

    def worst_ber(self, arrivals: Arrivals, threshold: float) -> float:
        return float(self.errors(arrivals, threshold).mean(axis=0).max())

    def ber(self, alpha: Floats, threshold: float) -> tuple[Floats, Floats]:
        """Each bit's error rate, and its standard error."""
        replicates = self._replicates(self.arrivals(alpha), threshold).mean(axis=0)
        ber = replicates.mean(axis=1)
        # Relative to the mean, so that the squares of tiny rates do not underflow.
        scatter = ber * (replicates / np.maximum(ber, 1e-300)[:, None]).std(axis=1, ddof=1)
        error = scatter / np.sqrt(REPLICATES) + self.unreached
        error[0] = 0.0
        return ber, error

    def jacobian(self, alpha: Floats, arrivals: Arrivals, threshold: float, ber: Floats) -> Floats:
        """d log BER_i / d log α_j, given the arrivals and the error rates of this release."""
        result = np.zeros((self.bits, self.bits))
        result[0, 0] = self._first_miss(alpha[0], threshold, slope=True)[1] / (2 * ber[0])
        for bit in range(1, self.bits):
            shares, weights = self._before(bit)
            scatter = None if self.counts.whole else shares * (1 - shares)
            for value, sign in enumerate((1.0, -1.0)):
                by_mean, by_variance = self.counts.slopes(
                    threshold,
                    self.noise + arrivals.mean[value, bit - 1],
                    self.noise + arrivals.variance[value, bit - 1],
                )
                sent = self._histories.sent[value, : bit + 1]
                scale = sign * weights[value] / (2 * REPLICATES * ber[bit])
                result[bit, bit::-1] += (sent * shares) @ _single(scale * by_mean)
                if scatter is not None:
                    result[bit, bit::-1] += (sent * scatter) @ _single(scale * by_variance)
        result[1:] *= alpha
        return result

    def _before(self, bit: int) -> tuple[Singles, Floats]:
        self._tick()
        if self._kept is None:
            return self._histories.before(bit)
        if bit not in self._kept:
            self._kept[bit] = self._histories.before(bit)
        return self._kept[bit]

    def _first_miss(self, alpha: float, threshold: float, *, slope: bool = False) -> Floats:
        spread = self.isolated.slots.spreads[:1]
        return self.isolated.miss(spread, np.array([alpha]), threshold, slope=slope)[:, 0]

    def _replicates(self, arrivals: Arrivals, threshold: float) -> Floats:
        """False alarms and misses by each replicate: shape (2, bits, REPLICATES)."""
        result = np.empty((2, self.bits, REPLICATES))
        result[0, 0] = self.isolated.false_alarm(threshold)
        result[1, 0] = self._first_miss(arrivals.first, threshold)[0]
        for value, (mean, variance) in enumerate(zip(arrivals.mean, arrivals.variance, strict=True)):
            self._tick()
            if self.counts.whole:
                wrong = self._poisson_tail(threshold, self.noise + mean, above=not value)
            else:
                wrong = self.counts.tail(threshold, self.noise + mean, self.noise + variance, above=not value)
            result[value, 1:] = (
                (wrong * arrivals.weights[value]).reshape(self.bits - 1, REPLICATES, -1).sum(axis=-1)
            )
        return result

    def _poisson_tail(self, threshold: float, mean: Floats, *, above: bool) -> Floats:
        """The tail, interpolated in logs over the means for which it is neither 0 nor 1: ten times faster."""
        root = np.sqrt(max(threshold, 0.0) + 1)
        low = max(max(root - 27, 0.0) ** 2, self.noise)
        grid, step = np.linspace(
            np.log(low), np.log(max((root + 27) ** 2, 2 * low)), _TABLE_SIZE, retstep=True
        )
        table = np.log(np.maximum(self.counts.tail(threshold, np.exp(grid), 0.0, above=above), 1e-305))
        place = np.clip((np.log(mean) - grid[0]) / step, 0, _TABLE_SIZE - 1)
        cell = place.astype(np.intp)
        return np.exp(table.take(cell) + (place - cell) * np.diff(table, append=table[-1]).take(cell))


def _single(values: Floats) -> Singles:
    """In single precision, without the subnormal numbers that slow a product down."""
    return np.where(np.abs(values) > 1e-18, values, 0.0).astype(np.float32)
