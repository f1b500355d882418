"""Whether a decoding beats chance, and whether a fixed pulse in steady noise describes the recording."""

import math
from collections.abc import Iterator

import numpy as np
from scipy.special import betaincinv, gammaln

from ..._validation import Floats
from ...stream._pulse import Bits
from .filters import inverse

LOW_R2 = 0.7
# In standard errors.
_CLEAR = 4.0


def share_interval(errors: float, trials: float) -> tuple[float, float]:
    """Clopper and Pearson's, at 95%."""
    low = betaincinv(errors, trials - errors + 1, 0.025) if errors else 0.0
    high = betaincinv(errors + 1, trials - errors, 0.975) if errors < trials else 1.0
    return float(low), float(high)


def error_interval(wrong: Bits) -> tuple[float, float]:
    """Errors that come in bursts count as fewer trials (Korn and Graubard, 1998)."""
    errors, blocks = int(wrong.sum()), np.add.reduceat(wrong.astype(int), np.arange(0, wrong.size, 8))
    burst = (
        max(blocks.var() * blocks.size / (errors * (1 - wrong.mean())), 1) if 0 < errors < wrong.size else 1
    )
    return share_interval(errors / burst, wrong.size / burst)


def chance_of_agreement(sent: Bits, decoded: Bits) -> float:
    """That of so many right bits if the two were unrelated, by Fisher's exact test. Long runs count as fewer bits."""
    size, ones, read = sent.size, int(sent.sum()), int(decoded.sum())
    both = np.arange(np.count_nonzero(sent & decoded), min(ones, read) + 1)
    ways = _log_choose(ones, both) + _log_choose(size - ones, read - both) - _log_choose(size, read)
    shared = max(_persistence(sent), 0) * max(_persistence(decoded), 0)
    return float(np.exp(np.logaddexp.reduce(ways) * (1 - shared) / (1 + shared)))


def _log_choose(n: int, k: Floats | int) -> Floats:
    return np.asarray(gammaln(n + 1) - gammaln(k + 1) - gammaln(n - k + 1))


def _persistence(bits: Bits) -> float:
    centred = bits - bits.mean()
    return float(centred[1:] @ centred[:-1] / (centred @ centred + 1e-9))


def period(bits: Floats) -> int | None:
    """After how many bits they repeat, if that is too few to tell a pulse from its neighbours."""
    return next((lag for lag in range(2, min(9, bits.size // 3)) if (bits[lag:] == bits[:-lag]).all()), None)


def clipping(values: Floats) -> Iterator[str]:
    """`values` rise for a 1. Many samples at the very top, and few just below it, are a sensor at its limit."""
    top = values == values.max()
    if 0.02 < top.mean() < 1 and top.sum() >= 5:
        levels, counts = np.unique(values[~top], return_counts=True)
        if levels.size > 20 and top.sum() > 3 * counts[-3:].max():
            yield f"The sensor saturates: {top.mean():.0%} of the samples are at its limit. Send less, or lower its gain."


def gains(signal: Floats, model: Floats) -> tuple[Floats, Floats]:
    """The pulse's size against the model's in each of a few stretches of cells, and its standard error."""
    pieces = int(np.clip(model.size // 80, 1, 6))
    fits = [
        _robust(np.column_stack([x, np.vander(np.linspace(-1, 1, x.size), 2)]), y)
        for x, y in zip(np.array_split(model, pieces), np.array_split(signal, pieces), strict=True)
    ]
    return np.array([fit[0] for fit in fits]), np.array([fit[1] for fit in fits])


def misfits(signal: Floats, model: Floats) -> Iterator[str]:
    """Both are cells above the baseline, and rise for a 1. The model has the bits that were sent."""
    if model.size < 40 or not model.std():
        return
    sizes, errors = gains(signal, model)
    high, low = (sizes - 2 * errors).argmax(), (sizes + 2 * errors).argmin()
    if sizes[high] - sizes[low] > max(_CLEAR * math.hypot(errors[high], errors[low]), 0.25):
        yield (
            f"The pulse {'grows' if high > low else 'shrinks'} along the recording, from {sizes[min(high, low)]:.0%} to "
            f"{sizes[max(high, low)]:.0%} of the one that was fitted. Let the sensor and the supply settle."
        )
        return
    level = (model - model.mean()) / model.std()
    columns = np.vander(level, 3)
    curvature, error = _robust(columns, signal / model.std())
    if abs(curvature) > max(_CLEAR * error, 0.06):
        yield (
            "The sensor saturates: a 1 adds less where the signal is already high. Send less, or lower its gain."
            if curvature < 0
            else "The sensor is not linear: a 1 adds more where the signal is already high."
        )
    left = np.abs(signal - columns @ np.linalg.lstsq(columns, signal)[0])
    slope, error = _robust(columns[:, 1:], left)
    quiet, loud = (
        left[side].mean() for side in (level <= np.quantile(level, 0.25), level >= np.quantile(level, 0.75))
    )
    if slope > _CLEAR * error and loud > max(1.5 * quiet, 0.03 * model.std()):
        yield (
            f"The noise grows with the signal: it is {loud / max(quiet, 0.01 * loud):.1f} times as large at the top as at "
            "the bottom. Predictions take it to be the same throughout."
        )


def _robust(columns: Floats, target: Floats) -> tuple[float, float]:
    """The first weight of a regression, and its standard error from blocks of rows, which allows for coloured noise."""
    spread = inverse(columns.T @ columns)
    weights = spread @ (columns.T @ target)
    pulls = columns @ spread[0] * (target - columns @ weights)
    blocks = np.add.reduceat(pulls, np.arange(0, pulls.size, max(pulls.size // 40, 6)))
    return float(weights[0]), float(
        np.linalg.norm(blocks) if columns[:, 0].std() > 1e-3 * target.std() else np.inf
    )
