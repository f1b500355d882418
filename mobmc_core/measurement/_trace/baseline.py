"""The slow part of what the pulses leave unexplained."""

import numpy as np
from scipy.linalg import solveh_banded

from ..._validation import Floats
from .filters import criterion

# In slots. Anything faster could not be told from a run of bits.
_CLOSEST_KNOTS = 12


def slow_part(residuals: Floats) -> Floats:
    """A constant or a linear spline through one residual per slot, with as many knots as Schwarz's criterion allows."""
    slots = np.flatnonzero(~np.isnan(residuals))
    values = residuals[slots]
    penalty = 1.5 * np.log(max(slots.size, 8))
    best = np.full(residuals.size, values.mean())
    least, pieces = criterion(values.var() * values.size, values.size, 1, penalty), 1
    while pieces * _CLOSEST_KNOTS <= residuals.size:
        curve = values.mean() + _spline(slots, values - values.mean(), pieces, residuals.size)
        score = criterion(float(np.square(values - curve[slots]).sum()), values.size, pieces + 1, penalty)
        if score < least:
            best, least = curve, score
        pieces = max(pieces + 1, int(1.5 * pieces))
    return best


def _spline(slots: Floats, values: Floats, pieces: int, size: int) -> Floats:
    left, share = np.divmod(slots * pieces / size, 1)
    left = left.astype(int)

    def gathered(on_left: Floats, on_right: Floats) -> Floats:
        return np.bincount(left, on_left, pieces + 1) + np.bincount(left + 1, on_right, pieces + 1)

    # A slight penalty on each slope carries the curve across gaps.
    stiffness = 0.05 * np.r_[1, np.full(pieces - 1, 2), 1]
    band = [gathered(0 * share, share * (1 - share)) - 0.05, gathered((1 - share) ** 2, share**2) + stiffness]
    heights = solveh_banded(band, gathered((1 - share) * values, share * values))
    return np.interp(np.arange(size) * pieces / size, np.arange(pieces + 1), heights)
