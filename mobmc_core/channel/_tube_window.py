"""The share of a tube's plume in a window: the table's law of X, blurred by diffusion along the tube.

Lengths are in deviations of that diffusion, √(2Dt), and arrays have one entry or row for each time.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr

from mobmc_core._validation import Floats
from mobmc_core.channel._tube_table import DEGREE, REGIMES

# This rule is exact for the table's polynomials, so a window that holds the whole plume gives 1.
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss((DEGREE + 1) // 2)
_POWER_INTEGRALS = _WEIGHTS @ np.vander(_NODES, DEGREE + 1, increasing=True)
# The rule starts afresh at so many steps from each end of the window, where the blur changes fastest.
_CUTS, _STEP = np.arange(-3, 4), 2.6
# So far out, the normal density is 0 as a float.
_UNDERFLOW = 39.0
_ROWS_AT_ONCE = 256


def window_share(theta: Floats, travel: Floats, start: Floats, width: Floats) -> Floats:
    """The chance that travel·X plus a standard normal variable lies between start and start + width."""
    shares = np.zeros(theta.size)
    # Where the flow spreads the plume by under a millionth of what diffusion does, X may as well be 1.
    sheared = travel > 1e-6 * np.sqrt(1 + theta)
    shares[~sheared] = _within((travel - start)[~sheared], width[~sheared])
    for regime in REGIMES:
        chosen = np.flatnonzero(sheared & (regime.start <= theta) & (theta < regime.end))
        for first in range(0, chosen.size, _ROWS_AT_ONCE):
            rows = chosen[first : first + _ROWS_AT_ONCE]
            edges = regime.edges(theta[rows, None]) * travel[rows, None]
            ahead = start[rows] - regime.origin * travel[rows]
            reached = np.maximum(ahead - edges[:, -1], edges[:, 0] - ahead - width[rows]) < _UNDERFLOW
            if (rows := rows[reached]).size:
                polynomials = regime.polynomials(theta[rows])
                shares[rows] = _plume_within(edges[reached], polynomials, ahead[reached], width[rows])
    return shares.clip(0.0, 1.0)


def _plume_within(edges: Floats, polynomials: Floats, start: Floats, width: Floats) -> Floats:
    """The mean of `_within` over a density that is a polynomial between each two edges."""
    spans = np.diff(edges)
    mass = (np.tensordot(_POWER_INTEGRALS, polynomials, 1) * spans).sum(axis=1)
    # Measured from the window's nearest point, neither a thin plume nor a thin window is lost to rounding.
    near = np.clip(start, -width, 0.0)
    edges = edges - (start - near)[:, None]
    row, panel, first, length = _pieces(edges, near[:, None], (near + width)[:, None])
    offsets = (1 + _NODES[:, None]) / 2 * length
    along = (offsets + (first - edges[row, panel])) * (2 / (edges[row, panel + 1] - edges[row, panel])) - 1
    density = np.zeros_like(along)
    for coefficient in polynomials.reshape(DEGREE + 1, -1).take(row * spans.shape[1] + panel, axis=1)[::-1]:
        density *= along
        density += coefficient
    density *= _within(offsets + (first - near[row]), width[row])
    return np.bincount(row, _WEIGHTS @ density * length, len(edges)) / mass


def _pieces(
    edges: Floats, near: Floats, far: Floats
) -> tuple[NDArray[np.intp], NDArray[np.intp], Floats, Floats]:
    """The panels within reach of the window, cut about its ends: each piece's row, panel, start and length."""
    gap = np.maximum(edges[:, :1] - far, near - edges[:, -1:]).clip(min=0.0)
    reach = np.hypot(gap, _STEP * _CUTS[-1])
    low, high = np.maximum(edges[:, :1], near - reach), np.minimum(edges[:, -1:], far + reach)
    # The cuts lie on one lattice, so that the two ends of a short window share them.
    cuts = np.hstack([edges, *(_STEP * (np.round(end / _STEP) + _CUTS) for end in (near, far))])
    order = cuts.argsort(axis=1, kind="stable")
    cuts = np.take_along_axis(cuts, order, axis=1).clip(low, high)
    lengths = np.diff(cuts)
    row, piece = np.nonzero(lengths)
    panel = (order < edges.shape[1]).cumsum(axis=1)[row, piece] - 1
    return row, panel, cuts[row, piece], lengths[row, piece]


def _within(z: Floats, width: Floats) -> Floats:
    """The chance that z plus a standard normal variable lies between 0 and the width."""
    depth = np.minimum(z, width - z)
    chance = ndtr(depth) - ndtr(depth - width)
    thin = width < 2e-3
    if thin.any():
        # There the difference cancels, so take the density in the middle, and its curvature.
        width = width[thin]
        square = np.square(np.maximum(depth[..., thin] - width / 2, -_UNDERFLOW))
        chance[..., thin] = (
            width / np.sqrt(2 * np.pi) * np.exp(-square / 2) * (1 + width**2 * (square - 1) / 24)
        )
    return chance
