"""Searches for the threshold at which an error rate is least."""

import math
from collections.abc import Callable

import numpy as np
from numpy.polynomial.chebyshev import chebder, chebpts2, chebvander
from scipy.optimize import minimize_scalar

from mobmc_core._validation import Floats
from mobmc_core.ook._designs.objective import Objective
from mobmc_core.ook._errors.counts import NEGLIGIBLE

# From a threshold to the chances of a false alarm and of a miss, with shape (2, bits).
Errors = Callable[[float], Floats]

_GOLDEN = (3 - math.sqrt(5)) / 2
_MOST_SPLITS = 30
_MOST_ROUGH_SPLITS = 6
_MOST_STRIDES = 12
_MOST_ZOOMS = 4
_PRECISION = 1e-6
_NODES = chebpts2(13)
_TO_SLOPES = chebder(np.linalg.inv(chebvander(_NODES, _NODES.size - 1)))
_FINE = np.linspace(-1, 1, 2001)
_FINE_TERMS = chebvander(_FINE, _NODES.size - 2)


def refine_threshold(
    ber: Callable[[float], float], grid: Floats, values: Floats, whole: bool, precision: float = _PRECISION
) -> float:
    """The minimum of `ber` between the neighbours of the best of `values`, which it takes on `grid`.

    It is found by Brent's (1973) method, or among whole numbers by golden sections.
    `precision` is a share of the distance between those neighbours.
    """
    values = np.maximum(values, NEGLIGIBLE)
    at = int(np.argmin(values))
    low, best, high, least = grid[max(at - 1, 0)], grid[at], grid[min(at + 1, grid.size - 1)], values[at]
    if least == NEGLIGIBLE:
        return float(best)
    if whole:
        while max(best - low, high - best) > 1:
            room = high - best if high - best > best - low else low - best
            probe = best + round(_GOLDEN * room)
            if (value := ber(probe)) < least:
                low, high = (best, high) if room > 0 else (low, best)
                best, least = probe, value
            else:
                low, high = (low, probe) if room > 0 else (probe, high)
        return float(best)
    # Searching the offset keeps the precision when the threshold is large.
    found = minimize_scalar(
        lambda offset: math.log(max(ber(best + offset), NEGLIGIBLE)),
        bounds=(low - best, high - best),
        method="bounded",
        options={"xatol": precision * (high - low)},
    )
    return float(best + found.x if found.fun < math.log(least) else best)


def zoom_threshold(bers: Callable[[Floats], Floats], grid: Floats, values: Floats) -> float | None:
    """As `refine_threshold`, in a few calls with many thresholds each. None unless the minimum is smooth."""
    width = 0.0
    for _ in range(_MOST_ZOOMS):
        at = int(np.argmin(values))
        if not 0 < at < grid.size - 1 or values[at] <= NEGLIGIBLE:
            return None
        middle, half = (grid[at + 1] + grid[at - 1]) / 2, (grid[at + 1] - grid[at - 1]) / 2
        grid, width = middle + half * _NODES, width or 2 * half
        values = bers(grid)
        series = _TO_SLOPES @ np.log(np.maximum(values, NEGLIGIBLE))
        slopes = _FINE_TERMS @ series
        crossings = np.flatnonzero(np.diff(slopes > 0))
        if crossings.size == 1 and slopes[-1] > 0:
            around = np.s_[crossings[0] : crossings[0] + 2]
            curvature = (np.diff(slopes[around]) / np.diff(_FINE[around])).item()
            if half * np.abs(series[-2:]).sum() < _PRECISION * width * curvature:
                return float(middle + half * np.interp(0.0, slopes[around], _FINE[around]))
    return None


def polish_threshold(
    ber: Callable[[float], float], start: float, step: float, whole: bool, precision: float
) -> float:
    """The minimum of `ber` that lies downhill from `start`."""
    step = max(round(step), 1) if whole else step
    found = {threshold: ber(threshold) for threshold in (start, start - step, start + step)}
    for _ in range(_MOST_STRIDES):
        best = min(found, key=found.__getitem__)
        if min(found) < best < max(found):
            break
        step *= 2
        onward = best + step if best == max(found) else best - step
        found[onward] = ber(onward)
    grid = sorted(found)
    return refine_threshold(ber, np.array(grid), np.array([found[at] for at in grid]), whole, precision)


def search_threshold(
    errors: Errors, objective: Objective, grid: Floats, whole: bool, *, rough: bool = False
) -> float:
    """The best threshold, where there may be several minima, by branch and bound.

    False alarms fall as the threshold rises and misses rise, which bounds the error between two
    thresholds. Gaps are split, lowest bound first, and those that cannot hold a better threshold are left
    alone.
    """
    found = {threshold: errors(threshold) for threshold in grid.tolist()}
    most_splits = _MOST_ROUGH_SPLITS if rough else _MOST_SPLITS
    for splits in range(most_splits + 1):
        grid = np.array(sorted(found))
        alarms, misses = np.stack([found[threshold] for threshold in grid], axis=-1)
        values = objective.terms(alarms + misses).max(axis=0) / 2
        bounds = objective.terms(alarms[:, 1:] + misses[:, :-1]).max(axis=0) / 2
        middles = (grid[1:] + grid[:-1]) / 2
        if whole:
            middles = np.floor(middles)
        bounds[middles == grid[:-1]] = np.inf
        if splits == most_splits or bounds.min() >= 0.99 * values.min() or values.min() <= NEGLIGIBLE:
            break
        middle = float(middles[np.argmin(bounds)])
        found[middle] = errors(middle)
    precision = 0.03 if rough else _PRECISION
    return refine_threshold(lambda threshold: objective(errors(threshold)), grid, values, whole, precision)
