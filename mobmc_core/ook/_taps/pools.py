"""Runs of old taps that one sampled tap can stand for.

Where old taps rise and fall together, the work for a bit grows only with the logarithm of the memory. A tap
that goes its own way, such as an echo, stays alone.
"""

import numpy as np
from numpy.typing import NDArray

from mobmc_core._validation import Floats

# The releases of a pool share one sample, so they must be close in time and a small part of the whole.
# A pool is at most about a quarter as long as it is old, and has an odd length, so the first eight are single.
_AGE_PER_HALF_LENGTH = 8
# These three are shares of the interference up to the pool's end.
_MOST_WEIGHT = 0.3
_MOST_BIAS = 2e-4
_MOST_SCATTER = 1e-2
# A larger multiple of the middle tap would magnify its rounding error.
_MOST_SCALE = 100.0
# Interference below this share of the own tap is nothing to go by: it may be rounding error.
FAINT = 1e-9


def flushed(taps: Floats) -> Floats:
    """Without the taps whose squares would be subnormal in single precision, and slow."""
    return np.where(taps < 1e-18, 0.0, taps)


def _ratio(taps: Floats, middle: Floats) -> Floats:
    return np.minimum(taps / (middle + 1e-300), _MOST_SCALE)


class Pools:
    """The ages 0 to the memory, cut into runs. A run's taps are taken as fixed multiples of its middle one.

    Before a 0 the last release that matters is the previous bit's, and before a 1 the bit's own. So age a
    is lag a + 1 for a 0, and lag a for a 1. Arrays with a first axis of 2 hold both.

    Attributes:
        starts, ends: of each pool, as ages.
        lags: (2, pools): the lag of each pool's middle.
        of_age: the pool of each age.
        scale: (2, ages): the mean tap at an age over that at its pool's middle.
    """

    def __init__(self, taps: Floats, chances: Floats) -> None:
        """From the sets of taps that a release may have, (lags, sets), and the chance of each set."""
        ages = len(taps)
        taps = np.vstack([flushed(taps), np.zeros(chances.size)])  # Nothing arrives past the memory.
        mean = taps @ chances
        interference = np.append(FAINT * mean[0], mean[1:]).cumsum()

        def fits(start: int, end: int) -> bool:
            """Whether these lags may be pooled, by what that would do to a count's mean and variance."""
            middle, exact, total = (start + end - 1) // 2, taps[start:end], interference[end - 1]
            errors = exact - _ratio(mean[start:end], mean[middle])[:, None] * taps[middle]
            bias = (
                np.abs(errors @ chances).sum() + (exact * np.abs(exact - taps[middle])).sum(axis=0) @ chances
            )
            # Under random bits, errors of opposite signs cancel on average, and leave their norm.
            scatter = (np.abs(errors.sum(axis=0)) + np.linalg.norm(errors, axis=0)) @ chances
            return bool(
                mean[start:end].sum() <= _MOST_WEIGHT * total
                and bias <= _MOST_BIAS * total
                and scatter <= _MOST_SCATTER * total
            )

        edges = [0]
        while (start := edges[-1]) < ages:
            length = min(1 + 2 * (start // _AGE_PER_HALF_LENGTH), ages - start)
            while length > 1 and not (fits(start, start + length) and fits(start + 1, start + 1 + length)):
                length = length // 2 | 1
            edges.append(start + length)
        self.starts, self.ends = np.array(edges[:-1]), np.array(edges[1:])
        self.of_age = np.repeat(np.arange(self.starts.size), np.diff(edges))
        middles = (self.starts + self.ends - 1) // 2 + np.array([[1], [0]])
        self.scale = _ratio(np.array([mean[1:], mean[:-1]]), mean[middles[:, self.of_age]])
        # A lone tap is its own middle, even where it is too rare to have a mean.
        self.scale[:, self.starts[np.diff(edges) == 1]] = 1.0
        self.scale[0, -1] = 0.0
        self.lags = np.minimum(middles, ages - 1)

    def stops(self, bit: int) -> NDArray[np.intp]:
        """The age of the release that is sampled for each pool. The frame's start may cut the oldest short."""
        begun = self.starts <= bit
        return (self.starts[begun] + np.minimum(self.ends[begun] - 1, bit)) // 2
