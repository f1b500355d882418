"""The mean of a `Series` over a Gaussian position.

The tilt only shifts the Gaussian's centre upstream. At each distance, the direction then has a von Mises-Fisher
law, under which each P_l has a known mean. So one integral over the distance is left for each degree.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.interpolate import make_interp_spline

from mobmc_core._validation import Floats
from mobmc_core.channel._flow.legendre import direction_means, polynomials
from mobmc_core.channel._flow.places import Point
from mobmc_core.channel._flow.receiver import ReceiverInFlow, Series
from mobmc_core.channel._flow.rules import FREE
from mobmc_core.channel._special import TINY, Real

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(24)
_REACH = 6.5
_KNOT_STEP = 0.2


@dataclass(frozen=True, eq=False)
class Tilted:
    """A Gaussian about `centre`, with `spread` along each axis, times exp(−tilt·r·(1 + μ)). The arrays broadcast.

    Over the distance it is exp(log_factor) · amplitude(r) · exp(−(r − middle)²/(2·spread²)).
    """

    centre: Point
    spread: Floats
    tilt: float

    @cached_property
    def shifted(self) -> Point:
        return self.centre.shifted(-self.tilt * self.spread**2)

    @cached_property
    def distance(self) -> Floats:
        return np.maximum(self.shifted.distance, 1e-9 * self.spread)

    @cached_property
    def middle(self) -> Floats:
        return self.shifted.detour - self.centre.along

    @cached_property
    def log_factor(self) -> Floats:
        return -self.tilt * self.shifted.detour

    def at(self, index: object) -> "Tilted":
        return Tilted(self.centre.at(index), self.spread[index], self.tilt)  # type: ignore[call-overload]

    def amplitude(self, r: Floats) -> Floats:
        return FREE.amplitude(self.distance, r, self.spread)

    def legendre_means(self, r: Floats, count: int) -> Floats:
        """E[P_l(μ)] at each distance."""
        means = direction_means(r * (self.distance / self.spread**2), count)
        for mean, value in zip(means, polynomials(self.shifted.along / self.distance, count), strict=True):
            mean *= value
        return means


def log_mean_cir(receiver: ReceiverInFlow, centre: Point, delay: float, spread: float) -> Floats:
    """See `ReceiverInFlow.log_mean_cir`. The mean is a series too, whose terms are interpolated."""
    tilted = Tilted(centre, np.asarray(spread), receiver.tilt)
    lead, stray = receiver.tilt * spread**2, float(receiver.stray(delay))
    # Gaps count from where the tilted Gaussian's middle is on the surface. Far inside it nothing is left.
    true_gaps = tilted.middle - receiver.radius
    gaps = np.maximum(true_gaps, -30 * spread)
    layer = min(spread, receiver.radius + lead)
    scores = np.arcsinh(gaps / layer)
    low, high = scores.min(), max(scores.max(), scores.min() + 0.01)
    knots = np.linspace(low, high, int((high - low) / _KNOT_STEP) + 7)
    starts, total = layer * np.sinh(knots)[:, None], np.hypot(stray, spread)

    def log_envelope(gap: Real) -> Floats:
        return -0.5 * np.square((gap - receiver.carried(delay)) / total)

    # Both h and the step's density are a Gaussian times a slow factor, so the nodes follow their product.
    deviation, pull = stray * spread / total, (receiver.carried(delay) - starts) * (spread / total) ** 2
    edge = np.maximum(-(starts + pull) / deviation, -_REACH)
    beyond = np.maximum(edge, 0.0)
    half = (_REACH**2 / (np.hypot(beyond, _REACH) + beyond) + beyond - edge) / 2
    offsets = pull + deviation * (edge + half * (1 + _NODES))
    r = receiver.radius + np.maximum(starts + offsets, 1e-15 * receiver.radius)
    distance = np.maximum(receiver.radius + lead + starts, 1e-9 * spread)

    series = receiver.series(r, delay, share=False)
    logs = series.log_scale - 0.5 * np.square(offsets / spread)
    top = logs.max(axis=1, keepdims=True)
    masses = np.exp(logs - top) * FREE.amplitude(distance, r, spread) * (deviation * half * _WEIGHTS)
    terms = (series.terms * direction_means(r * distance / spread**2, len(series.terms)) * masses).sum(
        axis=-1
    )
    size = np.maximum(terms[0], TINY)
    # Inside the surface a second Gaussian cuts in.
    rest = (top - log_envelope(starts) + 0.5 * beyond**2)[:, 0] + np.log(size)
    found = make_interp_spline(knots, np.vstack([rest, terms / size]), k=5, axis=1)(scores)
    depth = np.maximum(
        -(true_gaps + (receiver.carried(delay) - true_gaps) * (spread / total) ** 2) / deviation, 0.0
    )
    log_scale = found[0] + log_envelope(true_gaps) - 0.5 * depth**2 + tilted.log_factor
    return Series(log_scale, found[1:], 0.0).log_at(0.0, tilted.shifted.along / tilted.distance)
