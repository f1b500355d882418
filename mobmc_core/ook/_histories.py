"""Weighted samples of what precedes a bit: the carrier's path and the earlier bits.

Old taps change slowly, so they are pooled: the releases of one pool share the distance of its middle one.
The work for a bit then grows only with the logarithm of the memory.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from mobmc_core._validation import Floats
from mobmc_core.channel import motion_of
from mobmc_core.ook._draws import Singles, draws
from mobmc_core.ook._paths import Paths, ShareTable
from mobmc_core.ook._slots import Indices, Slots, mean_shares

# A pool is about a quarter as long as it is old, and has an odd length, so the first eight are single.
_AGE_PER_HALF_LENGTH = 8


class Pools:
    """The ages 0 to `memory`, cut into runs.

    Before a 0 the last release that matters is the previous bit's, and before a 1 the bit's own. So age a
    is lag a + 1 for a 0, and lag a for a 1. Arrays with a first axis of 2 hold both.

    Attributes:
        starts, ends, middles: of each pool, as ages.
        of_age: the pool of each age.
        scale: (2, ages): the share at an age over the share at its pool's middle.
    """

    def __init__(self, slots: Slots) -> None:
        edges = [0]
        while edges[-1] <= slots.memory:
            edges.append(min(edges[-1] + 1 + 2 * (edges[-1] // _AGE_PER_HALF_LENGTH), slots.memory + 1))
        self.starts, self.ends = np.array(edges[:-1]), np.array(edges[1:])
        self.middles = (self.starts + self.ends - 1) // 2
        self.of_age = np.repeat(np.arange(self.starts.size), np.diff(edges))
        typical = mean_shares(slots).mean(axis=0) + 1e-300
        typical = np.array([typical[1:], typical[:-1]])
        self.scale = np.clip(typical / typical[:, self.middles[self.of_age]], 1e-9, 1e9)
        self.scale[0, -1] = 0.0  # One lag past the memory.
        lags, rows = np.unique([self.middles + 1, self.middles], return_inverse=True)
        self.table, self.rows = ShareTable(slots, lags), rows.reshape(2, -1, 1)

    def stops(self, bit: int) -> Indices:
        """The age at which each pool's distance is taken. The frame's start may cut the oldest short."""
        begun = self.starts <= bit
        return (self.starts[begun] + np.minimum(self.ends[begun] - 1, bit)) // 2


@lru_cache(maxsize=4)
def pools_of(slots: Slots) -> Pools:
    return Pools(slots)


@dataclass(frozen=True, eq=False)
class Histories:
    """Samples for some of a frame's bits.

    Attributes:
        sent: (2, ages, samples): the bits.
        shares: (2, pools, bits, samples): the share at each pool's middle.
        weights: (2, bits, samples), adding up to 1 over the samples.
    """

    slots: Slots
    bits: Indices
    sent: Singles
    shares: Singles
    weights: Floats

    def arrivals(self, alpha: Floats, *, scatter: bool) -> tuple[Singles, Singles]:
        """What the releases add to the mean of each count, and, if `scatter`, to its variance."""
        pools = pools_of(self.slots)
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
        """The interference that a receiver expects if it knows the earlier bits."""
        return (self._by_age(alpha) * self._expected_shares()).astype(np.float32) @ self.sent

    def loads(self, basis: Floats, *, scatter: bool, expected: bool) -> Singles:
        """`arrivals` and `expected` for each column of `basis`: shape (3, 2, bits, columns, samples).

        What is not asked for stays 0.
        """
        pools = pools_of(self.slots)
        result = np.zeros((3, 2, self.bits.size, basis.shape[1], self.sent.shape[-1]), np.float32)
        columns = self._by_age(basis.T).transpose(1, 2, 0, 3)
        scaled = (columns * pools.scale[:, None, None]).astype(np.float32)
        if expected:
            result[2] = (columns * self._expected_shares()[:, :, None]).astype(np.float32) @ self.sent[
                :, None
            ]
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
        return np.arange(self.slots.memory + 1) + np.array([1, 0])[:, None, None]

    def _by_age(self, values: Floats) -> Floats:
        """Values of each release, as (..., 2, bits, ages). They are 0 before the frame and past the memory."""
        release = self.bits[:, None] - self._lags
        return values[..., np.maximum(release, 0)] * ((release >= 0) & (self._lags <= self.slots.memory))

    def _expected_shares(self) -> Floats:
        shares = mean_shares(self.slots)[np.maximum(self.bits[:, None] - self._lags, 0), self._lags]
        return shares * ((self._lags > 0) & (shares > 1e-18))


def _product(left: Singles, right: Singles) -> Singles:
    """`left @ right`, which NumPy does slowly if there is only one term."""
    return left * right if right.shape[-2] == 1 else left @ right


def sample_histories(slots: Slots, bits: Indices, samples: int) -> Histories:
    """For ascending `bits`."""
    drawn, pools = draws(slots.bits, samples), pools_of(slots)
    count = pools.stops(int(bits[-1])).size
    weights = np.tile(drawn.weights[np.minimum(bits, slots.memory)], (2, 1, 1))
    if motion_of(slots.channel).moves:
        paths, shares = Paths(slots, drawn), np.zeros((2, count, bits.size, samples), np.float32)
        latest = -1
        for row, bit in enumerate(bits.tolist()):
            for value, end in enumerate((max(bit - 1, 0), bit)):
                # The path that serves this bit's 1 serves the next bit's 0 too.
                if end != latest:
                    squared, path_weights = paths.ending_at(end, pools.stops(end))
                    latest, located = end, pools.table.locate(squared)
                shares[value, : len(squared), row] = pools.table.read(
                    pools.rows[value, : len(squared)], *located
                )
                weights[value, row] *= path_weights
    else:
        still = mean_shares(slots)[0, pools.middles[:count] + np.array([[1], [0]])]
        still = np.where(still > 1e-18, still, 0.0).astype(np.float32)
        shares = np.broadcast_to(still[:, :, None, None], (2, count, bits.size, 1))
    weights /= weights.sum(axis=-1, keepdims=True)
    return Histories(slots, bits, drawn.sent[:, : slots.memory + 1], shares, weights)
