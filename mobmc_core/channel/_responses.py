"""What the receiver sees of one molecule released at a known distance r, as a function of r.

All work is in logarithms, because the values span hundreds of orders of magnitude.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np
from scipy.special import erfcx, log_ndtr, ndtr

from mobmc_core._validation import Floats
from mobmc_core.channel import _radial as radial
from mobmc_core.channel._bisection import first_true
from mobmc_core.channel._radial import LOG_SQRT_2PI, TINY, Real


@dataclass(frozen=True, eq=False)
class Response(ABC):
    """A function of r that rises up to `peak` and falls to zero beyond it."""

    radius: float
    diffusivity: float
    degradation: float
    delay: Floats

    # The logarithm of the constant value that holds for r < inner.
    log_inside: ClassVar[float] = -np.inf

    @cached_property
    def width(self) -> Floats:
        """How far a molecule strays along one axis during the delay."""
        return np.sqrt(2 * self.diffusivity * self.delay)

    @property
    def inner(self) -> float:
        return self.radius

    @property
    def outer(self) -> Floats:
        """A distance beyond which the value underflows."""
        return self.radius + 45 * self.width

    @cached_property
    def peak(self) -> Floats:
        return np.full(self.delay.shape, self.inner)

    @abstractmethod
    def log_value(self, r: Real) -> Floats: ...

    @abstractmethod
    def log_steepness(self, r: Real) -> Floats:
        """log |d value / dr|, for r >= inner."""

    def value(self, r: Real) -> Floats:
        return np.exp(self.log_value(r))

    def _gap(self, r: Real) -> Floats:
        return np.maximum(r - self.radius, 0.0)


class AbsorptionRate(Response):
    """h(r, τ) of an absorbing receiver, in 1/s."""

    @cached_property
    def _log_scale(self) -> Floats:
        return np.log(self.radius / (self.width * self.delay)) - LOG_SQRT_2PI - self.degradation * self.delay

    @cached_property
    def peak(self) -> Floats:
        level = self.radius * self.width**2
        return first_true(
            lambda r: r * (r - self.radius) ** 2 >= level, self.radius, self.radius + self.width
        )

    def log_value(self, r: Real) -> Floats:
        gap = self._gap(r)
        with np.errstate(divide="ignore"):
            return self._log_scale + np.log(gap / (gap + self.radius)) - 0.5 * (gap / self.width) ** 2

    def log_steepness(self, r: Real) -> Floats:
        squared = (self._gap(r) / self.width) ** 2
        with np.errstate(divide="ignore"):
            return self._log_scale + np.log(np.abs(self.radius / r - squared) / r) - 0.5 * squared

    def log_mean_after(self, r: Real, spread: Real) -> Floats:
        """Theorem 1: the mean, once a distance r has diffused by `spread` > 0 along each axis."""
        total = np.hypot(self.width, spread)
        blend = self.width / (spread * total)
        r = np.maximum(r, 1e-7 * spread)  # The mean is flat in r there, and the formula is 0/0.

        def log_term(gap: Floats) -> Floats:
            return _log_ramp_mean(gap * blend) - 0.5 * (gap / total) ** 2

        direct, image = log_term(r - self.radius), log_term(-r - self.radius)
        difference = direct + np.log(np.maximum(-np.expm1(np.minimum(image - direct, 0.0)), TINY))
        return self._log_scale + np.log(spread / r * (self.width / total) ** 2) + difference


def _log_ramp_mean(q: Floats) -> Floats:
    """log E[max(q + Z, 0)] for a standard normal Z."""
    rise, depth = np.maximum(q, 0.0), np.maximum(-q, 0.0)
    far = np.maximum(depth, 100.0) ** -2
    scaled = np.where(
        depth < 100, 1 - depth * radial.mills_ratio(depth), far * (1 - far * (3 - far * (15 - 105 * far)))
    )
    return np.where(
        q >= 0,
        np.log(np.exp(radial.log_normal_pdf(rise)) + rise * ndtr(rise)),
        radial.log_normal_pdf(depth) + np.log(scaled),
    )


class AbsorbedShare(Response):
    """p(r, T_b) of an absorbing receiver: the chance of absorption within the delay."""

    log_inside = 0.0

    def _log_terms(self, r: Real) -> tuple[Floats, Floats, Floats, Floats]:
        """Logs of the two erfc terms (equal without degradation) and of their shared Gaussian; the decay."""
        u = self._gap(r) / self.width
        decay = np.sqrt(2 * self.degradation * self.delay)
        gaussian = -0.5 * (u * u + decay * decay)
        minor = gaussian + np.log(0.5 * erfcx((u + decay) / np.sqrt(2)))
        major = log_ndtr(decay - u) - u * decay if self.degradation else minor
        return major, minor, gaussian, decay

    def log_value(self, r: Real) -> Floats:
        major, minor, _, _ = self._log_terms(r)
        outside = np.logaddexp(major, minor) - np.log1p(self._gap(r) / self.radius)
        return np.where(r > self.radius, np.minimum(outside, 0.0), 0.0)

    def log_steepness(self, r: Real) -> Floats:
        major, minor, gaussian, decay = self._log_terms(r)
        ratio = np.exp(np.minimum(minor - major, 0.0))
        front = np.exp(np.minimum(gaussian - major - LOG_SQRT_2PI, 700.0))
        scaled = (1 + ratio) / r + (decay * (1 - ratio) + 2 * front) / self.width
        return major + np.log(self.radius / r * scaled)


class InsideShare(Response):
    """The exact chance that the molecule is inside a passive receiver after the delay."""

    @property
    def inner(self) -> float:
        return 0.0

    def log_value(self, r: Real) -> Floats:
        return self.log_mean_after(r, 0.0)

    def log_mean_after(self, r: Real, spread: Real) -> Floats:
        """The mean, once a distance r has diffused by `spread` along each axis: the variances add."""
        return radial.log_cdf(self.radius, r, np.hypot(self.width, spread)) - self.degradation * self.delay

    def log_steepness(self, r: Real) -> Floats:
        y = r * self.radius / self.width**2
        small, large = np.minimum(y, 0.05), np.maximum(y, 0.05)
        series = 2 / 3 * small * np.exp(-small) * (1 + small**2 / 10 + small**4 / 280 + small**6 / 15120)
        shape = np.where(y < 0.05, series, (large - 1 + (large + 1) * np.exp(-2 * large)) / large / large)
        gaussian = radial.log_normal_pdf((r - self.radius) / self.width)
        with np.errstate(divide="ignore"):
            return np.log(shape * self.radius**2 / self.width**3) + gaussian - self.degradation * self.delay
