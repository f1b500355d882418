"""In which slots each molecule is counted, and from that the counts of an exact number of molecules.

An absorber counts a molecule once at most. A sensor may count it again and again.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from mobmc_core._validation import Floats
from mobmc_core.channel import Channel, Tube
from mobmc_core.simulation._batches import Batch, Progress, batches
from mobmc_core.simulation._molecules import BATCH_MOLECULES
from mobmc_core.simulation._release import lifetimes, observed
from mobmc_core.simulation._surfaces.registry import surface_of
from mobmc_core.simulation._tube import inside_window

Flags = NDArray[np.bool_]

# Each release costs a random number for each pattern.
_MOST_PATTERNS = 1500
_RAKING_ROUNDS = 12
_RELEASES_AT_ONCE = 1024


def simulate_sightings(
    medium: Channel | Tube, times: Floats, count: int, seed: int, progress: Progress | None = None
) -> Flags:
    """Whether a sensor counts each molecule (a row) at each ascending time (a column)."""
    parts = []
    for batch in batches(count, BATCH_MOLECULES, seed, progress):
        if isinstance(medium, Tube):
            parts.append(np.array(list(inside_window(medium, times, batch))))
        else:
            parts.append(np.array(list(_inside_sphere(medium, times, batch))))
    return np.ascontiguousarray(np.hstack(parts).T)


def _inside_sphere(channel: Channel, times: Floats, batch: Batch) -> Iterator[Flags]:
    surface, rng = surface_of(channel), batch.rng
    positions, lifetime = surface.start(batch.size), lifetimes(channel, batch.size, rng)
    for time, duration in zip(times.tolist(), np.diff(times, prepend=0.0).tolist(), strict=True):
        positions, removed = surface.stepper.step(positions, duration, 2 * channel.d1 * duration, rng)
        lifetime[removed] = 0.0
        inside = np.zeros(batch.size, dtype=bool)
        inside[observed(surface, positions, lifetime > time, rng)] = True
        yield inside


@dataclass(frozen=True, eq=False)
class Histories:
    """The law of one molecule: `patterns` of the lags at which it is counted, a row each, and their `chances`.

    With the rest of the chance it is never counted.
    """

    patterns: Flags
    chances: Floats

    @classmethod
    def absorbed(cls, shares: Floats) -> Self:
        return cls(np.eye(shares.size, dtype=bool), shares)

    @classmethod
    def sighted(cls, sightings: Flags) -> Self:
        """From the first molecules of `simulate_sightings`, as many as keep the patterns few."""
        seen = np.flatnonzero(sightings.any(axis=1))
        packed = np.ascontiguousarray(np.packbits(sightings[seen], axis=1))
        keys = packed.view(f"V{packed.shape[1]}").ravel()
        firsts = np.sort(np.unique(keys, return_index=True)[1])
        used = seen[firsts[_MOST_PATTERNS]] if firsts.size > _MOST_PATTERNS else len(sightings)
        _, first, repeats = np.unique(keys[seen < used], return_index=True, return_counts=True)
        return cls(sightings[seen[first]], repeats / used)

    @property
    def shares(self) -> Floats:
        """The chance of being counted at each lag."""
        return self.chances @ self.patterns

    def raked(self, shares: Floats) -> Self:
        """Reweighted towards these `shares`, by raking (Deming and Stephan, 1940). It never exceeds them.

        The sample's own shares are a little off, and a release of many molecules would magnify that.
        """
        # A lag at which none was seen needs a pattern too. The last pattern is that of no count.
        single = np.flatnonzero(self.shares == 0)
        patterns = np.vstack([self.patterns, np.eye(shares.size + 1, shares.size, dtype=bool)[[*single, -1]]])
        chances = np.concatenate([self.chances, shares[single], [max(1 - self.chances.sum(), 1e-9)]])
        wanted = np.clip(shares, 1e-100, 1 - 1e-12).tolist()
        columns = np.ascontiguousarray(patterns.T)
        for _ in range(_RAKING_ROUNDS):
            for counted, share in zip(columns, wanted, strict=True):
                others, these = np.bincount(counted, chances, 2) + 1e-200
                chances *= np.where(counted, share / these, (1 - share) / others)
        room = shares / np.maximum(chances @ patterns, 1e-200)
        chances *= np.where(patterns, room, 1.0).min(axis=1, initial=1.0)
        return type(self)(patterns[:-1], chances[:-1])

    def send(self, bits: NDArray[np.uint8], molecules: int, rng: Generator) -> Floats:
        """Each slot's count, when every 1 releases exactly `molecules`. The first lag is the bit's own slot."""
        patterns, ones = self.patterns.astype(float), np.flatnonzero(bits)
        chances = np.append(self.chances, max(1 - self.chances.sum(), 0.0))
        lags, counts = np.arange(patterns.shape[1]), np.zeros(bits.size + patterns.shape[1])
        for first in range(0, ones.size, _RELEASES_AT_ONCE):
            slots = ones[first : first + _RELEASES_AT_ONCE]
            counted = rng.multinomial(molecules, chances / chances.sum(), slots.size)[:, :-1] @ patterns
            counts += np.bincount((slots[:, None] + lags).ravel(), counted.ravel(), counts.size)
        return counts[: bits.size]
