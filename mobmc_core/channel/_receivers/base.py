"""What the rest of the package may ask of any receiver."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import NDArray

from mobmc_core._validation import Floats
from mobmc_core.channel._special import Real

# One element for each place of the carrier. Around a sphere in still fluid it is the distance.
Places = NDArray[Any]


@dataclass(frozen=True)
class Sphere(ABC):
    """A sphere of `radius` (m), and molecules with a relative `diffusivity` (m²/s) and a `degradation` (1/s).

    Distances r are in m and delays in s. They broadcast, and are not checked.
    """

    radius: float
    diffusivity: float
    degradation: float

    # Whether it removes the molecules that it counts. Then p accumulates, and h is its rate, in 1/s.
    absorbs: ClassVar[bool]

    @property
    def inner(self) -> float:
        """The distance within which a release is absorbed at once, so that h = 0 and p = 1."""
        return self.radius if self.absorbs else 0.0

    def stray(self, delay: Real) -> Floats:
        """How far a molecule strays along one axis during the delay."""
        return np.sqrt(2 * self.diffusivity * delay)

    def carried(self, delay: Real) -> Real:
        """How far the fluid carries it meanwhile."""
        return 0.0

    @property
    def washout(self) -> float:
        """The rate, in 1/s, at which flow cuts off the tail of an absorber's h: v²/(4·D1)."""
        return 0.0

    @property
    def rough(self) -> Self:
        """The same receiver, good to about 1e-4, if that is quicker."""
        return self

    @abstractmethod
    def share(self, places: Places, window: Real, /) -> Floats:
        """p at any place, and 0 for a window <= 0."""


@dataclass(frozen=True)
class Receiver(Sphere):
    """A sphere in still fluid.

    The methods work in logarithms, because the values span hundreds of orders of magnitude. They hold for
    r >= `inner`, and there give the limit from outside. As r grows, h rises to one peak at most, and p falls.
    """

    def share(self, r: Real, window: Real) -> Floats:
        begun = np.greater(window, 0)
        outside = np.exp(self.log_absorption(r, np.where(begun, window, 1.0)))
        return begun * (np.where(r > self.inner, outside, 1.0) if self.absorbs else outside)

    @abstractmethod
    def log_cir(self, r: Real, delay: Real) -> Floats:
        """log h."""

    @abstractmethod
    def log_absorption(self, r: Real, delay: Real) -> Floats:
        """log p."""

    @abstractmethod
    def log_cir_steepness(self, r: Real, delay: Real) -> Floats:
        """log |dh/dr|."""

    @abstractmethod
    def log_absorption_steepness(self, r: Real, delay: Real) -> Floats:
        """log |dp/dr|."""

    @abstractmethod
    def cir_peak(self, delay: Floats) -> Floats:
        """The distance at which h is greatest."""

    def log_mean_cir(self, r: Real, delay: Real, spread: Real) -> Floats | None:
        """log E[h] once r has diffused freely by `spread` > 0 along each axis; None without a closed form."""
        return None
