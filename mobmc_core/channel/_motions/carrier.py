"""How a carrier moves by itself, whatever the receiver does. A user's own motion is one of these."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count

import numpy as np

from mobmc_core._validation import Floats
from mobmc_core.channel._special import Real

# A difference of two variances is rounding error below this share of the larger.
_RESOLUTION = 1e-15


@dataclass(frozen=True)
class CarrierMotion(ABC):
    """Each axis moves alike, by independent Gaussian steps. `diffusivity` is the channel's D_Tx, in m²/s."""

    diffusivity: float

    @abstractmethod
    def variance(self, t: Floats) -> Floats:
        """Of the displacement along one axis after t (s), in m². It is 0 at t = 0 only, and never falls."""

    def step_variance(self, t: Real, elapsed: Real) -> Floats:
        """Of the step along one axis from t to t + elapsed."""
        before, after = (self.variance(np.asarray(time, dtype=float)) for time in (t, t + elapsed))
        return np.maximum(after - before, _RESOLUTION * after * np.greater(elapsed, 0))

    def step_covariance(self, t: Real, elapsed: Real) -> Floats:
        """Of that step with the displacement at t."""
        return np.zeros(np.broadcast(t, elapsed).shape)

    def steps(self, interval: float, size: int, generator: np.random.Generator) -> Iterator[Floats]:
        """The steps along `size` independent axes, one interval after another from t = 0."""
        for index in count():
            yield np.sqrt(self.step_variance(index * interval, interval)) * generator.standard_normal(size)


class CorrelatedMotion(CarrierMotion):
    """Its steps are Gaussian too, but depend on those before. So the distance alone is no Markov process."""

    @abstractmethod
    def step_variance(self, t: Real, elapsed: Real) -> Floats: ...

    @abstractmethod
    def step_covariance(self, t: Real, elapsed: Real) -> Floats: ...

    @abstractmethod
    def steps(self, interval: float, size: int, generator: np.random.Generator) -> Iterator[Floats]: ...


class Brownian(CarrierMotion):
    """The paper's carrier."""

    def variance(self, t: Floats) -> Floats:
        return 2 * self.diffusivity * t

    def step_variance(self, t: Real, elapsed: Real) -> Floats:
        return self.variance(elapsed + np.zeros(np.shape(t)))
