"""Inversion of monotone functions, elementwise and to the last bit."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mobmc_core._validation import Floats

# Up to about this many values, a call of NumPy takes as long as for one.
_FREE_VALUES = 1024


def first_true(holds: Callable[[Floats], NDArray[np.bool_]], low: ArrayLike, high: ArrayLike) -> Floats:
    """The least float in (low, high] at which `holds` is true, or `high`. Needs 0 <= low <= high.

    Non-negative floats sort as their bit patterns do, so halving the patterns ends within 63 steps at
    any scale. Unlike SciPy's root finders, it takes jumps and infinite values in its stride.
    A small problem is cut into more than two parts a step, so `holds` must broadcast over a leading axis.
    """
    shape = np.broadcast_shapes(np.shape(low), np.shape(holds(np.asarray(high, dtype=float))))
    below, above = (
        np.broadcast_to(np.asarray(end, dtype=float).view(np.int64), shape) for end in (low, high)
    )
    bits = min(max((_FREE_VALUES // max(below.size, 1)).bit_length() - 1, 1), 4)
    cuts = np.arange(1, 2**bits).reshape(-1, *(1,) * len(shape))
    for _ in range(0, int(np.max(above - below, initial=1)).bit_length(), bits):
        if bits == 1:
            middle = above - (above - below) // 2
            found = holds(middle.view(float))
            below, above = np.where(found, below, middle), np.where(found, middle, above)
            continue
        stride = np.maximum(-((below - above) >> bits), 1)
        least = np.minimum(below + 1, above)
        found = holds(np.maximum(above - stride * cuts, least).view(float))
        above = np.maximum(above - stride * np.logical_and.accumulate(found).sum(axis=0), least)
        below = np.maximum(above - stride, below)
    return np.asarray(above).view(float)
