"""Searches for the threshold at which an error rate is least."""

import math
from collections.abc import Callable

import numpy as np
from scipy.optimize import minimize_scalar

from mobmc_core._validation import Floats
from mobmc_core.ook._counts import NEGLIGIBLE

_GOLDEN = (3 - math.sqrt(5)) / 2
_MOST_SPLITS = 30


def refine_threshold(ber: Callable[[float], float], grid: Floats, values: Floats, whole: bool) -> float:
    """The minimum of `ber` between the neighbours of the best of `values`, which it takes on `grid`."""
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
        options={"xatol": 1e-6 * (high - low)},
    )
    return float(best + found.x if found.fun < math.log(least) else best)


def search_threshold(errors: Callable[[float], Floats], grid: Floats, whole: bool) -> float:
    """The best threshold for the worst bit, where there may be several minima.

    `errors` gives false alarms and misses, with shape (2, bits). The first fall as the threshold rises
    and the second rise, which bounds the error between two thresholds. Gaps are split, lowest bound
    first, and those that cannot hold a better threshold are left alone.
    """
    found = {threshold: errors(threshold) for threshold in grid}
    for splits in range(_MOST_SPLITS + 1):
        grid = np.array(sorted(found))
        alarms, misses = np.stack([found[threshold] for threshold in grid], axis=1)
        values = (alarms + misses).max(axis=1) / 2
        bounds = (alarms[1:] + misses[:-1]).max(axis=1) / 2
        middles = (grid[1:] + grid[:-1]) / 2
        if whole:
            middles = np.floor(middles)
        bounds[middles == grid[:-1]] = np.inf
        if splits == _MOST_SPLITS or bounds.min() >= 0.99 * values.min() or values.min() <= NEGLIGIBLE:
            break
        middle = middles[np.argmin(bounds)]
        found[middle] = errors(middle)
    return refine_threshold(lambda threshold: errors(threshold).mean(axis=0).max(), grid, values, whole)
