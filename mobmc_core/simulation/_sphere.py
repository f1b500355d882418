"""A sphere about the receiver's centre, met by Brownian steps. In still fluid any step gives the exact distance."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from scipy.special import ndtr, ndtri, wrightomega

from mobmc_core._validation import Floats
from mobmc_core.simulation._stepper import NONE, Boundary, Indices, PerStep, distance

# exp(-40) is below the resolution of a uniform random number.
_NEGLIGIBLE_EXPONENT = 40.0
_SMALL_SPHERE = 0.02  # In deviations of a step. Below it, the closed form of `chance_inside` cancels.


@dataclass(frozen=True)
class ReflectingSphere(Boundary):
    """It keeps walkers outside `radius`."""

    radius: float

    isotropic = True

    def meet(self, start: Floats, end: Floats, variance: PerStep, rng: Generator) -> Indices:
        reflect(start, end, variance, self.radius, rng)
        return NONE


def touching(start: Floats, end: Floats, variance: PerStep, radius: float, rng: Generator) -> Indices:
    """The steps that touched the sphere on their way, though both ends may lie outside it.

    The chance, for a Bessel bridge from r to r′, is (exp(−2(r − a)(r′ − a)/v) − e)/(1 − e) with
    e = exp(−2·r·r′/v), and 1 if r′ ≤ a.
    """
    start, end = distance(start), distance(end)
    gaps = (start - radius) * (end - radius)
    near = (gaps < _NEGLIGIBLE_EXPONENT / 2 * variance).nonzero()[0]
    if not near.size:
        return near
    scale = -2 / (variance[near] if isinstance(variance, np.ndarray) else variance)
    start, end = start[near], np.maximum(end[near], radius)
    chance = np.exp(scale * np.maximum(gaps[near], 0))
    chance *= np.expm1(scale * radius * (start + end - radius)) / np.expm1(scale * start * end)
    return near[rng.random(near.size) < chance]


def reflect(
    start: Floats, end: Floats, variance: PerStep, radius: float, rng: Generator
) -> tuple[Indices, Floats]:
    """Change `end` for the steps that touch. Returns those, and how far the sphere pushed each: its local time.

    The walker first touches at some point of the step, and then travels a free 3-D distance z in the
    time that is left. The pushes use up a random part of z. What remains is the final gap x, which has
    Pr(gap ≤ x | z) = (x/z)·exp((x − z)/a). The direction is that of the free step's end.
    """
    touched = touching(start, end, variance, radius, rng)
    if not touched.size:
        return touched, np.empty(0)
    variance = variance[touched] if isinstance(variance, np.ndarray) else variance
    level = (distance(start.take(touched, axis=-1)) - radius) / np.sqrt(variance)
    first, second = 1 - rng.random((2, touched.size))
    share_before_touch = (level / ndtri(first * ndtr(-level))) ** 2
    time_left = np.maximum(1 - share_before_touch, 0)
    travel = np.sqrt(variance * time_left * rng.chisquare(3, touched.size)) / radius
    with np.errstate(divide="ignore"):
        gap = wrightomega(np.log(second * travel) + travel)
    free = end.take(touched, axis=-1)
    end[..., touched] = free / distance(free) * (radius * (1 + gap))
    return touched, radius * (travel - gap)


def chance_inside(r: PerStep, variance: Floats, radius: float) -> Floats:
    """The chance that a free step from the distance r ends inside the sphere."""
    deviation = np.sqrt(variance)
    a, r = radius / deviation, np.maximum(r / deviation, 1e-100)
    edge = np.exp(-0.5 * (r - a) ** 2) * np.expm1(-2 * a * r) / (np.sqrt(2 * np.pi) * r)
    chance = ndtr(a - r) - ndtr(-a - r) + edge
    if np.min(a) < _SMALL_SPHERE:
        square = np.minimum(r, 40.0) ** 2
        series = 1 + a**2 / 10 * (square - 3) + a**4 / 280 * (square * (square - 10) + 15)
        small = np.sqrt(2 / np.pi) / 3 * a**3 * np.exp(-square / 2) * series
        chance = np.where(a < _SMALL_SPHERE, small, chance)
    return np.maximum(chance, 0.0)
