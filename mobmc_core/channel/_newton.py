"""Roots of smooth monotone functions, elementwise, by Newton's method with bisection as its safeguard."""

from collections.abc import Callable

import numpy as np

from mobmc_core._validation import Floats
from mobmc_core.channel._special import Real

# One more step from so small a residual leaves only rounding error.
_TOLERANCE = 1e-8
_NEWTON_STEPS, _HALVINGS = 24, 64


def newton_root(
    step: Callable[[Floats], tuple[Floats, Floats]], low: Real, high: Real, start: Floats
) -> Floats:
    """Where a rising function passes 0 between 0 <= low <= high. An element with low = high costs nothing.

    `step(x)` gives the function, on a scale of about 1, and Newton's next x. Either may be infinite, and the
    second NaN. A step that leaves the bracket halves it instead, by bit patterns, as `first_true` does.
    """
    low, high, start = (np.array(each, dtype=float) for each in np.broadcast_arrays(low, high, start))
    x, done = np.fmax(np.fmin(start, high), low), low >= high
    for count in range(_NEWTON_STEPS + _HALVINGS):
        if done.all():
            break
        with np.errstate(all="ignore"):
            residual, proposal = step(x)
        passed = residual >= 0
        low, high = np.where(passed, low, x), np.where(passed, x, high)
        width = high.view(np.int64) - low.view(np.int64)
        middle = np.asarray(high.view(np.int64) - width // 2).view(float)
        close = (np.abs(residual) < _TOLERANCE) | (np.abs(proposal - x) <= 4e-16 * x) & (residual**2 < 1)
        inside = (low < proposal) & (proposal < high) & (count < _NEWTON_STEPS)
        x = np.where(inside & ~done, proposal, np.where(done | close, x, middle))
        done = done | close | (width <= 1)
    return x
