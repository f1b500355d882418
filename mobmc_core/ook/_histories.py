"""Weighted samples of what precedes a bit: the carrier's path and the earlier bits.

Errors come from rare histories, so those are drawn more often than they occur, and weighted to match:
distances far out or close in, and runs of ones (for false alarms) or of zeros (for misses). The random
numbers are fixed, and indexed by lag, so estimates vary smoothly with every parameter and from bit to bit.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit, log_expit, logit, logsumexp, ndtr, ndtri
from scipy.stats import qmc

from mobmc_core._validation import Floats
from mobmc_core.ook._quadrature import log_score_density
from mobmc_core.ook._slots import Slots

Singles = NDArray[np.float32]

# Independent groups of samples, whose scatter gives the standard error.
REPLICATES = 8
_MOST_SAMPLES = 8192
_FEWEST_SAMPLES = 256
_MOST_SHARES = 48_000_000

# The log-odds of a one at lag k is a tilt times k^(−3/2), which is how interference fades in free space.
_TILTS = np.array([0.0, 0.0, 0.0, 4.0, 12.0, 36.0, 120.0, 600.0])
# The final distance, as a score, is drawn from a logistic law with this centre and scale.
_CENTRE, _SCALE = 1.0, 1.7
_QUASI_RANDOM_BITS = 12
_QUASI_RANDOM_STEPS = 4
_TABLE_SIZE = 2048
_FARTHEST_SCORE = 20.0


@dataclass(frozen=True, eq=False)
class _Draws:
    """Random numbers that depend on nothing but the number of bits. The last axis counts samples."""

    rank: Floats  # of the final distance
    turn: Floats  # rank of the angle between the first and the final position
    walk: Singles  # (3, lags, samples): a standard random walk, from lag 0 backwards
    sent: Singles  # (2, lags, samples): the bits, when the one at lag 0 is 0, and when it is 1
    bit_weights: Floats  # (lags, samples): the likelihood ratio of the bits up to each lag


@lru_cache(maxsize=4)
def _draws(bits: int) -> _Draws:
    samples = _MOST_SAMPLES
    while samples > _FEWEST_SAMPLES and samples * bits * (bits + 1) / 2 > _MOST_SHARES:
        samples //= 2
    dimensions = 3 + _QUASI_RANDOM_BITS + 3 * _QUASI_RANDOM_STEPS
    nets = [qmc.Sobol(dimensions, rng=seed).random(samples // REPLICATES) for seed in range(REPLICATES)]
    even = np.vstack(nets).T + 2.0**-31  # Never exactly 0.
    ranks = np.random.default_rng(0).random((max(bits, _QUASI_RANDOM_BITS), 4, samples))
    ranks[:_QUASI_RANDOM_BITS, 0] = even[2 : 2 + _QUASI_RANDOM_BITS]
    ranks[:_QUASI_RANDOM_STEPS, 1:] = even[2 + _QUASI_RANDOM_BITS : -1].reshape(-1, 3, samples)

    log_odds = _TILTS[:, None] * np.arange(1, bits) ** -1.5
    ones = ranks[: bits - 1, 0] < expit(log_odds)[(even[1] * _TILTS.size).astype(int)].T
    mixture = np.full((bits - 1, samples), -np.inf)
    for odds in log_odds[:, :, None]:
        favour = np.where(ones, log_expit(odds), log_expit(-odds)) + np.log(2)
        mixture = np.logaddexp(mixture, favour.cumsum(axis=0))
    zeros = np.zeros((1, samples))
    sent = np.vstack([zeros, ones])
    walk = np.concatenate([np.zeros((1, 3, samples)), ndtri(ranks[: bits - 1, 1:]).cumsum(axis=0)])
    return _Draws(
        rank=even[0],
        turn=even[-1],
        walk=np.ascontiguousarray(walk.transpose(1, 0, 2), dtype=np.float32),
        sent=np.array([sent, 1 - sent], dtype=np.float32),
        bit_weights=np.exp(np.vstack([zeros, np.log(_TILTS.size) - mixture])),
    )


class Histories:
    """The samples for one frame. Inside, lengths are in units of r0."""

    def __init__(self, slots: Slots) -> None:
        channel = slots.channel
        self._draws = _draws(slots.bits)
        self._spreads = slots.spreads / channel.r0
        self._moves = channel.d2 > 0
        self.sent = self._draws.sent

        # Shares are interpolated in log r², which is far cheaper than the formula.
        reach = max(_FARTHEST_SCORE * self._spreads[-1], 1e-3)
        nearest = max(1 - reach, 0.01 * min(channel.a_rx, np.sqrt(channel.d1 * slots.delay)) / channel.r0)
        if channel.receiver == "absorbing":
            nearest = max(nearest, channel.a_rx / channel.r0)
        grid, step = np.linspace(2 * np.log(nearest), 2 * np.log1p(reach), _TABLE_SIZE, retstep=True)
        table = slots.shares(channel.r0 * np.exp(grid / 2))
        table[table < 1e-18] = 0.0  # Their squares would be subnormal, and slow.
        self._grid_start, self._grid_step = float(grid[0]), float(step)
        self._table = table.astype(np.float32).ravel()
        self._rises = np.diff(table, axis=1, append=table[:, -1:]).astype(np.float32).ravel()

    def before(self, bit: int) -> tuple[Singles, Floats]:
        """The share of each release that this bit's count sees, (lags, samples), and each sample's weight.

        The weights of each replicate add up to 1.
        """
        scores, log_weights = self._final_scores(bit)
        log_weights = log_weights.reshape(REPLICATES, -1)
        weights = np.exp(log_weights - logsumexp(log_weights, axis=1, keepdims=True))
        weights *= self._draws.bit_weights[bit].reshape(REPLICATES, -1)
        weights /= weights.sum(axis=1, keepdims=True)
        return self._shares(self._squared_distances(bit, scores)), weights.ravel()

    def unreached(self, bit: int) -> float:
        """About the chance that the final distance lies beyond every sample."""
        if not self._moves:
            return 0.0
        scores = self._final_scores(bit)[0]
        outermost = scores.max()
        return float(ndtr(-outermost) * (2 + 2 * outermost**2))

    def _final_scores(self, bit: int) -> tuple[Floats, Floats]:
        """(r − r0) / spread at the bit's own release, and the log of its likelihood ratio."""
        if not self._moves:
            return np.zeros_like(self._draws.rank), np.zeros_like(self._draws.rank)
        start = 1 / self._spreads[bit : bit + 1]
        impossible = expit((-start - _CENTRE) / _SCALE)
        level = impossible + (1 - impossible) * self._draws.rank
        scores = _CENTRE + _SCALE * logit(level)
        return scores, log_score_density(scores, start) - np.log(level * (1 - level))

    def _squared_distances(self, bit: int, scores: Floats) -> Singles:
        """r² at each lag, on a Brownian bridge from the final position, on the x axis, back to the first."""
        spread = self._spreads[bit]
        final = np.maximum(1 + spread * scores, 1e-30)
        # Given both distances, the angle between the two positions follows a von Mises-Fisher law.
        focus = final / spread**2
        versine = np.minimum(-np.log1p(self._draws.turn * np.expm1(-2 * focus)) / focus, 2.0)
        ends = [(final, 1 - versine), (0.0, np.sqrt(versine * (2 - versine))), (0.0, 0.0)]

        stride = float(spread / np.sqrt(bit)) if spread > 1e-12 else 0.0
        elapsed = np.linspace(0, 1, bit + 1, dtype=np.float32)[:, None]
        squared = np.full((bit + 1, scores.size), 1e-30, dtype=np.float32)
        for (last, first), walk in zip(ends, self._draws.walk, strict=True):
            position = stride * walk[: bit + 1]
            position += elapsed * (first - last - position[-1]).astype(np.float32)
            position += np.asarray(last, dtype=np.float32)
            squared += np.square(position, out=position)
        return squared

    def _shares(self, squared: Singles) -> Singles:
        place = np.log(squared, out=squared)
        place -= self._grid_start
        place /= self._grid_step
        np.clip(place, 0, _TABLE_SIZE - 1, out=place)
        cell = np.floor(place)
        place -= cell
        cell += _TABLE_SIZE * np.arange(len(place), dtype=np.float32)[:, None]
        index = cell.astype(np.intp)
        place *= self._rises.take(index)
        place += self._table.take(index)
        return place
