"""Whether a decoding beats chance, and whether a fixed pulse in steady noise describes the recording."""

from collections.abc import Iterable

import numpy as np
from scipy.special import betaincinv, gammaln

from ..._validation import Floats
from ...stream._pulse import Bits
from .filters import inverse, regression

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


def is_chance(sent: Bits, decoded: Iterable[Bits], match: float) -> bool:
    """Whether luck could explain the best decoding of the tested bits. `match` is the alignment's p-value.

    Strong evidence from the tested bits is enough. A few of them need the training bits' support.
    """
    results = [(_chance_of_agreement(sent, bits), np.array_equal(sent, bits)) for bits in decoded]
    agreement, is_flawless = min(chance for chance, _ in results), any(same for _, same in results)
    if is_flawless and (match < 1e-3 or (agreement < 0.01 and match < 0.5)):
        return False
    return agreement > (0.005 if match < 1e-3 else 2e-5)


def _chance_of_agreement(sent: Bits, decoded: Bits) -> float:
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


def r_squared(signal: Floats, pulses: Floats) -> float:
    known = ~np.isnan(signal)
    return float(1 - np.square(signal - pulses)[known].mean() / max(signal[known].var(), 1e-12))


def clipped_share(values: Floats) -> float:
    """Of the samples at the very top, if they are many and those just below are few. Otherwise 0."""
    levels, counts = np.unique(values, return_counts=True)
    is_clipped = levels.size > 20 and counts[-1] > max(0.02 * values.size, 4, 3 * counts[-4:-1].max())
    return float(counts[-1] / values.size) if is_clipped else 0.0


def nonlinearity(signal: Floats, pulses: Floats) -> tuple[float, float]:
    """The signal's curvature against the pulses, and its noise at the top over that at the bottom.

    They are 0 and 1 unless the difference is both clear and large.
    """
    if pulses.size < 40 or not (deviation := pulses.std()):
        return 0.0, 1.0
    level, signal = (pulses - pulses.mean()) / deviation, signal / deviation
    columns = np.vander(level, 3)
    curvature, curvature_error = _robust(columns, signal)
    left = np.abs(signal - columns @ regression(columns, signal))
    slope, slope_error = _robust(columns[:, 1:], left)
    low, high = np.quantile(level, [0.25, 0.75])
    quiet, loud = left[level <= low].mean(), left[level >= high].mean()
    grows = slope > _CLEAR * slope_error and loud > max(1.5 * quiet, 0.03)
    is_curved = abs(curvature) > max(_CLEAR * curvature_error, 0.06)
    return curvature if is_curved else 0.0, loud / max(quiet, 0.01 * loud) if grows else 1.0


def _robust(columns: Floats, target: Floats) -> tuple[float, float]:
    """The first weight of a regression, and its standard error from blocks of rows, which allows for coloured noise."""
    spread = inverse(columns.T @ columns)
    weights = spread @ (columns.T @ target)
    pulls = columns @ spread[0] * (target - columns @ weights)
    blocks = np.add.reduceat(pulls, np.arange(0, pulls.size, max(pulls.size // 40, 6)))
    return float(weights[0]), float(np.linalg.norm(blocks))
