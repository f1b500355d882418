"""Legendre series in the cosine μ. The first axis of an array of `terms` is the degree l."""

from collections.abc import Iterator
from functools import cache

import numpy as np
from numpy.polynomial.legendre import leggauss, legvander
from scipy.special import spherical_in

from mobmc_core._validation import Floats
from mobmc_core.channel._special import Real

_DEGREES = np.arange(48)


def plane_wave(b: float, tolerance: float) -> Floats:
    """The terms (2l + 1)·i_l(b) of exp(b·μ). Those left out are below `tolerance` of its least value."""
    terms = (2 * _DEGREES + 1) * spherical_in(_DEGREES, max(b, 1e-100))
    return np.asarray(terms[: np.count_nonzero(terms > tolerance * np.exp(-b))])


def polynomials(cosine: Real, count: int) -> Iterator[Real]:
    """P_l(μ) for l below `count`."""
    previous: Real = 0.0
    current: Real = 1.0
    for degree in range(count):
        yield current
        if degree + 1 < count:
            previous, current = (
                current,
                ((2 * degree + 1) * cosine * current - degree * previous) / (degree + 1),
            )


def summed(terms: Floats, cosine: Real) -> Floats:
    return np.asarray(
        sum(term * value for term, value in zip(terms, polynomials(cosine, len(terms)), strict=True))
    )


def squared(terms: Floats) -> Floats:
    """The terms of the series' square."""
    to_values, to_terms = _squaring(len(terms))
    values = to_values @ terms.reshape(len(terms), -1)
    return (to_terms @ np.square(values, out=values)).reshape(-1, *terms.shape[1:])


@cache
def _squaring(count: int) -> tuple[Floats, Floats]:
    nodes, weights = leggauss(2 * count - 1)
    values = np.asarray(legvander(nodes, nodes.size - 1), dtype=float)
    return values[:, :count], (values * weights[:, None] * (np.arange(nodes.size) + 0.5)).T


def direction_means(focus: Floats, count: int) -> Floats:
    """E[P_l(cos γ)] = i_l(focus)/i_0(focus), for an angle γ from the mean direction of a von Mises-Fisher law.

    The recurrence is stable upwards for a large `focus`, and otherwise downwards.
    """
    means = np.ones((count, *focus.shape))
    if count == 1:
        return means
    threshold = max(count**2 / 4, 2.0)
    inverse = 1 / np.maximum(focus, threshold)
    means[1] = 1 / np.tanh(np.maximum(focus, threshold)) - inverse
    for degree in range(2, count):
        means[degree] = means[degree - 2] - (2 * degree - 1) * inverse * means[degree - 1]
    small = focus < threshold
    if small.any():
        values = focus[small]
        ratio, ratios = np.zeros(values.size), np.empty((count - 1, values.size))
        for degree in range(3 * count + 6, 0, -1):
            ratio = values / (2 * degree + 1 + values * ratio)
            if degree < count:
                ratios[degree - 1] = ratio
        means[1:, small] = ratios.cumprod(axis=0)
    return means
