"""The two laws of a count with a given mean and variance."""

from typing import Protocol

import numpy as np
from scipy.special import gammainc, gammaincc, gammaln, ndtr, xlogy

from mobmc_core._validation import Floats

Real = float | Floats

# Probabilities below this are too close to underflow to be told apart.
NEGLIGIBLE = 1e-300
_SQRT_2PI = np.sqrt(2 * np.pi)
_LARGE_COUNT = 2e4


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
        shape = np.maximum(np.add(threshold, 1.0), 0.0)
        large = shape > _LARGE_COUNT
        result = (gammainc if above else gammaincc)(np.where(large, 1.0, shape), mean)
        if np.any(shape == 0):  # Every count exceeds a negative threshold, even at a mean of 0.
            result = np.where(shape == 0, float(above), result)
        if large.any():
            return np.where(large, _large_gamma_tail(np.maximum(shape, _LARGE_COUNT), mean, above), result)
        return result

    def slopes(self, threshold: Real, mean: Real, variance: Real) -> tuple[Floats, Real]:
        return np.exp(xlogy(threshold, mean) - mean - gammaln(np.add(threshold, 1.0))), 0.0


def _large_gamma_tail(shape: Floats, mean: Real, above: bool) -> Floats:
    """Temme's (1979) expansion of the incomplete gamma function. SciPy cuts its series short at large shapes."""
    excess = np.clip((mean - shape) / shape, -0.5, 0.5)  # Beyond, the tail underflows.
    root = np.sign(excess) * np.sqrt(2 * np.maximum(excess - np.log1p(excess), 0.0))
    near = np.abs(excess) < 1e-3
    root = np.where(near, excess * (1 - excess * (1 / 3 - excess * 7 / 36)), root)
    exact = 1 / np.where(near, 1.0, excess) - 1 / np.where(near, 1.0, root)
    series = np.where(near, root / 12 - 1 / 3, exact) - (1 / 540 + root / 288) / shape
    score = root * np.sqrt(shape)
    correction = np.exp(-0.5 * score * score) * series / (_SQRT_2PI * np.sqrt(shape))
    return np.clip(ndtr(score) - correction if above else ndtr(-score) + correction, 0.0, 1.0)


COUNTS: dict[str, Counts] = {"gaussian": GaussianCounts(), "poisson": PoissonCounts()}
