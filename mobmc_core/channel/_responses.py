"""h or p at given delays, as a function of the distance over the range that the carrier can reach."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np

from mobmc_core._validation import Floats
from mobmc_core.channel._newton import newton_root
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
        return np.exp(np.maximum(self._log_top, inside))

    @cached_property
    def _log_top(self) -> Floats:
        return self.log_outside(self.peak)

    @cached_property
    def _log_beside_edge(self) -> Floats:
        return self.log_outside(np.nextafter(self.edge, np.inf))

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

    def _depth(self, log_value: Floats) -> Floats:
        """How far a value lies under the peak, on a scale on which a Gaussian's flank is straight."""
        return np.sqrt(np.maximum(self._log_top - log_value, 0.0))

    def _towards(self, depth: Floats, r: Floats) -> tuple[Floats, Floats]:
        """By how much the value at r lies deeper, and Newton's step from r towards the peak."""
        log_value = self.log_outside(r)
        here = self._depth(log_value)
        # At the peak itself the step is 0/0.
        pace = np.where(here > 0, 2 * here * np.exp(log_value - self.log_steepness(r)), np.nan)
        return here - depth, (here - depth) * pace

    def far_root(self, level: Floats) -> Floats:
        """The distance from `peak` to `outer` at which the log of the value has fallen to `level`."""
        depth = self._depth(level)

        def step(r: Floats) -> tuple[Floats, Floats]:
            excess, inwards = self._towards(depth, r)
            return excess, r - inwards

        low = np.where(level < self.log_outside(self.outer), self.outer, self.peak)
        return newton_root(step, low, np.where(depth > 0, self.outer, low), self.peak + depth * self.stray)

    def near_root(self, level: Floats, start: Floats | None = None) -> Floats:
        """The distance from `edge` to `peak` at which it has risen to `level`. `start` is a guess."""
        depth, inner = self._depth(level), self.receiver.inner

        def step(r: Floats) -> tuple[Floats, Floats]:
            excess, outwards = self._towards(depth, r)
            # The value may vanish as a power of the gap, so the step is taken in the gap's logarithm.
            return -excess, np.maximum(
                inner + (r - inner) * np.exp(outwards / (r - inner)), self.edge * (1 + 3e-16)
            )

        high = np.where(level <= self._log_beside_edge, self.edge, self.peak)
        guess = self.edge + (self.peak - self.edge) * np.exp(-depth * (1 + depth)) if start is None else start
        return newton_root(
            step, np.where(depth > 0, self.edge, high), high, np.maximum(guess, self.edge * (1 + 3e-16))
        )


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
