"""Weighted samples of what precedes a bit, the earlier bits and their taps, and what they add to its count."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mobmc_core._validation import Floats
from mobmc_core.ook._taps.base import Indices, Singles, Taps
from mobmc_core.ook._taps.draws import strengths, tilted_bits
from mobmc_core.ook._taps.pools import flushed


@dataclass(frozen=True, eq=False)
class Histories:
    """Samples for some of a frame's bits.

    Attributes:
        sent: (2, ages, samples): the bits.
        shares: (2, pools, bits, samples): the tap at each pool's middle.
        weights: (2, bits, samples): importance weights, adding up to 1 over the samples.
    """

    taps: Taps
    bits: Indices
    sent: Singles
    shares: Singles
    weights: Floats

    @property
    def own(self) -> Singles:
        """The own tap of each bit: shape (bits, samples)."""
        return self.shares[1, 0]

    @cached_property
    def log_weights(self) -> Singles:
        return np.log(np.maximum(self.weights, 1e-300)).astype(np.float32)

    def arrivals(self, alpha: Floats, *, scatter: bool) -> tuple[Singles, Singles]:
        """What the releases add to the mean of each count, and, if `scatter`, to its variance."""
        pools = self.taps.pools
        released = (self._by_age(alpha) * pools.scale[:, None]).astype(np.float32)
        mean = np.zeros(self.weights.shape, np.float32)
        variance = np.zeros_like(mean) if scatter else mean
        for pool in range(self.shares.shape[1]):
            ages, shares = slice(pools.starts[pool], pools.ends[pool]), self.shares[:, pool]
            part = _product(released[:, :, ages], self.sent[:, ages])
            part *= shares
            mean += part
            if scatter:
                variance += part * (1 - shares)
        return mean, variance

    def expected(self, alpha: Floats) -> Singles:
        """The interference that the mean taps give with these bits, for each release along `alpha`'s last axis."""
        lags = np.minimum(self._lags, self.taps.memory)
        means = flushed(self.taps.mean[np.maximum(self.bits[:, None] - lags, 0), lags]) * (lags > 0)
        return (self._by_age(alpha) * means).astype(np.float32) @ self.sent

    def loads(self, basis: Floats, *, scatter: bool) -> Singles:
        """`arrivals` for each column of `basis`: shape (2 if `scatter` else 1, 2, bits, columns, samples)."""
        pools = self.taps.pools
        result = np.zeros((1 + scatter, 2, self.bits.size, basis.shape[1], self.sent.shape[-1]), np.float32)
        columns = self._by_age(basis.T).transpose(1, 2, 0, 3)
        scaled = (columns * pools.scale[:, None, None]).astype(np.float32)
        for row, bit in enumerate(self.bits):
            ages = slice(bit + 1)
            shares = self.shares[:, pools.of_age[ages], row]
            seen = shares * self.sent[:, ages]
            result[0, :, row] = scaled[:, row, :, ages] @ seen
            if scatter:
                result[1, :, row] = scaled[:, row, :, ages] @ (seen * (1 - shares))
        return result

    @property
    def _lags(self) -> Indices:
        return np.arange(self.taps.memory + 1) + np.array([1, 0])[:, None, None]

    def _by_age(self, values: Floats) -> Floats:
        """Values of each release, as (..., 2, bits, ages). They are 0 before the frame and past the memory."""
        release = self.bits[:, None] - self._lags
        return values[..., np.maximum(release, 0)] * ((release >= 0) & (self._lags <= self.taps.memory))


def _product(left: Singles, right: Singles) -> Singles:
    """`left @ right`, which NumPy does slowly if there is only one term."""
    return left * right if right.shape[-2] == 1 else left @ right


def sample_histories(taps: Taps, bits: Indices, samples: int) -> Histories:
    """For ascending `bits`."""
    sent, bit_weights = tilted_bits(strengths(taps), samples)
    shares, tap_weights = taps.sample_before(bits, samples)
    weights = bit_weights[np.minimum(bits, taps.memory)] * tap_weights
    weights /= weights.sum(axis=-1, keepdims=True)
    return Histories(taps, bits, sent[:, : taps.memory + 1], shares, weights)


def frame_arrivals(
    taps: Taps, released: Singles, tick: Callable[[], None], *, scatter: bool
) -> tuple[Singles, Singles, Floats]:
    """`Histories.arrivals` for whole frames of releases, (bits, frames); and the frames' importance weights."""
    pools, (middles, weights) = taps.pools, taps.sample_frames(released.shape[1])
    mean, variance = np.zeros((2, *released.shape), np.float32)
    for start, end, shares in zip(pools.starts, pools.ends, middles, strict=True):
        tick()
        arriving = released * shares
        totals = [(mean, arriving)] + ([(variance, arriving * (1 - shares))] if scatter else [])
        for lag in range(start, end):
            for total, part in totals:
                total[lag:] += float(pools.scale[1, lag]) * part[: taps.bits - lag]
    return mean, variance, weights / weights.sum()
