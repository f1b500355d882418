"""The rules by which a receiver turns counts into bits, and the way to each one's error rates."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import ClassVar

import numpy as np

from mobmc_core._validation import Floats
from mobmc_core.ook._errors.counts import Counts
from mobmc_core.ook._errors.enumerated import EnumeratedFeedback, EnumeratedReception
from mobmc_core.ook._errors.isolated import IsolatedBits
from mobmc_core.ook._errors.sampled import SampledFeedback, SampledReception
from mobmc_core.ook._taps.base import Indices, Singles
from mobmc_core.ook._taps.histories import Histories


class Detector(ABC):
    """It decides 1 when the count, less what it subtracts, exceeds the threshold."""

    # What an enumeration must tell apart at each lag, and the class that does it.
    states: ClassVar[int]
    enumerated: ClassVar[type[EnumeratedReception]]
    # Whether it may subtract too much, so that the best threshold may lie below the noise.
    may_overshoot: ClassVar[bool]
    # How finely it pays to search sampled error rates for a threshold, as a share of the last bracket.
    precision: ClassVar[float]
    # About how many pieces of work a design takes for each bit, for reports of progress.
    work: ClassVar[float]

    @abstractmethod
    def whole(self, counts: Counts) -> bool:
        """Whether only the whole part of a threshold matters."""

    @abstractmethod
    def subtracted(self, histories: Histories, alpha: Floats) -> Singles | None:
        """What it takes off each sampled count if its earlier decisions were right. It is linear in `alpha`."""

    @abstractmethod
    def sampled(
        self, model: IsolatedBits, alpha: Floats, bits: Indices, tick: Callable[[], None]
    ) -> SampledReception:
        """For the ascending `bits` at least, which begin with the first."""


class FixedThreshold(Detector):
    """Each count is judged alone."""

    states, enumerated = 2, EnumeratedReception
    may_overshoot, precision, work = False, 1e-4, 0.1

    def whole(self, counts: Counts) -> bool:
        return counts.whole

    def subtracted(self, histories: Histories, alpha: Floats) -> None:
        return None

    def sampled(
        self, model: IsolatedBits, alpha: Floats, bits: Indices, tick: Callable[[], None]
    ) -> SampledReception:
        return SampledReception(model, alpha, bits, self.subtracted, tick)


class DecisionFeedback(Detector):
    """It subtracts the mean interference of the bits that it has decided (Belfiore and Park, 1979)."""

    states, enumerated = 4, EnumeratedFeedback
    may_overshoot, precision, work = True, 0.1, 8.0

    def whole(self, counts: Counts) -> bool:
        return False

    def subtracted(self, histories: Histories, alpha: Floats) -> Singles:
        return histories.expected(alpha)

    def sampled(
        self, model: IsolatedBits, alpha: Floats, bits: Indices, tick: Callable[[], None]
    ) -> SampledReception:
        # An error at any bit may propagate, so none can be skipped.
        return SampledFeedback(model, alpha, np.arange(alpha.size), self.subtracted, tick)


DETECTORS: dict[str, Detector] = {"fixed": FixedThreshold(), "feedback": DecisionFeedback()}
