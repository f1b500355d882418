"""A 1 if the count exceeds ξ."""

from typing import Self

import numpy as np

from mobmc_core._validation import Floats
from mobmc_core.stream._detectors.linear import Linear
from mobmc_core.stream._errors.inversion import ThresholdRates
from mobmc_core.stream._errors.laws import CountLaw
from mobmc_core.stream._pulse import Bits, Pulse


class Threshold(Linear):
    @classmethod
    def tuned(cls, pulse: Pulse, effort: float) -> Self:
        taps, repeats = pulse.blocks()
        law = CountLaw(np.array([pulse.noise, 0, 0]), np.outer(taps, [1, 0, 0]), repeats)
        # The largest tap is the best at every ξ: reading another would only turn it into interference.
        return cls(pulse.peak, ThresholdRates(*law.given(pulse.peak), effort))

    def decode(self, counts: Floats) -> Bits:
        return (counts[self.delay :] > self.threshold).astype(np.uint8)
