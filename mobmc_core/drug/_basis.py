"""Decaying exponentials, made orthonormal, in which a kernel's tail is stored as a short state.

Plain exponentials are nearly dependent: a kernel that peaks late needs huge weights that cancel, and
the Newton systems break down. A cascade of all-pass filters (the Takenaka–Malmquist basis) spans the
same functions with coefficients no larger than the kernel itself.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import qr, solve_triangular

from mobmc_core._validation import Floats

_FASTEST_RATE = 4.0  # Per step. Anything faster is gone after one step.
_RIDGE = 1e-13


@dataclass(frozen=True, eq=False)
class Basis:
    """Functions of a whole number of steps n ≥ 0: the vector φ(n) = shiftⁿ · start."""

    shift: Floats
    start: Floats

    @classmethod
    def spanning(cls, steps: int, spacing: float) -> "Basis":
        """A basis for lags up to `steps`, whose decay rates lie `spacing` apart in logarithm."""
        rates = np.exp(np.arange(np.log(_FASTEST_RATE), np.log(0.7 / steps), -spacing))[:steps]
        poles, gains = np.exp(-rates), np.sqrt(-np.expm1(-2 * rates))
        shift, start = np.diag(poles), np.empty(rates.size)
        passed, direct = (
            np.zeros(rates.size),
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
        """Lags that reach `steps` − 1, all of them at first and then `per_octave` an octave, and φ there."""
        lags, values = [0], [self.start]
        stride, jump = 1, self.shift
        while lags[-1] < steps - 1:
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


def least_squares(design: Floats, weights: Floats, rows: Floats) -> Floats:
    """Coefficients c with c @ design.T ≈ rows, in the weighted norm."""
    weighted = design * weights[:, None]
    norms = np.linalg.norm(weighted, axis=0) + 1e-300
    q, r = qr(np.vstack([weighted / norms, _RIDGE * np.eye(norms.size)]), mode="economic", check_finite=False)
    projected = q[: len(design)].T @ (rows * weights).T
    return solve_triangular(r, projected, check_finite=False).T / norms
