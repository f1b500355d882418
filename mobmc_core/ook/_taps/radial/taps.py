"""Taps that follow the distance between a moving carrier and a moving receiver."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from mobmc_core._validation import Floats
from mobmc_core.channel import RadialMotion
from mobmc_core.ook._taps.base import Indices, Integrand, Singles, Taps
from mobmc_core.ook._taps.draws import draws
from mobmc_core.ook._taps.pools import Pools
from mobmc_core.ook._taps.radial.paths import Paths, ShareTable
from mobmc_core.ook._taps.radial.quadrature import frame_rule, mean_over_distance
from mobmc_core.ook._taps.slots import Slots


@dataclass(frozen=True)
class RadialTaps(Taps):
    slots: Slots
    motion: RadialMotion
    bits: int
    random = True

    @property
    def memory(self) -> int:
        return self.slots.memory

    @cached_property
    def spreads(self) -> Floats:
        """The deviation of the free displacement along one axis, at each release.

        The floor is far below rounding error in r, and spares a release from a sure start a case of its own.
        """
        spreads = self.motion.spread(self.slots.interval * np.arange(self.bits, dtype=float))
        return np.maximum(spreads, 1e-30 * self.motion.start)

    @property
    def mean(self) -> Floats:
        return _moments(self)[0]

    @property
    def faded(self) -> Floats:
        return self.slots.own_share(self.motion.start + 2 * self.spreads)

    @property
    def pools(self) -> Pools:
        return _pooled(self)[0]

    def average(self, integrand: Integrand, releases: Indices) -> Floats:
        return mean_over_distance(
            lambda cases, r: integrand(cases, self.slots.own_share(r)),
            self.motion,
            self.slots.receiver.radius,
            self.spreads[releases],
        )

    def sample_before(self, bits: Indices, samples: int) -> tuple[Singles, Floats]:
        paths, (pools, table) = self._paths(samples), _pooled(self)
        shares = np.zeros((2, pools.stops(int(bits[-1])).size, bits.size, samples), np.float32)
        weights, latest = np.empty((2, bits.size, samples)), -1
        for row, bit in enumerate(bits.tolist()):
            for value, end in enumerate((max(bit - 1, 0), bit)):
                # The path that serves this bit's 1 serves the next bit's 0 too.
                if end != latest:
                    squared, path_weights = paths.ending_at(end, pools.stops(end))
                    latest, located = end, table.locate(squared)
                count = len(squared)
                shares[value, :count, row] = table.read(pools.lags[value, :count, None], *located)
                weights[value, row] = path_weights
        return shares, weights

    def sample_frames(self, frames: int) -> tuple[Iterator[Singles], Floats]:
        pools, table = _pooled(self)
        squared, weights = self._paths(frames).ending_at(self.bits - 1, np.arange(self.bits))
        located = table.locate(squared[::-1])
        return (table.read(lag, *located) for lag in pools.lags[1]), weights

    def unreached(self, samples: int) -> float:
        return self._paths(samples).unreached(self.bits - 1)

    def _paths(self, samples: int) -> Paths:
        return Paths(self.motion, self.slots.interval, self.spreads, draws(self.bits, samples))


@lru_cache(maxsize=4)
def _moments(taps: RadialTaps) -> tuple[Floats, Floats, Floats]:
    """The mean taps; the taps at a rule's distances; and their chances, for a release picked at random."""
    r, chances = frame_rule(taps.slots, taps.motion, taps.spreads)
    shares = taps.slots.shares(r, np.arange(taps.memory + 1))
    mean = chances @ shares.T
    mean.setflags(write=False)
    return mean, shares, chances.mean(axis=0)


@lru_cache(maxsize=4)
def _pooled(taps: RadialTaps) -> tuple[Pools, ShareTable]:
    pools = Pools(*_moments(taps)[1:])
    return pools, ShareTable(taps.slots, taps.motion, taps.spreads[-1], np.unique(pools.lags))
