"""The mean counts that one bit adds to the slots after it."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from mobmc_core._validation import Floats

Bits = NDArray[np.uint8]

# The taps that are kept one by one, from the first that matters to the last.
MOST_TAPS = 4096
# A trellis of this many taps has 512 states.
MOST_TRELLIS_TAPS = 10
# A mean count that stands for 0 under a logarithm.
NO_MOLECULES = 1e-30


class Tail(NamedTuple):
    """Late taps in blocks: each lag from `edges[j]` up to `edges[j + 1]` has the tap `heights[j]`."""

    edges: Floats = np.zeros(1)
    heights: Floats = np.zeros(0)

    @property
    def lengths(self) -> Floats:
        return np.diff(self.edges)

    @property
    def total(self) -> float:
        return float(self.lengths @ self.heights)

    @property
    def variance(self) -> float:
        """Of what random bits add to a slot's mean through these taps."""
        return float(self.lengths @ self.heights**2) / 4

    def earlier(self, slots: int) -> "Tail":
        return self._replace(edges=np.maximum(self.edges - slots, 0))

    def added(self, bits: NDArray[Any]) -> Floats:
        """To the mean of each slot, by bits that follow silence."""
        sent, added = np.cumsum(bits, dtype=float), np.zeros(bits.size)
        # A block is a step up at its first lag, and a step down after its last.
        for edge, step in zip(self.edges, np.diff(self.heights, prepend=0, append=0), strict=True):
            if edge < bits.size:
                added[int(edge) :] += step * sent[: bits.size - int(edge)]
        return np.maximum(added, 0.0)


@dataclass(frozen=True, eq=False)
class Pulse:
    """Taps with no pure delay before them, the tail after them, and the noise in each slot."""

    taps: Floats
    noise: float
    tail: Tail = field(default_factory=Tail)

    @property
    def peak(self) -> int:
        return int(self.taps.argmax())

    @property
    def background(self) -> float:
        """The mean count from the noise and the tail, in the steady state."""
        return self.noise + self.tail.total / 2

    @property
    def mean_count(self) -> float:
        return self.background + float(self.taps.sum()) / 2

    def blocks(self) -> tuple[Floats, Floats]:
        """Each tap and each block of the tail, and the number of lags that have it."""
        return np.append(self.taps, self.tail.heights), np.append(np.ones(self.taps.size), self.tail.lengths)

    def means(self, bits: NDArray[Any]) -> Floats:
        """Of each slot, for bits that follow silence."""
        return self.noise + np.convolve(bits, self.taps)[: bits.size] + self.tail.added(bits)

    def steady_means(self, bits: Bits) -> Floats:
        """For rows of bits in the steady state: a column for each slot that has all its taps' bits in the row.

        The tail adds its mean. That is all that is left of it to a receiver that cancels earlier bits.
        """
        windows = sliding_window_view(bits.astype(float), self.taps.size, axis=1)
        return self.background + windows @ self.taps[::-1].copy()

    def best_start(self, width: int) -> int:
        """Where a window of `width` taps has the best ratio of signal to noise and interference.

        The taps before it belong to bits still undecided, and interfere. Those after it can be cancelled.
        """
        energy = np.concatenate([[0.0], np.cumsum((self.taps / self.taps.max()) ** 2)])
        starts = np.arange(max(min(self.peak, self.taps.size - width), 0) + 1)
        inside = energy[np.minimum(starts + width, self.taps.size)] - energy[starts]
        return int(np.argmax(inside / (self.mean_count + self.taps.max() ** 2 * energy[starts] / 4)))


def sums_of(taps: Floats) -> Floats:
    """Σ taps[k]·b[k] for every pattern of bits. Bit k of the index is b[k]."""
    sums = np.zeros(1)
    for tap in taps:
        sums = np.concatenate([sums, sums + tap])
    return sums
