"""Anomalous diffusion, as fractional Brownian motion (Mandelbrot and Van Ness, 1968)."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.linalg import solve_triangular, toeplitz

from mobmc_core._validation import Floats
from mobmc_core.channel._motions.carrier import CorrelatedMotion
from mobmc_core.channel._special import TINY, Real, flushed_exp

_BLOCK = 32
# Of the exponentials, per step. They serve paths of up to 1e7 steps.
_LOG_RATE_STEP = 0.45
_RATES = np.exp(np.arange(-22.0, 3.5, _LOG_RATE_STEP))


@dataclass(frozen=True)
class Fractional(CorrelatedMotion):
    """The variance is 2·D·(1 s)·(t / 1 s)^γ, where γ is the `exponent`. All steps of one length are alike."""

    exponent: float

    def variance(self, t: Real) -> Floats:
        return 2 * self.diffusivity * np.power(t, self.exponent)

    def step_variance(self, t: Real, elapsed: Real) -> Floats:
        return self.variance(elapsed + np.zeros(np.shape(t)))

    def step_covariance(self, t: Real, elapsed: Real) -> Floats:
        # [V(t + elapsed) − V(t) − V(elapsed)]/2, with its digits when one time is far the shorter.
        short, long = np.minimum(t, elapsed), np.maximum(t, elapsed)
        growth = np.expm1(self.exponent * np.log1p(short / np.maximum(long, TINY)))
        return (self.variance(long) * growth - self.variance(short)) / 2

    def steps(self, interval: float, size: int, generator: np.random.Generator) -> Iterator[Floats]:
        """By Cholesky's factorisation of the steps' covariance, a block at a time.

        That covariance is a sum of exponentials in the lag, so all earlier blocks act through one number for
        each exponential. A step's cost and memory do not grow with the path, as a Fourier transform's would.
        """
        rates, weights = _exponentials(self.exponent)
        decays = flushed_exp(-np.outer(np.arange(_BLOCK + 1), rates))
        read, write = decays[:-1] * weights, decays[-2::-1].T
        within, kept = toeplitz(np.append(1.0, read[:-1].sum(axis=1))), decays[-1][:, None]
        state, covariance = np.zeros((rates.size, size), np.float32), np.zeros((rates.size, rates.size))
        stride = np.sqrt(self.variance(interval))
        while True:
            shared = covariance @ read.T
            factor = np.linalg.cholesky(within - read @ shared)
            gain = solve_triangular(factor, (write - kept * shared).T, lower=True).T
            covariance = kept * covariance * kept.T + gain @ gain.T
            normals = generator.standard_normal((_BLOCK, size), dtype=np.float32)
            block = _single(read) @ state
            block += _single(factor) @ normals
            state *= _single(kept)
            state += _single(gain) @ normals
            yield from (stride * step.astype(float) for step in block)


def _exponentials(exponent: float) -> tuple[Floats, Floats]:
    """The correlation of two steps that lie k >= 1 apart is Σ weights·exp(−rates·(k − 1)).

    This is the trapezoidal rule, in the logarithm of the rate, for the Laplace integral of lag^(γ − 2). The
    rule's endless tails are geometric series: one term that never decays, and one that is gone at once.
    """
    scale = _LOG_RATE_STEP * exponent * (exponent - 1) / (2 * math.gamma(2 - exponent))
    slowest = _RATES[0] ** (2 - exponent) / math.expm1((2 - exponent) * _LOG_RATE_STEP)
    fastest = _RATES[-1] ** -exponent / math.expm1(exponent * _LOG_RATE_STEP)
    weights = np.concatenate([[slowest], _RATES**-exponent * np.expm1(-_RATES) ** 2, [fastest]])
    return np.concatenate([[0.0], _RATES, [1e3]]), scale * weights


def _single(matrix: Floats) -> np.ndarray:
    """In single precision, and without the entries whose products would be slow subnormal numbers."""
    return np.where(np.abs(matrix) > 1e-25, matrix, 0.0).astype(np.float32)
