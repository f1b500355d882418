"""Quadrature rules over a Gaussian position, in distance and angle."""

from functools import cache

import numpy as np
from scipy.special import i0e

from mobmc_core._validation import Floats
from mobmc_core.channel._flow.places import Point, places_of
from mobmc_core.channel._motions.base import Rule
from mobmc_core.channel._motions.carrier import Brownian
from mobmc_core.channel._motions.free import FreeMotion
from mobmc_core.channel._motions.radial_rules import unit_rule
from mobmc_core.channel._special import TINY, Real

_GOLDEN = (np.sqrt(5) - 1) / 2
# Lemma 1, for the methods that are told where the step starts.
FREE = FreeMotion(1.0, Brownian(0.0), 0.0)


def angle_density(turn: Floats, angle: Floats, focus: Floats) -> Floats:
    """Of the angle from upstream, `turn` past the centre's `angle`, at a distance r. `focus` is r·|centre|/spread²."""
    sine = np.abs(np.sin(angle + turn))
    closeness = np.exp(-2 * focus * np.square(np.sin(turn / 2))) * i0e(focus * sine * np.abs(np.sin(angle)))
    return np.asarray(sine * closeness * focus / -np.expm1(-2 * focus))


def angle_rule(
    r: Floats, centre: Point, spread: Real, nodes: int, *, staggered: bool = False
) -> tuple[Floats, Floats]:
    """Cosines and their chances at each distance, along a new last axis. Two nodes keep mean and variance.

    More are Gauss's, unless they are `staggered`: even, and shifted from one distance to the next. Those fill
    each other's gaps, as the law of a function needs.
    """
    focus = np.maximum(r * centre.distance / np.square(spread), 1e-20)[..., None]
    angle = centre.angle[..., None]
    if nodes == 2:
        return _two_cosines(focus, -np.cos(angle)), np.full((*focus.shape[:-1], 2), 0.5)
    reach = 2 * np.arcsin(np.minimum(1.4 * np.sqrt(nodes) / (2 * np.sqrt(focus)), 1.0))
    low, high = np.maximum(-reach, -angle), np.minimum(reach, np.pi - angle)
    points, weights = unit_rule(nodes)
    if staggered:
        shifts = (0.5 + _GOLDEN * np.arange(r.shape[-1])[:, None]) % 1
        points, weights = (np.arange(nodes) + shifts) / nodes, np.ones(nodes)
    turns = low + (high - low) * points
    chances = angle_density(turns, angle, focus) * weights + TINY
    return -np.cos(angle + turns), chances / chances.sum(axis=-1, keepdims=True)


def _two_cosines(focus: Floats, cosine: Floats) -> Floats:
    # The versine of the angle to the centre is exponential, and cut off at 2.
    rate = np.maximum(focus, 1e-3)
    cut = np.exp(-2 * rate) / -np.expm1(-2 * rate)
    mean, variance = 1 / rate - 2 * cut, rate**-2 - 4 * cut * (1 + cut)
    sideways = (1 - cosine**2) * (2 * mean - variance - mean**2) / 2
    return np.clip(cosine * (1 - mean) + np.sqrt(cosine**2 * variance + sideways) * [-1, 1], -1.0, 1.0)


def with_angles(distances: Rule, centre: Point, spread: Floats, nodes: int, *, staggered: bool) -> Rule:
    """A rule over the distance, with `nodes` angles at each. `centre` and `spread` lack its last axis."""
    r, column = distances.places, np.s_[..., None]
    cosines, chances = angle_rule(r, centre.at(column), spread[column], nodes, staggered=staggered)
    shape = (*r.shape[:-1], -1)
    return Rule(
        places_of(r[column], cosines).reshape(shape), (distances.weights[column] * chances).reshape(shape)
    )


@cache
def _three_point_steps() -> tuple[Floats, Floats]:
    """Gauss and Hermite's rule of degree 5 along each axis. The two sides of the last axis are alike."""
    steps = np.sqrt(3) * np.array(np.meshgrid([-1, 0, 1], [-1, 0, 1], [0, 1], indexing="ij")).reshape(3, -1)
    return steps, np.einsum("i,j,k->ijk", [1, 4, 1], [1, 4, 1], [4, 2]).ravel() / 216


def narrow_rule(centre: Point, spread: Floats) -> Rule:
    """For a function that hardly changes within the spread. A row for each centre."""
    (along, outward, sideways), weights = _three_point_steps()
    centre, spread = centre.at(np.s_[:, None]), spread[:, None]
    points = Point(
        centre.along + spread * along, np.hypot(centre.across + spread * outward, spread * sideways)
    )
    return Rule(points.places, np.broadcast_to(weights, points.along.shape))
