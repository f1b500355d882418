"""Brownian steps near a sphere, exact whatever their length.

Only the distance from the sphere's centre is kept: the motion is isotropic, so each step may start
on the x axis. `variance` is 2·D·dt, the variance of a step along one axis.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr, ndtri, wrightomega

from mobmc_core._validation import Floats
from mobmc_core.channel import Channel

# exp(-40) is below the resolution of a uniform random number.
_NEGLIGIBLE_EXPONENT = 40.0


def free_step(start: Floats, variance: float | Floats, rng: np.random.Generator) -> Floats:
    """Distances after a free 3-D step."""
    along = start + np.sqrt(variance) * rng.standard_normal(start.shape)
    # The squares of the two sideways Gaussian steps add up to an exponential variate.
    sideways_squared = 2 * variance * rng.standard_exponential(start.shape)
    return np.sqrt(along * along + sideways_squared)


def touching(
    start: Floats, end: Floats, variance: float | Floats, radius: float, rng: np.random.Generator
) -> NDArray[np.intp]:
    """Indices of the steps that touched the sphere on their way, though both ends may lie outside it.

    The chance is (exp(−2(r − a)(r′ − a)/v) − e)/(1 − e) with e = exp(−2·r·r′/v), and 1 if r′ ≤ a.
    """
    gaps = (start - radius) * (end - radius)
    near = np.flatnonzero(gaps < _NEGLIGIBLE_EXPONENT / 2 * variance)
    if not near.size:
        return near
    scale = -2 / (variance[near] if isinstance(variance, np.ndarray) else variance)
    start, end = start[near], np.maximum(end[near], radius)
    chance = np.exp(scale * np.maximum(gaps[near], 0))
    chance *= np.expm1(scale * radius * (start + end - radius)) / np.expm1(scale * start * end)
    return near[rng.random(near.size) < chance]


def rebound(
    start: Floats, variance: float | Floats, radius: float, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """Where steps end that are known to have touched a reflecting sphere, and how far it pushed them in all.

    The walker first touches at some point of the step, and then travels a free 3-D distance z in the
    time that is left. The wall's pushes use up a random part of z. What remains is the final gap x,
    which has Pr(gap ≤ x | z) = (x/z)·exp((x − z)/a).
    """
    level = (start - radius) / np.sqrt(variance)
    first, second = 1 - rng.random((2, start.size))
    share_before_touch = (level / ndtri(first * ndtr(-level))) ** 2
    travel = np.sqrt(variance * np.maximum(1 - share_before_touch, 0) * rng.chisquare(3, start.size)) / radius
    with np.errstate(divide="ignore"):
        gap = wrightomega(np.log(second * travel) + travel)
    return radius * (1 + gap), radius * (travel - gap)


def absorbed_on_the_way(
    start: Floats, end: Floats, variance: float | Floats, channel: Channel, rng: np.random.Generator
) -> NDArray[np.intp]:
    """Indices of the molecules that an absorbing receiver took during free steps from `start` to `end`.

    A reactive surface reflects a molecule, and takes it with the chance w/D1 for each metre that it
    pushes it. For those that it reflected and did not take, `end` is changed in place.
    """
    touched = touching(start, end, variance, channel.a_rx, rng)
    if channel.reactivity is None:
        return touched
    variance = variance[touched] if isinstance(variance, np.ndarray) else variance
    end[touched], push = rebound(start[touched], variance, channel.a_rx, rng)
    return touched[push * (channel.reactivity / channel.d1) > rng.standard_exponential(touched.size)]


def carrier_step(start: Floats, variance: float, wall: float | None, rng: np.random.Generator) -> Floats:
    """Distances after a step that is reflected at the radius `wall`, or free if there is none."""
    if variance == 0:
        return start
    end = free_step(start, variance, rng)
    if wall is not None and (touched := touching(start, end, variance, wall, rng)).size:
        end[touched] = rebound(start[touched], variance, wall, rng)[0]
    return end
