"""Decaying exponentials, made orthonormal, in which a kernel's tail is stored as a short state.

Plain exponentials are nearly dependent: a kernel that peaks late needs huge weights that cancel, and
the Newton systems break down. A cascade of all-pass filters (the Takenaka–Malmquist basis) spans the
same functions with coefficients no larger than the kernel itself.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import svd

from mobmc_core._validation import Floats

_FASTEST_RATE = 4.0  # Per step. Anything faster is gone after one step.
_LEAST_RIDGE = 1e-12


@dataclass(frozen=True, eq=False)
class Basis:
    """Functions of a whole number of steps n ≥ 0: the vector φ(n) = shiftⁿ · start."""

    shift: Floats
    start: Floats

    @classmethod
    def spanning(cls, steps: int, spacing: float, focus: float = 0.0, extra: int = 0) -> "Basis":
        """A basis for lags up to `steps`, whose decay rates lie `spacing` apart in logarithm.

        Up to `extra` more functions sharpen it at the lag `focus`. They share the pole that makes them
        oscillate fastest there; with enough of them that is 0, and each stands for one lag.
        """
        poles = np.exp(-np.exp(np.arange(np.log(_FASTEST_RATE), np.log(0.7 / steps), -spacing)))
        if (extra := min(extra, int(1.2 * focus) + 4)) > 0 and focus > 0:
            sharpest = np.sqrt(max(focus - extra, 0.0) / (focus + extra))
            poles = np.sort(np.append(poles, np.full(extra, sharpest)))
        poles = poles[:steps]
        gains = np.sqrt((1 - poles) * (1 + poles))
        shift, start = np.diag(poles), np.empty(poles.size)
        passed, direct = (
            np.zeros(poles.size),
            1.0,
        )  # What leaves the stages so far: from their states, and input.
        for stage, (pole, gain) in enumerate(zip(poles, gains, strict=True)):
            shift[stage] += gain * passed
            start[stage] = gain * direct
            passed *= -pole
            passed[stage] = gain
            direct *= -pole
        return cls(shift, start)

    def sample(self, steps: int, per_octave: int) -> tuple[np.ndarray, Floats]:
        """Lags that reach `steps` − 1, all of them at first and then `per_octave` an octave, and φ there.

        Once lags are skipped their number is odd, so that a fit on every other one ends at the last. The
        error of a fit is largest in its last gap, which must hold a lag to measure it.
        """
        lags, values = [0], [self.start]
        stride, jump = 1, self.shift
        while lags[-1] < steps - 1 or (stride > 1 and len(lags) % 2 == 0):
            if lags[-1] == 2 * per_octave * stride:
                stride, jump = 2 * stride, jump @ jump
            lags.append(lags[-1] + stride)
            values.append(jump @ values[-1])
        return np.array(lags), np.array(values)


def powers(matrix: Floats, vectors: Floats, count: int) -> Floats:
    """`vectors` (rows) carried through 0 .. count − 1 products with `matrix`, stacked."""
    stack, jump = vectors[None], matrix.T
    while len(stack) < count:
        stack, jump = np.concatenate([stack, stack @ jump]), jump @ jump
    return stack[:count]


def least_squares(design: Floats, weights: Floats, rows: Floats, *, restraint: float = 0.0) -> Floats:
    """Coefficients c with c @ design.T ≈ rows, in the weighted norm.

    Rows that the design cannot follow buy a slightly better fit with huge coefficients. A ridge of
    `restraint` times the worst relative misfit prevents that.
    """
    weighted, targets = design * weights[:, None], rows * weights
    norms = np.linalg.norm(weighted, axis=0) + 1e-300
    left, singular, right = svd(weighted / norms, full_matrices=False, lapack_driver="gesvd")
    projected, ridge = targets @ left, _LEAST_RIDGE
    if restraint:
        misfit = np.linalg.norm(targets - projected @ left.T, axis=1)
        ridge += restraint * (misfit / (np.linalg.norm(targets, axis=1) + 1e-300)).max()
    return (projected * (singular / (singular**2 + ridge**2))) @ right / norms
