"""The fixed random numbers behind sampled error rates.

Errors come from rare histories, so those are drawn more often than they occur, and weighted to match: runs
of ones (for false alarms) or of zeros (for misses). The numbers are indexed by lag, so estimates vary
smoothly with every parameter and from bit to bit.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit, ndtri

from mobmc_core._validation import Floats

Singles = NDArray[np.float32]

# The log-odds of a one at lag k is a tilt times k^(−3/2), which is how interference fades in free space.
_TILTS = np.array([0.0, 0.0, 0.0, 4.0, 12.0, 36.0, 120.0, 600.0])
_QUASI_RANDOM_BITS = 12
_QUASI_RANDOM_STEPS = 4
# The scatter between this many runs of samples gives the standard error. The runs fill each other's gaps,
# so it errs on the safe side.
GROUPS = 16


@dataclass(frozen=True, eq=False)
class Draws:
    """The last axis counts samples. An age counts releases back from the last one that matters."""

    rank: Floats  # of the final distance
    turn: Floats  # rank of the angle between the first and the final position
    walk: Singles  # (3, ages, samples): a standard random walk
    dips: Singles  # (ages, samples): ranks of how close each step comes to the receiver
    sent: Singles  # (2, ages, samples): the bits before a 0, and the bits up to and including a 1
    weights: Floats  # (lags, samples): the likelihood ratio of the bits up to each lag, times a constant


@lru_cache(maxsize=6)
def draws(bits: int, samples: int) -> Draws:
    """A Sobol net spreads the numbers that matter most evenly. `samples` is a power of 2."""
    dimensions = 3 + _QUASI_RANDOM_BITS + 3 * _QUASI_RANDOM_STEPS
    from scipy.stats import qmc  # Slow to load, and only interference needs it.

    even = qmc.Sobol(dimensions, rng=0).random(samples).T + 2.0**-31  # Never exactly 0.
    generator, length = np.random.default_rng(0), max(bits, _QUASI_RANDOM_BITS)
    ranks, dips = generator.random((2, length, samples), dtype=np.float32)
    ranks[:_QUASI_RANDOM_BITS] = even[2 : 2 + _QUASI_RANDOM_BITS]
    steps = generator.standard_normal((length, 3, samples), dtype=np.float32)
    steps[0] = 0.0
    steps[1 : 1 + _QUASI_RANDOM_STEPS] = ndtri(even[2 + _QUASI_RANDOM_BITS : -1]).reshape(-1, 3, samples)

    chances = expit(_TILTS[:, None] * np.arange(1, bits + 1) ** -1.5)
    ones = ranks[:bits] < chances[(even[1] * _TILTS.size).astype(int)].T
    excess = np.zeros((bits, samples))
    for chance in 2 * chances[:, :, None]:
        excess += np.where(ones, chance, 2 - chance).cumprod(axis=0)
    first = np.ones((1, samples))
    return Draws(
        rank=even[0],
        turn=even[-1],
        walk=np.ascontiguousarray(steps[:bits].cumsum(axis=0).transpose(1, 0, 2)),
        dips=dips[:bits],
        sent=np.array([ones, np.vstack([first, ~ones[:-1]])], dtype=np.float32),
        weights=np.vstack([first, 1 / excess[:-1]]),
    )
