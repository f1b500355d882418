"""Inversion of monotone functions, elementwise and to the last bit."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mobmc_core._validation import Floats


def first_true(holds: Callable[[Floats], NDArray[np.bool_]], low: ArrayLike, high: ArrayLike) -> Floats:
    """The least float in (low, high] at which `holds` is true, or `high`. Needs 0 <= low <= high.

    Non-negative floats sort as their bit patterns do, so halving the patterns ends within 63 steps at
    any scale. Unlike SciPy's root finders, it takes jumps and infinite values in its stride.
    """
    below = np.asarray(low, dtype=float).view(np.int64)
    above = np.asarray(high, dtype=float).view(np.int64)
    for _ in range(int(np.max(above - below, initial=1)).bit_length()):
        middle = np.asarray(above - (above - below) // 2)
        found = holds(middle.view(float))
        below, above = np.where(found, below, middle), np.where(found, middle, above)
    return above.view(float)
