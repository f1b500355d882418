"""Error rates when molecules of earlier bits are counted too."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from mobmc_core._validation import Floats
from mobmc_core.ook._errors.detectors import Detector
from mobmc_core.ook._errors.enumerated import EnumeratedReception
from mobmc_core.ook._errors.isolated import IsolatedBits
from mobmc_core.ook._errors.sampled import SampledReception
from mobmc_core.ook._taps.base import Indices

Reception = EnumeratedReception | SampledReception

# Patterns times bits, in an enumeration.
_MOST_TERMS = 1_100_000


@dataclass(frozen=True)
class InterferingBits:
    """`tick` is called between pieces of work."""

    isolated: IsolatedBits
    detector: Detector
    tick: Callable[[], None] = lambda: None

    @property
    def exact(self) -> bool:
        taps = self.isolated.taps
        return not taps.random and self.detector.states**taps.memory * taps.bits <= _MOST_TERMS

    @property
    def whole(self) -> bool:
        """Whether only the whole part of a threshold matters."""
        return self.detector.whole(self.isolated.counts)

    def receive(self, alpha: Floats) -> Reception:
        if self.exact:
            return self.detector.enumerated(self.isolated, alpha, self.tick)
        return self.detector.sampled(self.isolated, alpha, self.isolated.every_bit, self.tick)

    def errors_of(self, bits: Indices, alpha: Floats, threshold: float) -> Floats:
        """False alarms and misses of some bits, (2, len(bits)). The rest are skipped if they can be."""
        if self.exact:
            return self.receive(alpha).errors(threshold)[:, bits]
        reception = self.detector.sampled(self.isolated, alpha, bits, self.tick)
        return reception.errors(threshold)[:, np.searchsorted(reception.bits, bits)]
