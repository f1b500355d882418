"""Spares the inversion where many places share their distances or their delays."""

from collections.abc import Callable

import numpy as np
from scipy.interpolate import make_interp_spline

from mobmc_core._validation import Floats
from mobmc_core.channel._special import Real

# Takes flat distances and delays of one size, or a column of distances and a row of delays. Its result has a
# further first axis.
OfPairs = Callable[[Floats, Floats], Floats]

_FEW = 100
_IN_CACHE = 1024
_DEGREE = 7


def broadcasting(function: OfPairs, r: Real, delay: Real) -> Floats:
    """The function for any arrays that broadcast. Each distinct pair is worked out about once."""
    r, delay = np.asarray(r, dtype=float), np.asarray(delay, dtype=float)
    both = np.broadcast(r, delay)
    if r.size >= _FEW and r.size * delay.size == both.size > 0:
        grid = function(r.reshape(-1, 1), delay.ravel())
        # Along each axis of the result, only one of the two varies.
        shapes = [(1,) * (both.ndim - each.ndim) + each.shape for each in (r, delay)]
        order = 1 + np.arange(2 * both.ndim).reshape(2, -1).T.ravel()
        return (
            grid.reshape(len(grid), *shapes[0], *shapes[1])
            .transpose(0, *order)
            .reshape(len(grid), *both.shape)
        )
    r, delay = (np.broadcast_to(each, both.shape).ravel() for each in (r, delay))
    new = np.ones(r.size, dtype=bool)
    new[1:] = (r[1:] != r[:-1]) | (delay[1:] != delay[:-1])
    values = function(r, delay) if new.all() else function(r[new], delay[new])[:, new.cumsum() - 1]
    return values.reshape(len(values), *both.shape)


def in_pieces(function: OfPairs, gap: Floats, time: Floats) -> Floats:
    """A function of flat arrays, at any pairs."""
    both = np.broadcast(gap, time)
    gap, time = (np.broadcast_to(each, both.shape).ravel() for each in (gap, time))
    starts = range(0, max(gap.size, 1), _IN_CACHE)
    values = np.hstack([function(gap[at : at + _IN_CACHE], time[at : at + _IN_CACHE]) for at in starts])
    return values.reshape(len(values), *both.shape)


def interpolated(function: OfPairs, gap: Floats, time: Floats, step: float, front: float) -> Floats:
    """The same for a smooth function. On a grid it is interpolated between knots `step` apart in logarithm.

    Where a `front` runs outwards at that speed, the knots also follow its width.
    """
    if gap.ndim == 1 or not time.size:
        return in_pieces(function, gap, time)
    layer = 0.3 * min(np.sqrt(time.min()), 1.0)
    axes = np.log(gap[:, 0] + layer), np.log(time)
    gap_knots, time_knots = _knots(axes[0], step, np.sqrt(front)), _knots(axes[1], step, front)
    values = in_pieces(
        function,
        gap if gap_knots is None else np.maximum(np.exp(gap_knots) - layer, gap.min())[:, None],
        time if time_knots is None else np.exp(time_knots),
    )
    for axis, knots in ((2, time_knots), (1, gap_knots)):
        if knots is not None:
            values = make_interp_spline(knots, values, k=_DEGREE, axis=axis, check_finite=False)(
                axes[axis - 1]
            )
    return values


def _knots(logs: Floats, step: float, sharpness: float) -> Floats | None:
    """None if they would save little."""
    fine = np.linspace(logs.min(), max(logs.max(), logs.min() + step), 200)
    stretched = fine + 1.5 * sharpness * np.exp(fine / 2)
    count = (stretched[-1] - stretched[0]) / step + _DEGREE + 1
    if not 2 * count < logs.size:
        return None
    return np.interp(np.linspace(stretched[0], stretched[-1], int(count)), stretched, fine)
