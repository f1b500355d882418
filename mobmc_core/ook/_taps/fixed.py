"""Taps that are the same for every release: those of a link at rest, or typed ones."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from mobmc_core._validation import Floats
from mobmc_core.ook._taps.base import Indices, Integrand, Singles, Taps
from mobmc_core.ook._taps.pools import Pools, flushed


@dataclass(frozen=True)
class FixedTaps(Taps):
    """`shares` holds the tap at each lag from 0 on, and is no longer than the frame."""

    shares: tuple[float, ...]
    bits: int
    random = False

    @property
    def memory(self) -> int:
        return len(self.shares) - 1

    @cached_property
    def mean(self) -> Floats:
        return np.broadcast_to(np.array(self.shares, dtype=float), (self.bits, len(self.shares)))

    @property
    def faded(self) -> Floats:
        return self.mean[:, 0]

    @property
    def pools(self) -> Pools:
        return _pools(self)

    def average(self, integrand: Integrand, releases: Indices) -> Floats:
        return np.array(integrand(np.arange(releases.size), self.mean[releases, :1]))[..., 0]

    def sample_before(self, bits: Indices, samples: int) -> tuple[Singles, Floats]:
        middles = self._middles[:, : self.pools.stops(int(bits[-1])).size, None, None]
        return np.broadcast_to(middles, (*middles.shape[:2], bits.size, 1)), np.ones((2, bits.size, 1))

    def sample_frames(self, frames: int) -> tuple[Iterator[Singles], Floats]:
        return iter(self._middles[1]), np.ones(frames)

    def unreached(self, samples: int) -> float:
        return 0.0

    @property
    def _middles(self) -> Singles:
        return flushed(self.mean[0, self.pools.lags]).astype(np.float32)


@lru_cache(maxsize=4)
def _pools(taps: FixedTaps) -> Pools:
    return Pools(taps.mean[:1].T, np.ones(1))
