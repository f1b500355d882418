"""The common random numbers behind sampled error rates, and the importance sampling of earlier bits.

Errors come from rare runs of ones (false alarms) or of zeros (misses). So the bits are drawn by exponential
tilting (Siegmund, 1976), from a defensive mixture of tilts (Hesterberg, 1995), and given importance weights.
The numbers are indexed by lag, so estimates vary smoothly with the parameters and from bit to bit.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.special import expit, ndtri

from mobmc_core._validation import Floats
from mobmc_core.ook._taps.base import Singles, Taps
from mobmc_core.ook._taps.pools import FAINT

# The log-odds of a one is one of these times the strength of its lag.
_TILTS = np.array([0.0, 0.0, 0.0, 4.0, 12.0, 36.0, 120.0, 600.0])
_NEAR = 4.0
_QUASI_RANDOM_BITS = 12
_QUASI_RANDOM_STEPS = 4
# The scatter between this many batches of samples gives the standard error. The batches fill each other's
# gaps, so it errs on the safe side.
GROUPS = 16


@dataclass(frozen=True, eq=False)
class Draws:
    """A rank is uniform on (0, 1). The last axis counts samples, and an age counts releases backwards."""

    end_rank: Floats  # of a path's last place
    angle_rank: Floats  # of the angle between its first and its last position
    walk: Singles  # (3, ages, samples): a standard random walk
    minimum_ranks: Singles  # (ages, samples): of each step's closest approach
    tilt_rank: Floats
    bit_ranks: Singles  # (ages, samples)
    even_bit_ranks: Singles  # quasi-random ones, for the strongest lags


@lru_cache(maxsize=6)
def draws(bits: int, samples: int) -> Draws:
    """A scrambled Sobol' net spreads the numbers that matter most evenly. `samples` is a power of 2."""
    dimensions = 3 + _QUASI_RANDOM_BITS + 3 * _QUASI_RANDOM_STEPS
    from scipy.stats import qmc  # Slow to load, and only interference needs it.

    even = qmc.Sobol(dimensions, rng=0).random(samples).T + 2.0**-31  # Never exactly 0.
    generator, length = np.random.default_rng(0), max(bits, _QUASI_RANDOM_BITS)
    bit_ranks, minimum_ranks = generator.random((2, length, samples), dtype=np.float32)
    steps = generator.standard_normal((length, 3, samples), dtype=np.float32)
    steps[0] = 0.0
    steps[1 : 1 + _QUASI_RANDOM_STEPS] = ndtri(even[2 + _QUASI_RANDOM_BITS : -1]).reshape(-1, 3, samples)
    return Draws(
        end_rank=even[0],
        angle_rank=even[-1],
        walk=np.ascontiguousarray(steps[:bits].cumsum(axis=0).transpose(1, 0, 2)),
        minimum_ranks=minimum_ranks[:bits],
        tilt_rank=even[1],
        bit_ranks=bit_ranks[:bits],
        even_bit_ranks=even[2 : 2 + _QUASI_RANDOM_BITS].astype(np.float32),
    )


@lru_cache(maxsize=4)
def strengths(taps: Taps) -> tuple[float, ...]:
    """How much a bit matters at the lags 1 to `bits`: its mean tap, over the norm of all the late ones.

    They only steer the sampling, so they may be rough. Taps that stay near or below the k^(−3/2) of free
    diffusion all get that law, so that their bits are drawn once, and stay the same as a parameter moves.
    """
    mean = taps.mean.mean(axis=0)
    late = np.pad(mean[1:], (0, taps.bits - taps.memory))
    late /= np.linalg.norm(late) + FAINT * mean[0] + 1e-150
    common = np.arange(1, taps.bits + 1) ** -1.5
    return tuple((common if (late < _NEAR * common).all() else np.maximum(late, 1e-6)).tolist())


@lru_cache(maxsize=6)
def tilted_bits(strengths: tuple[float, ...], samples: int) -> tuple[Singles, Floats]:
    """The bits before a 0, and those up to and including a 1: shape (2, ages, samples).

    Also the importance weight of the bits up to each lag, times a constant: shape (lags, samples).
    """
    drawn = draws(len(strengths), samples)
    ranks = drawn.bit_ranks.copy()
    strongest = np.sort(np.argsort(np.negative(strengths), kind="stable")[:_QUASI_RANDOM_BITS])
    ranks[strongest] = drawn.even_bit_ranks[: strongest.size]
    chances = expit(np.outer(strengths, _TILTS))
    ones = ranks < chances[:, (drawn.tilt_rank * _TILTS.size).astype(int)]

    # The likelihood ratio of each tilt to fair bits, carried from lag to lag.
    factors, choices = 2 * np.stack([1 - chances, chances], axis=-1), ones.view(np.uint8)
    ratios, weights = np.ones((_TILTS.size, samples)), np.ones(ones.shape)
    for lag in range(1, len(ones)):
        ratios *= factors[lag - 1].take(choices[lag - 1], axis=1)
        weights[lag] /= ratios.sum(axis=0)
    return np.array([ones, np.vstack([np.ones(samples, bool), ~ones[:-1]])], dtype=np.float32), weights
