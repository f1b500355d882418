"""What a stream asks of any detector."""

from typing import Protocol, Self

from mobmc_core._validation import Floats
from mobmc_core.stream._pulse import Bits, Pulse
from mobmc_core.stream._rates import Estimate


class Detector(Protocol):
    """`effort` scales the work that it may spend: 1 is some tenths of a second."""

    @classmethod
    def tuned(cls, pulse: Pulse, effort: float) -> Self:
        """With its best delay and threshold for this pulse."""

    @property
    def delay(self) -> int:
        """The first tap that it reads of a bit."""

    @property
    def threshold(self) -> float | None: ...

    def error_rate(self, seed: int, effort: float) -> Estimate: ...

    def by_threshold(self, seed: int, effort: float) -> dict[float, Estimate]:
        """Its error rates at thresholds around its own, in rising order. Empty if it has none."""

    def decode(self, counts: Floats) -> Bits:
        """A bit for each count from number `delay` on, of a stream that follows silence."""
