"""The law of a statistic that is linear in the counts, by its cumulant generating function."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit

from mobmc_core._validation import Floats

# Of log cosh(w/2) in w², highest first. It is good to rounding for |w| below the limit.
_SERIES, _SERIES_LIMIT = (-17 / 645120, 1 / 2880, -1 / 192, 1 / 8, 0), 0.1
_STEEPEST_TILT = 50.0


@dataclass(frozen=True)
class CountLaw:
    """Poisson(added) − Poisson(subtracted) − cancelled, whose three means are sums over fair bits.

    `fixed` holds the three with no bit set. Each row of `terms` is what one bit adds to them, and
    `repeats` says how many bits have that row.
    """

    fixed: Floats
    terms: Floats
    repeats: Floats

    def given(self, index: int) -> tuple[Self, Self]:
        """The laws when the bit of this row is 0, and when it is 1."""
        others = (np.arange(self.repeats.size) != index) & self.terms.any(axis=1) & (self.repeats > 0)
        zero = replace(self, terms=self.terms[others], repeats=self.repeats[others])
        return zero, replace(zero, fixed=self.fixed + self.terms[index])

    def cgf(self, s: NDArray[Any]) -> NDArray[Any]:
        """log E[exp(s·X)] for a row of real or complex s."""
        basis = np.array([np.expm1(s), np.expm1(-s), -s])
        w = self.terms @ basis
        small = np.abs(w.real).max(axis=1) + np.abs(w.imag).max(axis=1) < _SERIES_LIMIT
        gentle, steep = w[small], w[~small]
        # Each bit gives log((1 + e^w)/2), which is w/2 + log cosh(w/2).
        rising = np.where(steep.real > 0, steep, 0)
        factors = (1 + np.exp(steep - 2 * rising)) / 2
        # NumPy's complex logarithm is many times slower.
        logs = np.log(np.abs(factors) + 1e-300) + (1j * np.angle(factors) if np.iscomplexobj(s) else 0)
        return (
            self.fixed @ basis
            + self.repeats[small] @ (gentle / 2 + np.polyval(_SERIES, gentle * gentle))
            + self.repeats[~small] @ (rising + logs)
        )

    def tilted(self, s: float) -> tuple[float, float, float]:
        """Under the exponential tilt s: the mean, the deviation, and a reach from the mean that holds all but 1e-17."""
        up, down = np.exp(s), np.exp(-s)
        chances = expit(self.terms @ [np.expm1(s), np.expm1(-s), -s])
        shifts, variances = self.terms @ [up, -down, -1], self.terms @ [up, down, 0]
        mean = self.fixed @ [up, -down, -1] + self.repeats @ (chances * shifts)
        least = self.fixed @ [up, down, 0]
        variance = least + self.repeats @ (chances * variances + chances * (1 - chances) * shifts**2)
        # Hoeffding's bound on the bits' part, and Bernstein's on the counts'.
        possible = self.repeats * (chances > 1e-20)
        swing = min(possible @ np.abs(shifts), 4.5 * np.sqrt(possible @ shifts**2))
        return float(mean), float(np.sqrt(variance)), swing + 9 * np.sqrt(least + possible @ variances) + 26


class Crossing(NamedTuple):
    """The level at which Chernoff's bounds on a 0's and a 1's errors are both exp(−exponent), and their tilts."""

    level: float
    exponent: float
    tilts: tuple[float, float]


def chernoff_crossing(zero: CountLaw, one: CountLaw) -> Crossing:
    low, (high, deviation, _) = zero.tilted(0.0)[0], one.tilted(0.0)
    grid = np.geomspace(min(1e-3 / deviation, 1e-3), _STEEPEST_TILT, 64)
    tilts = np.array([grid, -grid])
    for _ in range(2):
        values = np.array([zero.cgf(tilts[0]), one.cgf(tilts[1])])
        levels = np.linspace(low, high, 33)
        for _ in range(5):
            exponents = (tilts[..., None] * levels - values[..., None]).max(axis=1)
            after = int(np.clip((exponents[0] < exponents[1]).sum(), 1, 32))
            levels = np.linspace(levels[after - 1], levels[after], 33)
        exponents = tilts * levels[16] - values
        best = tilts[[0, 1], exponents.argmax(axis=1)]
        tilts = best[:, None] * (grid[1] / grid[0]) ** np.linspace(-1, 1, 17)
    return Crossing(float(levels[16]), float(exponents.max(axis=1).min()), (best[0], best[1]))
