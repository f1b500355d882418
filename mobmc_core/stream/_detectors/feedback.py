"""A 1 if the count, less what its own earlier decisions would have added, exceeds ξ (Austin, 1967).

Wrong decisions are fed back too, so errors propagate.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from mobmc_core._poisson import poisson_tail
from mobmc_core._validation import Floats
from mobmc_core.stream._errors.importance import best_of, sampled_error_rate
from mobmc_core.stream._errors.laws import CountLaw, Crossing, chernoff_crossing
from mobmc_core.stream._errors.recursive import Recursive
from mobmc_core.stream._pulse import Bits, Pulse, sums_of
from mobmc_core.stream._rates import Estimate, exactly

# Transitions of the Markov chain that are affordable at an effort of 1.
_LARGEST_CHAIN = 2**15
_MOST_ROUNDS = 300
# Past this exponent, or below this effort, a simulation would not improve on Chernoff's threshold.
_SELDOM, _ENOUGH_TO_COMPARE = 5.0, 0.5


@dataclass(frozen=True)
class Feedback(Recursive):
    threshold: float

    @classmethod
    def tuned(cls, pulse: Pulse, effort: float) -> Self:
        # A later tap is stronger, but more bits still undecided interfere with it.
        first = pulse.best_start(1)
        delays = dict.fromkeys([first, min(first + 1, pulse.peak), (first + pulse.peak) // 2, pulse.peak])
        crossings = {delay: _after_right_decisions(pulse, delay) for delay in delays}
        candidates = [cls(pulse, delay, crossing.level) for delay, crossing in crossings.items()]
        step = min(np.sqrt(pulse.mean_count), pulse.taps.max()) / 4
        if candidates[0]._has_small_chain(effort):
            return min((each._with_best_threshold(step) for each in candidates), key=lambda found: found[0])[
                1
            ]
        # Chernoff's bound is seldom a hundred times too high.
        best = best_of(candidates, effort, lambda each: np.exp(-crossings[each.delay].exponent) / 100)
        if crossings[best.delay].exponent > _SELDOM or effort < _ENOUGH_TO_COMPARE:
            return best
        return best_of(
            [replace(best, threshold=best.threshold + k * step) for k in (0, -1, 1, -3, 3)], effort
        )

    def error_rate(self, seed: int, effort: float) -> Estimate:
        if self._has_small_chain(effort):
            rates, settled = self._chain(np.array([self.threshold]), 1e-11)
            if settled:
                return exactly(float(rates[0]))
        return sampled_error_rate(self, seed, effort)

    def by_threshold(self, seed: int, effort: float) -> dict[float, Estimate]:
        step = max(
            self.pulse.taps[self.delay] / 10, min(np.sqrt(self.pulse.mean_count) / 3, self.threshold / 3)
        )
        thresholds = (self.threshold + step * np.arange(-4, 5)).tolist()
        return {each: replace(self, threshold=each).error_rate(seed, effort / 4) for each in thresholds}

    def decide(self, counts: Floats, past: Floats, known: NDArray[np.bool_], background: Floats) -> Bits:
        taps, excess = self.later_taps[::-1].copy(), counts - (background - self.pulse.noise) - self.threshold
        bits = np.concatenate([past, np.empty(counts.shape)])
        for slot, row in enumerate(excess):
            bits[taps.size + slot] = row > taps @ bits[slot : slot + taps.size]
        return bits[taps.size :].astype(np.uint8)

    def error_events(self) -> NDArray[np.int8]:
        return np.array([[1], [-1]], dtype=np.int8)

    def erring_means(self, events: NDArray[np.int8], means: Floats, ahead: Floats) -> Floats:
        cancelled = means - ahead - self.pulse.noise - (events < 0) * self.pulse.taps[self.delay]
        level = np.maximum(self.threshold + cancelled, 0.5)
        return np.where(events > 0, np.maximum(means, level), np.minimum(means, level))

    def _has_small_chain(self, effort: float) -> bool:
        transitions = 2 ** (self.pulse.taps.size + self.later_taps.size)
        return not self.pulse.tail.total and transitions <= max(effort * _LARGEST_CHAIN, 2**11)

    def _with_best_threshold(self, step: float) -> tuple[float, Self]:
        """The rate is a step function of ξ, with no single valley, so it is searched on grids."""
        best = self.threshold
        for offsets in ([0, -1, 1, -2, 2, -3, 3, -5, 5], np.array([0, -1, 1, -2, 2, -3, 3]) / 4):
            thresholds = best + step * np.asarray(offsets)
            rates = self._chain(thresholds, 1e-3)[0]
            best = float(thresholds[rates.argmin()])
        return float(rates.min()), replace(self, threshold=best)

    def _chain(self, thresholds: Floats, tolerance: float) -> tuple[Floats, bool]:
        """The steady error rates, from the Markov chain of true and decided bits, and whether they have settled."""
        means, cancelled = self.pulse.noise + sums_of(self.pulse.taps), sums_of(self.later_taps)
        levels, index = np.unique(np.floor(thresholds[:, None] + cancelled), return_inverse=True)
        table = (
            np.stack([poisson_tail(levels[:, None], means, above=above) for above in (False, True)], axis=1)
            / 2
        )
        # By threshold, decided bits, the new decision, and true bits with the newest lowest.
        moves, patterns = table[index], np.arange(means.size)
        errs = np.where(patterns >> self.delay & 1, moves[:, :, 0], moves[:, :, 1])
        chances = np.zeros((thresholds.size, cancelled.size, means.size // 2))
        chances[:, patterns[: means.size // 2] >> self.delay, patterns[: means.size // 2]] = 2 / means.size
        rates = np.zeros(thresholds.size)
        for _ in range(_MOST_ROUNDS):
            for _ in range(self.pulse.taps.size):
                branches = np.repeat(chances, 2, axis=2)
                flow = (branches[:, :, None] * moves).reshape(thresholds.size, 2, cancelled.size, 2, -1)
                either = flow[:, 0] + flow[:, 1]
                chances = either[:, :, 0] + either[:, :, 1]
            before, rates = rates, np.einsum("xdb,xdb->x", branches, errs)
            if (np.abs(rates - before) <= tolerance * rates).all():
                return rates, True
        return rates, False


def _after_right_decisions(pulse: Pulse, delay: int) -> Crossing:
    taps, repeats = pulse.blocks()
    terms = np.column_stack([taps, 0 * taps, taps * (np.arange(taps.size) > delay)])
    return chernoff_crossing(*CountLaw(np.array([pulse.noise, 0, 0]), terms, repeats).given(delay))
