"""A carrier that is tethered to its start: the process of Ornstein and Uhlenbeck."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from mobmc_core._validation import Floats
from mobmc_core.channel._motions.carrier import CorrelatedMotion
from mobmc_core.channel._special import Real


@dataclass(frozen=True)
class Tethered(CorrelatedMotion):
    """The variance is L²·[1 − exp(−2·D·t/L²)], where L is the `confinement`, in m."""

    confinement: float

    def _undone(self, elapsed: Real) -> Floats:
        """The share of a displacement that the tether takes back in this time."""
        with np.errstate(over="ignore"):
            return -np.expm1(np.multiply(elapsed, -self.diffusivity / self.confinement**2))

    def variance(self, t: Real) -> Floats:
        undone = self._undone(t)
        return self.confinement**2 * undone * (2 - undone)

    def step_variance(self, t: Real, elapsed: Real) -> Floats:
        return self._undone(elapsed) ** 2 * self.variance(t) + self.variance(elapsed)

    def step_covariance(self, t: Real, elapsed: Real) -> Floats:
        return -self._undone(elapsed) * self.variance(t)

    def steps(self, interval: float, size: int, generator: np.random.Generator) -> Iterator[Floats]:
        displacement, undone, stride = (
            np.zeros(size),
            self._undone(interval),
            np.sqrt(self.variance(interval)),
        )
        while True:
            step = stride * generator.standard_normal(size) - undone * displacement
            displacement += step
            yield step
