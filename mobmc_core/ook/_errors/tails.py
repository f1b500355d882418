"""Chances of error for many sampled counts at once, faster than their formulas."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from mobmc_core._validation import Floats
from mobmc_core.ook._errors.counts import COUNTS, Real
from mobmc_core.ook._taps.base import Singles

_TABLE_SIZE = 4096
# Below this mean, the log of either tail is linear in the log of the mean.
_FAINT_MEAN = 1e-5
_LOG_FLOOR = -702.0
_SINGLE_LOG_FLOOR = -35.0


class WeightedTail(NamedTuple):
    """A sample's weighted tail is its `share` of its row's `largest`, which is beyond the range of single precision."""

    largest: Floats
    share: Singles
    log_slope: Singles  # Of the tail's log, by the log of the mean.


class PoissonTail:
    """The tail at one threshold, interpolated in logs over the means for which it is neither 0 nor 1."""

    def __init__(self, threshold: float, noise: float, above: bool, size: int) -> None:
        root = np.sqrt(max(threshold, 0.0) + 1)
        low = max(max(root - 27, 0.0) ** 2, noise, _FAINT_MEAN)
        self._start = np.log(low)
        self._step = (np.log(max((root + 27) ** 2, 2 * low)) - self._start) / (size - 1)
        exact = COUNTS["poisson"].tail(
            threshold, low * np.exp(self._step * np.arange(size)), 0.0, above=above
        )
        logs = np.log(np.maximum(exact, np.exp(_LOG_FLOOR)))
        self._table, self._rises = logs.astype(np.float32), np.zeros(size, np.float32)
        self._rises[:-1] = logs[1:] - logs[:-1]

    def __call__(self, log_mean: Singles, log_weights: Singles) -> WeightedTail:
        """For rows of weighted samples, in single precision, which is several times as quick as double."""
        position = log_mean - np.float32(self._start)
        position *= np.float32(1 / self._step)
        floor = np.floor(np.clip(position, 0, self._table.size - 1))
        cell = floor.astype(np.intp)
        rises = self._rises.take(cell, mode="clip")
        position -= floor
        position *= rises
        position += self._table.take(cell, mode="clip")
        np.minimum(position, 0.0, out=position)
        position += log_weights
        top = np.maximum(position.max(axis=1, keepdims=True), _LOG_FLOOR)
        position -= top
        rises *= np.float32(1 / self._step)
        np.exp(np.maximum(position, _SINGLE_LOG_FLOOR, out=position), out=position)
        return WeightedTail(np.exp(top[:, 0].astype(float)), position, rises)


@lru_cache(maxsize=64)
def poisson_tail(threshold: float, noise: float, above: bool, size: int = _TABLE_SIZE) -> PoissonTail:
    return PoissonTail(threshold, noise, above, size)


def smooth_poisson_tail(level: Real, mean: Floats, *, above: bool) -> tuple[Floats, Floats, Floats]:
    """About Pr(count > level) or its complement, for levels whose fractional parts are uniform.

    It is the normal tail at the signed root of the deviance. Also gives the derivatives of Pr(count > level)
    by the mean and by the level.
    """
    shape, mean = np.maximum(level + 1 / 6, 0.01), np.maximum(mean, 1e-30)
    excess = (mean - shape) / shape
    excess[np.abs(excess) < 1e-7] = 1e-7
    log_ratio = np.log1p(np.maximum(excess, 1e-15 - 1))
    score = np.copysign(np.sqrt(2 * shape * (excess - log_ratio)), excess)
    density = np.exp(-0.5 * np.minimum(score * score, 1400.0)) / (np.sqrt(2 * np.pi) * score)
    by_level = -density * log_ratio * (shape > 0.01)
    return ndtr(score if above else -score), density * excess * shape / mean, by_level
