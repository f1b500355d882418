"""The slow changes of a recording's baseline and gain, given the signal that its bits should add."""

import numpy as np
from scipy.linalg import solveh_banded

from ..._validation import Floats
from .filters import criterion

# In slots. Anything faster could not be told from a run of bits.
_BASELINE_KNOTS = 12
_GAIN_KNOTS = 24
# A gain that changes by less than this factor is taken as steady.
_STEADY = 1.3


def drifting_gain(cells: Floats, model: Floats, trained: int) -> Floats:
    """For each slot, which is a row of both. It is 1 on average over the first `trained`, or 1 throughout.

    Only the changes from one slot to the next are compared, and the baseline has little part in those.
    """
    change, expected = (np.diff(x, axis=0, prepend=x[:1]) for x in (cells, model))
    expected = np.where(np.isnan(change), 0, expected)
    weights = np.square(expected).sum(axis=1)
    weights[weights < 0.01 * weights.mean()] = 0
    if np.count_nonzero(weights) < _GAIN_KNOTS:
        return np.ones(len(cells))
    ratios = np.nansum(change * expected, axis=1) / np.where(weights, weights, np.nan)
    gain = _slow_part(ratios, weights, _GAIN_KNOTS, 3.0)
    usual = np.average(gain[:trained], weights=weights[:trained] + 1e-300)
    low, high = np.quantile(gain[weights > 0], [0.05, 0.95])
    return (gain / usual).clip(0.1, None) if usual > 0 and high > _STEADY * low else np.ones(len(cells))


def drifting_baseline(left: Floats) -> Floats:
    """For each slot, which is a row of the cells that the pulses leave."""
    counts = (~np.isnan(left)).sum(axis=1)
    means = np.nansum(left, axis=1) / np.where(counts, counts, np.nan)
    return _slow_part(means, counts.astype(float), _BASELINE_KNOTS, 1.5)


def _slow_part(series: Floats, weights: Floats, closest: int, caution: float) -> Floats:
    """A constant or a linear spline, by Schwarz's criterion with its penalty multiplied by `caution`."""
    slots = np.flatnonzero(weights)
    weights = weights[slots] / weights[slots].mean()
    mean = np.average(series[slots], weights=weights)
    values = series[slots] - mean
    penalty = caution * np.log(max(slots.size, 8))
    best = np.zeros(series.size)
    least = criterion(weights @ values**2, slots.size, 1, penalty)
    pieces = 1
    while pieces * closest <= series.size:
        curve = _spline(slots * pieces / series.size, values, weights, pieces)
        curve = np.interp(np.arange(series.size) * pieces / series.size, np.arange(pieces + 1), curve)
        score = criterion(weights @ (values - curve[slots]) ** 2, slots.size, pieces + 1, penalty)
        if score < least:
            best = curve
            least = score
        pieces = max(pieces + 1, int(1.5 * pieces))
    return np.asarray(mean + best)


def _spline(places: Floats, values: Floats, weights: Floats, pieces: int) -> Floats:
    """The least-squares heights at the knots 0, 1, … `pieces`."""
    left = places.astype(int)
    share = places - left

    def gathered(on_left: Floats, on_right: Floats) -> Floats:
        parts = (left, on_left), (left + 1, on_right)
        return np.sum([np.bincount(knots, weights * part, pieces + 1) for knots, part in parts], axis=0)

    # A slight penalty on each slope carries the curve across gaps.
    stiffness = 0.05
    above = gathered(0 * share, share * (1 - share)) - stiffness
    diagonal = gathered((1 - share) ** 2, share**2) + stiffness * np.r_[1, np.full(pieces - 1, 2), 1]
    return np.asarray(solveh_banded([above, diagonal], gathered((1 - share) * values, share * values)))
