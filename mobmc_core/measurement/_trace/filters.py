"""Linear filters and least squares, along the first axis."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.fft import irfft, next_fast_len, rfft
from scipy.linalg.lapack import dtbtrs

from ..._validation import Floats

Mask = NDArray[np.bool_]

# The memories of the moving averages that follow a baseline, in bits.
_MEMORIES = (24.0, 6.0, 1.5)
AVERAGES = len(_MEMORIES)


def convolved(signal: Floats, kernels: Floats) -> Floats:
    """As long as the signal, with a column for each column of `kernels`."""
    size = next_fast_len(signal.size + len(kernels), real=True)
    return np.asarray(irfft(rfft(kernels.T, size) * rfft(signal, size), size)[..., : signal.size].T)


def impulses(bits: NDArray[Any], per_bit: int) -> Floats:
    """Each bit in the first of its cells."""
    return np.outer(bits, np.arange(per_bit) == 0).ravel().astype(float)


def delayed(values: Floats, lag: int) -> Floats:
    """The first value stands for those before it."""
    return values[np.maximum(np.arange(len(values)) - lag, 0)]


def recursion(values: Floats, weights: Floats) -> Floats:
    """y[i] = values[i] + Σ weights[k]·y[i − 1 − k]."""
    band = np.repeat(np.append(1.0, -weights)[None], len(values), axis=0).T
    return np.asarray(dtbtrs(band, values.reshape(len(values), -1), uplo="L")[0]).reshape(values.shape)


def past_average(values: Floats, memory: float) -> Floats:
    """The exponential moving average of the values before each. It is a plain mean until it has enough."""
    decay = np.exp(-1 / memory)
    weights = -np.expm1(-np.arange(1, len(values) + 1) / memory) / (1 - decay)
    return delayed((recursion(values, np.array([decay])).T / weights).T, 1)


def past(values: Floats, lags: int, per_bit: float) -> list[Floats]:
    """What noise is predicted from: its moving averages, the slowest first, and then its latest values."""
    return [past_term(values, index, per_bit) for index in range(AVERAGES + lags)]


def past_term(values: Floats, index: int, per_bit: float) -> Floats:
    """One of `past`."""
    if index < AVERAGES:
        return past_average(values, _MEMORIES[index] * per_bit)
    return delayed(values, index - AVERAGES + 1)


def with_known_past(cells: Floats, lags: int) -> Mask:
    """The cells that were recorded, as were the `lags` before them."""
    return np.asarray(np.convolve(np.isnan(cells), np.ones(lags + 1))[: cells.size] == 0)


def inverse(gram: Floats) -> Floats:
    """Of XᵀX, with just enough of a ridge for columns that the data cannot tell apart."""
    diagonal = np.diag(gram)
    return np.asarray(np.linalg.inv(gram + np.diag(1e-9 * diagonal + 1e-14 * diagonal.max() + 1e-100)))


def regression(columns: Floats, target: Floats) -> Floats:
    return inverse(columns.T @ columns) @ (columns.T @ target)


def first_weight(columns: Floats, target: Floats) -> tuple[float, float]:
    """That of a regression, and its standard error from blocks of rows, which allows for coloured noise."""
    spread = inverse(columns.T @ columns)
    weights = spread @ (columns.T @ target)
    pulls = columns @ spread[0] * (target - columns @ weights)
    blocks = np.add.reduceat(pulls, np.arange(0, pulls.size, max(pulls.size // 40, 6)))
    return float(weights[0]), float(np.linalg.norm(blocks))


def criterion(squares: float, rows: int, parameters: int, penalty: float) -> float:
    """Akaike's for a penalty of 2, with Hurvich and Tsai's correction for few rows. The lower the better."""
    if parameters > rows - 2:
        return np.inf
    return float(
        rows * np.log(max(squares / rows, 1e-12)) + penalty * parameters * rows / (rows - parameters - 1)
    )
