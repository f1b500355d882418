"""A detector that compares a sum of counts with a threshold, and so has exact error rates."""

from dataclasses import dataclass

from mobmc_core.stream._errors.inversion import ThresholdRates
from mobmc_core.stream._rates import Estimate


@dataclass(frozen=True)
class Linear:
    delay: int
    rates: ThresholdRates

    @property
    def threshold(self) -> int:
        return self.rates.best

    def error_rate(self, seed: int, effort: float) -> Estimate:
        return self.rates.least

    def by_threshold(self, seed: int, effort: float) -> dict[float, Estimate]:
        return self.rates.valley()
