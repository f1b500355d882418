"""What the simulators may ask of any receiver."""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar

import numpy as np
from numpy.random import Generator

from mobmc_core._validation import Floats
from mobmc_core.channel import Channel, Places
from mobmc_core.simulation._stepper import Boundary, Indices, Stepper, distance

# Takes some rows of the releases, and a lag and a factor for each. Gives Σ factor·α·h for each column.
RateSum = Callable[[slice, Floats, Floats], Floats]

_STEP = 1e-4  # Of the numerical derivative, relative to the lag.


@dataclass(frozen=True)
class Surface(Boundary):
    """A receiver, told twice and without the analysis.

    `meet` and `counted` say what happens to single molecules. `received` and `rates` give the law of that, for
    the simulators that follow only the carrier. Only these two look inside a place, which in still fluid
    is a distance.
    """

    channel: Channel

    isotropic = True
    # Whether it counts the molecules that it removes. Otherwise it counts those that are inside it.
    absorbs: ClassVar[bool] = True

    @cached_property
    def stepper(self) -> Stepper:
        """Moves the molecules."""
        return Stepper((self,))

    def start(self, count: int) -> Floats:
        """The positions of `count` molecules at the carrier's start."""
        return self.stepper.start(self.channel.r0, count)

    def gap(self, positions: Floats) -> Floats:
        """The distance to the surface, which is negative inside."""
        return distance(positions) - self.channel.a_rx

    def counted(self, molecules: Indices, rng: Generator) -> Indices:
        """Those that it registers, of the molecules that it has just removed or that are inside it."""
        return molecules

    @abstractmethod
    def received(self, r: Places, lag: Floats) -> Floats:
        """p, with degradation, for lag > 0. An absorber is asked only about r >= a."""

    def share(self, r: Places, lag: Floats) -> Floats:
        """p at any place and lag. A release from inside an absorber counts in full, at once."""
        begun, a = lag > 0, self.channel.a_rx
        lag = np.where(begun, lag, 1.0)
        if not self.absorbs:
            return self.received(r, lag) * begun
        return np.where(r > a, self.received(np.maximum(r, a), lag), 1.0) * begun

    def rates(self, r: Places, alpha: Floats) -> RateSum:
        """Sums of an absorber's α·h without degradation. `r` has a row for each release, and `alpha` too.

        This one differentiates p. A closed form is several times as fast.
        """
        lasting = replace(self, channel=replace(self.channel, degradation=0.0))

        def total(rows: slice, lag: Floats, factor: Floats) -> Floats:
            early, late = (lasting.share(r[rows], lag[:, None] * (1 + step)) for step in (-_STEP, _STEP))
            return (factor / (2 * _STEP * lag)) @ (alpha[rows] * (late - early))

        return total

    @property
    def usual_delay(self) -> float:
        """The scale of a molecule's time on the way from the carrier's start, in s."""
        return (self.channel.r0 - self.channel.a_rx) ** 2 / (4 * self.channel.d1)

    def smooth_after(self, width: float) -> float:
        """The age from which h is clear of τ = 0, and its exp(−delay/τ) changes little within `width` s."""
        return max(width, np.sqrt(self.usual_delay * width))

    def memory(self, r: Places) -> float:
        """The age, in s, from which releases at these places add nothing beside a newer one."""
        return np.inf
