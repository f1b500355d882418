"""Adaptive expectations over the distance, for many integrands at once.

Positions are scores u = (r − r0) / spread. The rule is Clenshaw-Curtis, because its nodes include the
ends of a panel: a step, however sharp, then cannot hide between two panels.
"""

from collections.abc import Callable

import numpy as np
from numpy.polynomial.chebyshev import chebvander
from numpy.typing import NDArray

from mobmc_core._validation import Floats
from mobmc_core.channel import Channel, motion_of
from mobmc_core.ook._counts import NEGLIGIBLE

Rows = NDArray[np.intp]
# Takes each panel's row and its distances, (panels, nodes). Gives one array like those for each integral.
Integrand = Callable[[Rows, Floats], list[Floats]]

_DEGREE = 20
_NODES = -np.cos(np.pi * np.arange(_DEGREE + 1) / _DEGREE)
_TO_COEFFICIENTS = np.linalg.inv(chebvander(_NODES, _DEGREE))
_WEIGHTS = (2 / (1 - np.arange(0, _DEGREE + 1, 2) ** 2)) @ _TO_COEFFICIENTS[::2]
_LAST_COEFFICIENTS = _TO_COEFFICIENTS[-3:].T
_TOLERANCE = 3e-8
_SPLIT = np.linspace(0, 1, 4)

_BULK = np.array([-8.0, -3.0, 0.0, 2.5, 5.0, 7.5, 10.0])
_FAR_TAIL = np.array([10.0, 14.0, 19.0, 24.0, 29.0, 34.0, 39.0])
# Less than 1e-21 of the mass lies beyond the bulk, so only results below this need the far tail.
_NEEDS_FAR_TAIL = 1e-12


def mean_over_distance(integrand: Integrand, channel: Channel, spreads: Floats) -> Floats:
    """Expectations, with shape (integrals, rows), of functions of the distance after diffusing by `spreads`.

    The first integral steers the refinement. It must be a probability that rises with the distance.
    """
    r0 = channel.r0
    origin = (motion_of(channel).floor - r0) / spreads[:, None]
    # A free carrier's density vanishes at r = 0, which would hide what happens close to the receiver.
    close = np.hstack([origin + 0.1, (channel.a_rx - r0) / spreads[:, None]])
    edges = np.hstack([close, np.broadcast_to(_BULK, (spreads.size, _BULK.size))])
    edges = np.sort(np.clip(edges, np.maximum(origin, _BULK[0]), _BULK[-1]), axis=1)
    totals = _integrate(integrand, channel, spreads, np.arange(spreads.size), edges, 0.0)
    deep = np.flatnonzero((totals[0] < _NEEDS_FAR_TAIL) & (spreads > 1e-20 * r0))
    if deep.size:
        totals += _integrate(integrand, channel, spreads, deep, np.tile(_FAR_TAIL, (deep.size, 1)), totals[0])
    return totals


def _integrate(
    integrand: Integrand, channel: Channel, spreads: Floats, rows: Rows, edges: Floats, known: float | Floats
) -> Floats:
    """Split panels until each one's error is a small part of its row's total, which includes `known`."""
    totals, motion = np.zeros((1, spreads.size)), motion_of(channel)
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
        rough = (error > _TOLERANCE * scale[rows] + 1e-8 * NEGLIGIBLE) & (half[:, 0] > 1e-12)
        totals = totals + np.array([np.bincount(rows, part * ~rough, spreads.size) for part in parts])
        if not rough.any():
            return totals
        rows, edges = rows[rough], low[rough] + 2 * half[rough] * _SPLIT
