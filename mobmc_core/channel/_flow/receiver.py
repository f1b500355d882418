"""What the rest of the package may ask of a receiver in a flow."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mobmc_core._validation import Floats
from mobmc_core.channel._flow.legendre import summed
from mobmc_core.channel._flow.places import Point
from mobmc_core.channel._receivers.base import Places, Sphere
from mobmc_core.channel._special import TINY, Real


class Series(NamedTuple):
    """A function of the place: exp(log_scale − tilt·r·(1 + μ)) · Σ terms_l·P_l(μ), at some distances r.

    The factor with the `tilt` (1/m) is 1 straight upstream, so nothing overflows. The sum is of order 1.
    """

    log_scale: Floats
    terms: Floats
    tilt: float

    def log_at(self, r: Real, cosine: Real) -> Floats:
        total = np.maximum(summed(self.terms, cosine), TINY)
        return self.log_scale - self.tilt * r * (1 + cosine) + np.log(total)


@dataclass(frozen=True)
class ReceiverInFlow(Sphere):
    """The fluid passes it at the uniform speed `flow` (m/s), and through it.

    h and p are each a `Series` in the place that the receiver has `seen`. Where `share` is set it is p.
    """

    flow: float

    @property
    @abstractmethod
    def tilt(self) -> float: ...

    def carried(self, delay: Real) -> Real:
        return self.flow * delay

    def seen(self, point: Point, delay: Real) -> Point:
        """The point of a release, in the frame in which the series holds."""
        return point

    @abstractmethod
    def log_scale(self, r: Real, delay: Real, *, share: bool) -> Floats:
        """That of `series`, alone and quickly."""

    @abstractmethod
    def series(self, r: Real, delay: Real, *, share: bool) -> Series:
        """For r >= `inner`, and there the limit from outside."""

    @abstractmethod
    def log_mean_cir(self, centre: Point, delay: float, spread: float) -> Floats:
        """log E[h] after a Gaussian step from each point that has been `seen`."""

    @abstractmethod
    def log_value(self, places: Places, delay: Real, *, share: bool) -> Floats:
        """log h or log p at any place, for a delay > 0."""

    def share(self, places: Places, window: Real) -> Floats:
        begun = np.greater(window, 0)
        return begun * np.exp(self.log_value(places, np.where(begun, window, 1.0), share=True))
