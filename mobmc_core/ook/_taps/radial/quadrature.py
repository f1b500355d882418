"""Expectations over the distance: adaptive ones for many integrands at once, and one rule for a whole frame.

In the adaptive ones, positions are scores u = (r − r0) / spread. Their rule is Clenshaw and Curtis's (1960),
because its nodes include the ends of a panel: a step, however sharp, then cannot hide between two panels.
"""

import numpy as np
from numpy.polynomial.chebyshev import chebvander

from mobmc_core._validation import Floats
from mobmc_core.channel import RadialMotion
from mobmc_core.ook._taps.base import Indices, Integrand
from mobmc_core.ook._taps.slots import Slots

_DEGREE = 20
_NODES = -np.cos(np.pi * np.arange(_DEGREE + 1) / _DEGREE)
_TO_COEFFICIENTS = np.linalg.inv(chebvander(_NODES, _DEGREE))
_WEIGHTS = (2 / (1 - np.arange(0, _DEGREE + 1, 2) ** 2)) @ _TO_COEFFICIENTS[::2]
_LAST_COEFFICIENTS = _TO_COEFFICIENTS[-3:].T
_TOLERANCE = 3e-8
_UNDERFLOW = 1e-308
_SPLIT = np.linspace(0, 1, 4)

_BULK = np.array([-8.0, -3.0, 0.0, 2.5, 5.0, 7.5, 10.0])
_FAR_TAIL = np.array([10.0, 14.0, 19.0, 24.0, 29.0, 34.0, 39.0])
# Less than 1e-21 of the mass lies beyond the bulk, so only results below this need the far tail.
_NEEDS_FAR_TAIL = 1e-12

_GAUSS_NODES, _GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(6)
_FARTHEST_SCORE = 8.0


def mean_over_distance(integrand: Integrand, motion: RadialMotion, radius: float, spreads: Floats) -> Floats:
    """Expectations, with shape (integrals, rows), of functions of the distance after diffusing by `spreads`.

    The first integral steers the refinement. It must be a probability that rises with the distance.
    It may have a kink or a jump at the receiver's `radius`.
    """
    r0 = motion.start
    origin = (motion.floor - r0) / spreads[:, None]
    # A free carrier's density vanishes at r = 0, which would hide what happens close to the receiver.
    close = np.hstack([origin + 0.1, (radius - r0) / spreads[:, None]])
    edges = np.hstack([close, np.broadcast_to(_BULK, (spreads.size, _BULK.size))])
    edges = np.sort(np.clip(edges, np.maximum(origin, _BULK[0]), _BULK[-1]), axis=1)
    totals = _integrate(integrand, motion, spreads, np.arange(spreads.size), edges, 0.0)
    deep = np.flatnonzero((totals[0] < _NEEDS_FAR_TAIL) & (spreads > 1e-20 * r0))
    if deep.size:
        totals += _integrate(integrand, motion, spreads, deep, np.tile(_FAR_TAIL, (deep.size, 1)), totals[0])
    return totals


def _integrate(
    integrand: Integrand,
    motion: RadialMotion,
    spreads: Floats,
    rows: Indices,
    edges: Floats,
    known: float | Floats,
) -> Floats:
    """Split panels until each one's error is a small part of its row's total, which includes `known`."""
    totals = np.zeros((1, spreads.size))
    while True:
        widths = np.diff(edges, axis=1)
        source, column = np.nonzero(widths)
        rows, low, half = rows[source], edges[source, column, None], widths[source, column, None] / 2
        scores, spread = low + half * (1 + _NODES), spreads[rows, None]
        # The density may jump at the least distance, so rounding must not carry a node below it.
        offsets = np.maximum(spread * scores, (motion.floor - motion.start) * (1 - 1e-15))
        mass = half * spread * motion.density(offsets, spread)
        values = mass * np.array(integrand(rows, motion.start + offsets))
        parts = values @ _WEIGHTS
        scale = known + totals[0] + np.bincount(rows, parts[0], spreads.size)
        error = np.abs(values[0] @ _LAST_COEFFICIENTS).sum(axis=1)
        rough = (error > _TOLERANCE * scale[rows] + _UNDERFLOW) & (half[:, 0] > 1e-12)
        totals = totals + np.array([np.bincount(rows, part * ~rough, spreads.size) for part in parts])
        if not rough.any():
            return totals
        rows, edges = rows[rough], low[rough] + 2 * half[rough] * _SPLIT


def frame_rule(slots: Slots, motion: RadialMotion, spreads: Floats) -> tuple[Floats, Floats]:
    """Distances that serve every release, and their chances at each: shape (releases, distances).

    The first is the start. The others lie in Gauss-Legendre panels, which are narrow around the start, where
    the early densities are, and at the receiver, where p is steep.
    """
    start, radius = motion.start, slots.receiver.radius
    sure = 0 if motion.start_spread else 1  # Releases from the start itself.
    if spreads.size == sure:
        return np.array([start]), np.ones((1, 1))

    def both_ways(nearest: float, farthest: float) -> Floats:
        steps = nearest * 1.4 ** np.arange(max(np.log(farthest / nearest) / np.log(1.4), 0) + 1)
        return np.concatenate([-steps, [0.0], steps])

    reach = _FARTHEST_SCORE * spreads[-1]
    surface = radius - start + both_ways(min(slots.steepest, radius) / 4, start + reach)
    edges = np.concatenate([both_ways(spreads[sure] / 2, reach), surface])
    edges = np.unique(np.clip(edges, max(motion.floor - start, -reach), reach))
    half = np.diff(edges)[:, None] / 2
    offsets = (edges[:-1, None] + half * (1 + _GAUSS_NODES)).ravel()
    chances = np.zeros((spreads.size, 1 + offsets.size))
    chances[:sure, 0] = 1.0
    chances[sure:, 1:] = (half * _GAUSS_WEIGHTS).ravel() * motion.density(offsets, spreads[sure:, None])
    return start + np.append(0.0, offsets), chances
