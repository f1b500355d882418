"""A 1 if the count exceeds that of the slot before by more than ξ (after Damrath and Hoeher, 2016)."""

from typing import Self

import numpy as np

from mobmc_core._validation import Floats
from mobmc_core.stream._detectors.linear import Linear
from mobmc_core.stream._errors.inversion import ThresholdRates
from mobmc_core.stream._errors.laws import CountLaw
from mobmc_core.stream._pulse import Bits, Pulse

_MOST_DELAYS = 3


class Difference(Linear):
    @classmethod
    def tuned(cls, pulse: Pulse, effort: float) -> Self:
        taps, repeats = pulse.blocks()
        # A bit is in both slots: at a change of tap with two taps, and within a block with the same one.
        now, before = np.concatenate([taps, [0], taps]), np.concatenate([[0], taps, taps])
        law = CountLaw(
            np.array([pulse.noise, pulse.noise, 0]),
            np.column_stack([now, before, 0 * now]),
            np.concatenate([np.ones(taps.size + 1), repeats - 1]),
        )
        rises = np.diff(pulse.taps, prepend=0)
        delays = [k for k in np.argsort(-rises)[:_MOST_DELAYS] if rises[k] >= 0.6 * rises.max()]
        tried = [cls(int(k), ThresholdRates(*law.given(k), effort / len(delays))) for k in delays]
        return min(tried, key=lambda detector: detector.rates.least.value)

    def decode(self, counts: Floats) -> Bits:
        return (np.diff(counts, prepend=0)[self.delay :] > self.threshold).astype(np.uint8)
