"""Weighted samples of what precedes a bit: the carrier's path and the earlier bits.

Errors come from rare histories, so those are drawn more often than they occur, and weighted to match:
distances far out or close in, and runs of ones (for false alarms) or of zeros (for misses). The random
numbers are fixed, and indexed by lag, so estimates vary smoothly with every parameter and from bit to bit.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit, log_expit, logit, ndtr, ndtri
from scipy.stats import qmc

from mobmc_core._validation import Floats
from mobmc_core.ook._quadrature import log_score_density
from mobmc_core.ook._slots import Slots

Singles = NDArray[np.float32]

# Independent groups of samples, whose scatter gives the standard error.
REPLICATES = 8
# Samples for each bit, by the most bits that a frame may have. This bounds time and memory.
_SAMPLES = {4: 65536, 8: 32768, 16: 16384, 64: 8192, 128: 4096, 200: 2048, 300: 1024, 500: 512, 1000: 256}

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
    weights: Floats  # (lags, samples): the likelihood ratio of the bits up to each lag, times a constant


@lru_cache(maxsize=4)
def _draws(bits: int) -> _Draws:
    samples = next(count for most_bits, count in _SAMPLES.items() if bits <= most_bits)
    dimensions = 3 + _QUASI_RANDOM_BITS + 3 * _QUASI_RANDOM_STEPS
    nets = [qmc.Sobol(dimensions, rng=seed).random(samples // REPLICATES) for seed in range(REPLICATES)]
    even = np.vstack(nets).T + 2.0**-31  # Never exactly 0.
    ranks = np.random.default_rng(0).random((max(bits, _QUASI_RANDOM_BITS), 4, samples))
    ranks[:_QUASI_RANDOM_BITS, 0] = even[2 : 2 + _QUASI_RANDOM_BITS]
    ranks[:_QUASI_RANDOM_STEPS, 1:] = even[2 + _QUASI_RANDOM_BITS : -1].reshape(-1, 3, samples)

    log_odds = _TILTS[:, None] * np.arange(1, bits) ** -1.5
    ones = ranks[: bits - 1, 0] < expit(log_odds)[(even[1] * _TILTS.size).astype(int)].T
    log_excess = np.full((bits - 1, samples), -np.inf)
    for odds in log_odds[:, :, None]:
        favour = np.where(ones, log_expit(odds), log_expit(-odds)) + np.log(2)
        log_excess = np.logaddexp(log_excess, favour.cumsum(axis=0))
    zeros = np.zeros((1, samples))
    sent = np.vstack([zeros, ones])
    walk = np.concatenate([np.zeros((1, 3, samples)), ndtri(ranks[: bits - 1, 1:]).cumsum(axis=0)])
    return _Draws(
        rank=even[0],
        turn=even[-1],
        walk=np.ascontiguousarray(walk.transpose(1, 0, 2), dtype=np.float32),
        sent=np.array([sent, 1 - sent], dtype=np.float32),
        weights=np.exp(np.vstack([zeros, -log_excess])),
    )


class Histories:
    """The samples for one frame. Inside, lengths are in units of r0."""

    def __init__(self, slots: Slots) -> None:
        channel = slots.channel
        self._draws = _draws(slots.bits)
        self._spreads = slots.spreads / channel.r0
        self._moves = channel.d2 > 0
        self._latest: dict[int, tuple[Singles, Floats]] = {}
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
        """The share of each release that this bit's count sees, (lags, samples), and weights, (2, samples).

        The last release that counts is the previous one for a 0, and the bit's own for a 1, so each has
        a path that ends there. Their bits in `sent` are opposite, which lets one array hold the shares
        of both. The weights of each replicate add up to 1.
        """
        (earlier, for_zero), (squared, for_one) = self._paths(bit - 1), self._paths(bit)
        squared = squared * self.sent[1, : bit + 1]
        squared[1:] += earlier * self.sent[0, 1 : bit + 1]
        weights = (np.array([for_zero, for_one]) * self._draws.weights[bit]).reshape(2, REPLICATES, -1)
        weights /= weights.sum(axis=-1, keepdims=True)
        return self._shares(squared), weights.reshape(2, -1)

    def unreached(self, bit: int) -> float:
        """About the chance that the final distance lies beyond every sample."""
        if not self._moves:
            return 0.0
        outermost = self._final_scores(bit)[0].max() - 2 * _CENTRE  # The inward side is the shorter.
        return float(ndtr(-outermost) * (2 + 2 * outermost**2))

    def _paths(self, bit: int) -> tuple[Singles, Floats]:
        """Squared distances at each lag before a release, and their weights. The next bit reuses them."""
        if bit not in self._latest:
            scores, log_weights = self._final_scores(bit)
            self._latest = {bit: (self._squared_distances(bit, scores), np.exp(log_weights))}
        return self._latest[bit]

    def _final_scores(self, bit: int) -> tuple[Floats, Floats]:
        """(r − r0) / spread at the bit's own release, and the log of its likelihood ratio."""
        if bit == 0 or not self._moves:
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
