"""h or p at given delays, as a function of the distance over the range that the carrier can reach."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np

from mobmc_core._validation import Floats
from mobmc_core.channel._receivers.base import Receiver
from mobmc_core.channel._special import Real


@dataclass(frozen=True, eq=False)
class Response(ABC):
    """From `edge` it rises up to `peak`, and falls to zero beyond. `floor` is the least possible distance."""

    receiver: Receiver
    delay: Floats
    floor: float = 0.0

    # The logarithm of the constant value that holds within the receiver's `inner`.
    log_inside: ClassVar[float]

    def rows(self, index: Any) -> Self:
        return replace(self, delay=self.delay[index])

    @cached_property
    def stray(self) -> Floats:
        return self.receiver.stray(self.delay)

    @property
    def edge(self) -> float:
        return max(self.receiver.inner, self.floor)

    @property
    def outer(self) -> Floats:
        """A distance beyond which the value underflows."""
        return max(self.receiver.radius, self.floor) + 45 * self.stray

    @cached_property
    def peak(self) -> Floats:
        return np.full(self.delay.shape, self.edge)

    @cached_property
    def largest(self) -> Floats:
        inside = self.log_inside if self.floor < self.receiver.inner else -np.inf
        return np.exp(np.maximum(self.log_outside(self.peak), inside))

    @abstractmethod
    def log_outside(self, r: Real) -> Floats:
        """The log of the value for r > edge, and of its limit at the edge."""

    @abstractmethod
    def log_steepness(self, r: Real) -> Floats:
        """log |d value / dr|, for r >= edge."""

    def log_value(self, r: Real) -> Floats:
        outside = self.log_outside(r)
        return (
            np.where(r > self.receiver.inner, outside, self.log_inside) if self.receiver.absorbs else outside
        )

    def value(self, r: Real) -> Floats:
        return np.exp(self.log_value(r))


class Cir(Response):
    """h(r, τ)."""

    log_inside = -np.inf

    @cached_property
    def peak(self) -> Floats:
        return np.maximum(self.receiver.cir_peak(self.delay), self.floor)

    def log_outside(self, r: Real) -> Floats:
        return self.receiver.log_cir(r, self.delay)

    def log_steepness(self, r: Real) -> Floats:
        return self.receiver.log_cir_steepness(r, self.delay)


class Absorption(Response):
    """p(r, T_b)."""

    log_inside = 0.0

    def log_outside(self, r: Real) -> Floats:
        return self.receiver.log_absorption(r, self.delay)

    def log_steepness(self, r: Real) -> Floats:
        return self.receiver.log_absorption_steepness(r, self.delay)
