"""Rare errors by importance sampling of error events (after Sadowsky, 1990).

The error rate is the mean number of errors in a burst that begins at a given bit. Each block draws a way for
one to begin, with bits and counts that make it likely. The detector itself then says what happens. Weights are
taken against the whole mixture (Veach and Guibas, 1995), so events that overlap are not counted twice.
"""

import math
from collections.abc import Callable, Sequence
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit, kl_div, logsumexp, softmax, xlogy

from mobmc_core._validation import Floats
from mobmc_core.stream._errors.recursive import Recursive
from mobmc_core.stream._errors.simulation import (
    affordable_slots,
    error_shares,
    longest_block,
    look_ahead,
    random_bits,
    simulated,
    wrong_decisions,
)
from mobmc_core.stream._pulse import NO_MOLECULES, Bits
from mobmc_core.stream._rates import RAREST, Z_95, Estimate, at_most

Chosen = TypeVar("Chosen", bound=Recursive)

_TUNING_SEED = 2**40
# Above this rate plain Monte Carlo is the cheaper.
_RARE = 3e-3
_FEWEST_BLOCKS, _FEWEST_EFFECTIVE = 96, 6
_TILTED_NEIGHBOURS = 32


def sampled_error_rate(detector: Recursive, seed: int, effort: float) -> Estimate:
    """By plain Monte Carlo, or by importance sampling if a short run finds few errors."""
    generator, slots = np.random.default_rng(seed), affordable_slots(detector, effort)
    trial = error_shares(detector, slots / 8, generator)
    if trial.mean() > _RARE and np.count_nonzero(shares := error_shares(detector, slots, generator)) > 2:
        return simulated(shares)
    mixture = _Mixture(detector)
    if mixture.log_scale < math.log(RAREST) - 50:
        return at_most(RAREST)
    horizon = mixture.events.shape[1] + 2 * detector.burst_gap + 4
    while True:
        blocks = max(round(slots / (mixture.lead_in + horizon + look_ahead(detector))), _FEWEST_BLOCKS)
        groups = np.array_split(np.arange(blocks), -(-blocks // detector.blocks_at_once))
        log_weights, errors, unfinished = np.hstack(
            [mixture.bursts(len(group), horizon, generator) for group in groups]
        )
        log_scale = log_weights[errors > 0].max(initial=-1e300)
        values = errors * np.exp(np.minimum(log_weights - log_scale, 0.0))
        estimate = _estimate(values, float(log_scale), mixture.log_scale)
        if estimate.interval[0] > 3 * _RARE:
            # Bursts are rare but so long that they fill the stream, which only long blocks can show.
            shares = error_shares(detector, slots, generator, 8 * horizon)
            if np.count_nonzero(shares) > 2:
                return simulated(shares)
        if values @ unfinished <= 0.02 * values.sum():
            return estimate
        if horizon >= longest_block(slots):
            # Nothing shows that a burst ever ends.
            return Estimate(estimate.value, (estimate.interval[0], 0.5), "importance sampling")
        horizon *= 4


def best_of(
    candidates: Sequence[Chosen], effort: float, least: Callable[[Chosen], float] = lambda _: 0
) -> Chosen:
    """The first, unless another errs clearly less in a short run. The run's seed is fixed, and so is the choice.

    One whose rate is known to be at `least` that of the best so far is not run.
    """
    best, rate, effort = candidates[0], None, effort / (2 * len(candidates))
    for other in candidates[1:]:
        rate = rate or sampled_error_rate(best, _TUNING_SEED, effort)
        if least(other) < rate.interval[1]:
            challenge = sampled_error_rate(other, _TUNING_SEED, effort)
            if challenge.value + challenge.interval[1] < 0.98 * (rate.value + rate.interval[1]):
                best, rate = other, challenge
    return best


def _estimate(values: Floats, log_scale: float, log_expected: float) -> Estimate:
    mean = float(values.mean()) * math.exp(log_scale)
    if mean < RAREST or values.sum() ** 2 < _FEWEST_EFFECTIVE * (values @ values):
        return at_most(min(100 * max(mean, math.exp(log_expected)), 0.5))
    # The mean of skewed weights is nearer to normal in its logarithm, and more often too low than too high.
    spread = float(values.std(ddof=1) / values.mean()) / math.sqrt(values.size)
    low, high = mean * math.exp(-Z_95 * spread), mean * math.exp(Z_95 * spread * (1 + 2 * spread))
    return Estimate(mean, (low, min(high, 1.0)), "importance sampling")


class _Mixture:
    """For each event, the chances of the bits around it, and its share of the blocks."""

    def __init__(self, detector: Recursive) -> None:
        self.detector, self.lead_in = detector, 2 * detector.burst_gap
        events = detector.error_events()
        costs = self._tilted_bits(events)[1]
        worthwhile = (costs < costs.min() + 14) | (np.count_nonzero(events, axis=1) == 1)
        self.events = events[worthwhile, : np.flatnonzero(events[worthwhile].any(axis=0))[-1] + 1]
        self.chances, costs = self._tilted_bits(self.events)
        # Flatter than the costs suggest, since they are rough.
        self.shares = 0.98 * softmax(-0.75 * costs) + 0.02 / costs.size
        self.log_scale = float(logsumexp(-costs))

    @property
    def _before(self) -> int:
        """The tilted bits before an event's first."""
        return min(self.detector.later_taps.size, _TILTED_NEIGHBOURS)

    def _influence(self, slots: int) -> tuple[Floats, Floats]:
        """What each tilted bit adds to each slot: through the taps from `delay` on, and through those before."""
        taps, delay = self.detector.pulse.taps, self.detector.delay
        lags = delay + np.arange(slots) - np.arange(-self._before, slots + delay)[:, None]
        added = np.where((lags >= 0) & (lags < taps.size), taps.take(lags, mode="clip"), 0.0)
        return added * (lags >= delay), added * (lags < delay)

    def _tilted_bits(self, events: NDArray[np.int8]) -> tuple[Floats, Floats]:
        """A mean-field fit of the bits' chances given each event, and about minus the logarithm of its chance."""
        behind, ahead = self._influence(events.shape[1] + self.detector.memory)
        signs = np.zeros((len(events), len(behind)))
        signs[:, self._before : self._before + events.shape[1]] = events
        chances = (1 - signs) / 2
        for _ in range(6):
            means = np.maximum(
                self.detector.pulse.mean_count + (chances - 0.5) @ (behind + ahead), NO_MOLECULES
            )
            early, nudge = chances @ ahead, 1e-3 * means
            erring = self.detector.erring_means(events, means, early)
            cost = kl_div(erring, means)
            nudged = kl_div(self.detector.erring_means(events, means + nudge, early), means + nudge)
            slopes = (nudged - cost) / nudge @ behind.T + (1 - erring / means) @ ahead.T
            chances = np.where(signs, chances, (chances + expit(np.clip(-slopes, -3, 3))) / 2)
        surprise = xlogy(chances, 2 * chances) + xlogy(1 - chances, 2 - 2 * chances)
        return chances, cost.sum(axis=1) + surprise.sum(axis=1)

    def bursts(self, blocks: int, horizon: int, generator: np.random.Generator) -> Floats:
        """Each block's log weight, the errors of the burst that its event begins, and whether more may follow."""
        detector, width = self.detector, self.events.shape[1] + self.detector.memory
        bits = random_bits(detector, blocks, self.lead_in + horizon + look_ahead(detector), generator)
        tilted = bits[:, detector.later_taps.size + self.lead_in - self._before :][:, : self.chances.shape[1]]
        drawn = generator.choice(len(self.events), blocks, p=self.shares)
        tilted[:] = generator.random(tilted.shape) < self.chances[drawn]
        means = np.maximum(detector.pulse.steady_means(bits), NO_MOLECULES)
        window = np.s_[:, self.lead_in : self.lead_in + width]
        true, ahead = means[window].copy(), tilted @ self._influence(width)[1]
        means[window] = detector.erring_means(self.events[drawn], true, ahead)
        counts = generator.poisson(means)
        wrong = wrong_decisions(detector, bits, counts)
        errors, unfinished = _first_burst(wrong[:, self.lead_in - detector.burst_gap :], detector.burst_gap)
        log_weights, hit = np.zeros(blocks), errors > 0
        log_weights[hit] = -self._log_density(tilted[hit], true[hit], ahead[hit], counts[window][hit])
        return np.array([log_weights, errors, unfinished])

    def _log_density(self, bits: Bits, means: Floats, ahead: Floats, counts: NDArray[np.int64]) -> Floats:
        """Of the mixture, over that of the stream itself."""
        impossible = 1e-300
        of_ones, of_zeros = (np.log(2 * each + impossible).T for each in (self.chances, 1 - self.chances))
        forced = (self.chances == 0).T * 1.0, (self.chances == 1).T * 1.0
        block, event = np.nonzero(bits @ forced[0] + (1 - bits) @ forced[1] == 0)
        erring, true = (
            self.detector.erring_means(self.events[event], means[block], ahead[block]),
            means[block],
        )
        terms = np.full((len(bits), len(self.events)), -np.inf)
        terms[block, event] = (xlogy(counts[block], erring / true) - (erring - true)).sum(axis=1)
        return np.asarray(
            logsumexp(terms + bits @ of_ones + (1 - bits) @ of_zeros + np.log(self.shares), axis=1)
        )


def _first_burst(wrong: NDArray[np.bool_], gap: int) -> tuple[NDArray[np.int64], NDArray[np.bool_]]:
    """The errors of a burst that begins after the first `gap` columns, and whether it reaches the row's end."""
    begins, wrong = wrong[:, gap] & ~wrong[:, :gap].any(axis=1), wrong[:, gap:]
    columns = np.arange(wrong.shape[1])
    ended = np.logical_or.accumulate(columns - np.maximum.accumulate(wrong * columns, axis=1) >= gap, axis=1)
    return begins * (wrong & ~ended).sum(axis=1), begins & ~ended[:, -1]
