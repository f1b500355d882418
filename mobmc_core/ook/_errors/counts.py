"""The two laws of a count with a given mean and variance."""

from typing import Protocol

import numpy as np
from scipy.special import gammaln, ndtr, xlogy

from mobmc_core._poisson import poisson_tail
from mobmc_core._validation import Floats

Real = float | Floats

# Probabilities below this are too close to underflow to be told apart.
NEGLIGIBLE = 1e-300
_SQRT_2PI = np.sqrt(2 * np.pi)


class Counts(Protocol):
    """`whole` says that counts are whole numbers, so that only the floor of a threshold matters."""

    whole: bool

    def tail(self, threshold: Real, mean: Real, variance: Real, *, above: bool) -> Floats:
        """Pr(count > threshold) if `above`, else Pr(count <= threshold)."""

    def slopes(self, threshold: Real, mean: Real, variance: Real) -> tuple[Floats, Real]:
        """The derivatives of Pr(count > threshold) by the mean and by the variance."""


class GaussianCounts:
    whole = False

    def tail(self, threshold: Real, mean: Real, variance: Real, *, above: bool) -> Floats:
        return ndtr((mean - threshold if above else threshold - mean) / np.sqrt(variance))

    def slopes(self, threshold: Real, mean: Real, variance: Real) -> tuple[Floats, Real]:
        deviation = np.sqrt(variance)
        score = np.clip((threshold - mean) / deviation, -40, 40)
        density = np.exp(-0.5 * score * score) / (_SQRT_2PI * deviation)
        return density, density * score / (2 * deviation)


class PoissonCounts:
    """The variance is ignored. Between whole thresholds the tails are interpolated, which suits a search."""

    whole = True

    def tail(self, threshold: Real, mean: Real, variance: Real, *, above: bool) -> Floats:
        return poisson_tail(threshold, mean, above=above)

    def slopes(self, threshold: Real, mean: Real, variance: Real) -> tuple[Floats, Real]:
        return np.exp(xlogy(threshold, mean) - mean - gammaln(np.add(threshold, 1.0))), 0.0


COUNTS: dict[str, Counts] = {"gaussian": GaussianCounts(), "poisson": PoissonCounts()}
