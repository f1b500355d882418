"""Poisson's law, for the counts of frames and of streams."""

import numpy as np
from scipy.special import gammainc, gammaincc, ndtr

from mobmc_core._validation import Floats

# Whole molecules are binomial, and Poisson's law fits them only while a small share of a release arrives.
POISSON_HOLDS_BELOW = 0.15
_LARGE_COUNT = 2e4


def poisson_tail(threshold: float | Floats, mean: float | Floats, *, above: bool) -> Floats:
    """Pr(count > threshold) if `above`, else Pr(count <= threshold). Between whole thresholds it is interpolated."""
    shape = np.maximum(np.add(threshold, 1.0), 0.0)
    large = shape > _LARGE_COUNT
    result = (gammainc if above else gammaincc)(np.where(large, 1.0, shape), mean)
    if np.any(shape == 0):  # Every count exceeds a negative threshold, even at a mean of 0.
        result = np.where(shape == 0, float(above), result)
    if large.any():
        return np.where(large, _large_gamma_tail(np.maximum(shape, _LARGE_COUNT), mean, above), result)
    return result


def _large_gamma_tail(shape: Floats, mean: float | Floats, above: bool) -> Floats:
    """Temme's (1979) expansion of the incomplete gamma function. SciPy cuts its series short at large shapes."""
    excess = np.clip((mean - shape) / shape, -0.5, 0.5)  # Beyond, the tail underflows.
    root = np.sign(excess) * np.sqrt(2 * np.maximum(excess - np.log1p(excess), 0.0))
    near = np.abs(excess) < 1e-3
    root = np.where(near, excess * (1 - excess * (1 / 3 - excess * 7 / 36)), root)
    exact = 1 / np.where(near, 1.0, excess) - 1 / np.where(near, 1.0, root)
    series = np.where(near, root / 12 - 1 / 3, exact) - (1 / 540 + root / 288) / shape
    score = root * np.sqrt(shape)
    correction = np.exp(-0.5 * score * score) * series / np.sqrt(2 * np.pi * shape)
    return np.clip(ndtr(score) - correction if above else ndtr(-score) + correction, 0.0, 1.0)
