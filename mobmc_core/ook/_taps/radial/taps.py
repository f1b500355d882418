"""Taps that follow the distance between a moving carrier and a moving receiver."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from mobmc_core._validation import Floats
from mobmc_core.channel import RadialMotion
from mobmc_core.ook._taps.base import Indices, Integrand
from mobmc_core.ook._taps.draws import draws
from mobmc_core.ook._taps.moving import MovingTaps, Reader, ShareTable, tabulated_distances
from mobmc_core.ook._taps.pools import Pools
from mobmc_core.ook._taps.radial.paths import Paths
from mobmc_core.ook._taps.radial.quadrature import OwnTapQuadrature, frame_rule


@dataclass(frozen=True)
class RadialTaps(MovingTaps):
    motion: RadialMotion

    @cached_property
    def spreads(self) -> Floats:
        """The deviation of the free displacement along one axis, at each release.

        The floor is far below rounding error in r, and spares a release from a sure start a case of its own.
        """
        spreads = self.motion.spread(self.slots.times)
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
        return _quadrature(self).means(integrand, releases)

    def _path(self, bit: int, ages: Indices, samples: int) -> tuple[Reader, Floats]:
        table, (squared, weights) = _pooled(self)[1], _paths(self, samples).ending_at(bit, ages)
        located = table.locate(squared)
        return lambda lags: table.read(lags, *located), weights

    def unreached(self, samples: int) -> float:
        return _paths(self, samples).unreached(self.bits - 1)


@lru_cache(maxsize=4)
def _quadrature(taps: RadialTaps) -> OwnTapQuadrature:
    return OwnTapQuadrature(taps.slots, taps.motion, taps.spreads)


@lru_cache(maxsize=4)
def _paths(taps: RadialTaps, samples: int) -> Paths:
    return Paths(taps.motion, taps.slots.interval, taps.spreads, draws(taps.bits, samples))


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
    start, lags = taps.motion.start, np.unique(pools.lags)
    r = tabulated_distances(taps.slots, start, start, taps.spreads[-1], taps.motion.floor)
    return pools, ShareTable(r / start, taps.slots.shares(r, lags), lags)
