"""Error rates when molecules of earlier bits are counted too."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from mobmc_core._validation import Floats
from mobmc_core.ook._enumerated import EnumeratedReception, can_enumerate
from mobmc_core.ook._isolated import IsolatedBits
from mobmc_core.ook._sampled import SampledReception
from mobmc_core.ook._slots import Indices

Reception = EnumeratedReception | SampledReception


@dataclass(frozen=True)
class InterferingBits:
    """`feedback` says whether the detector subtracts interference. `tick` is called between pieces of work."""

    isolated: IsolatedBits
    feedback: bool
    tick: Callable[[], None] = lambda: None

    @property
    def exact(self) -> bool:
        return can_enumerate(self.isolated.slots, self.feedback)

    @property
    def whole(self) -> bool:
        """Whether only the whole part of a threshold matters."""
        return self.isolated.counts.whole and not self.feedback

    def receive(self, alpha: Floats) -> Reception:
        if self.exact:
            return EnumeratedReception(self.isolated, self.feedback, alpha, self.tick)
        return SampledReception(self.isolated, self.feedback, alpha, np.arange(alpha.size), self.tick)

    def errors_of(self, bits: Indices, alpha: Floats) -> Callable[[float], Floats]:
        """False alarms and misses of some bits, (2, len(bits)), by threshold. The rest are skipped if they can be."""
        if self.exact or self.feedback:
            errors = self.receive(alpha).errors
            return lambda threshold: errors(threshold)[:, bits]
        return SampledReception(self.isolated, False, alpha, bits, self.tick).errors
