"""How sure an error rate is, and whether a fixed pulse in steady noise describes the recording."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import betaincinv

from ..._validation import Floats
from ...stream._pulse import Bits
from .filters import first_weight, regression

# In standard errors.
_CLEAR = 4.0


def share_interval(errors: float, trials: float) -> tuple[float, float]:
    """Clopper and Pearson's, at 95%."""
    low = betaincinv(errors, trials - errors + 1, 0.025) if errors else 0.0
    high = betaincinv(errors + 1, trials - errors, 0.975) if errors < trials else 1.0
    return float(low), float(high)


def error_interval(wrong: Bits) -> tuple[float, float]:
    """Errors that come in bursts count as fewer trials (Korn and Graubard, 1998)."""
    errors = int(wrong.sum())
    burst = 1.0
    if 0 < errors < wrong.size:
        blocks = np.add.reduceat(wrong.astype(int), np.arange(0, wrong.size, 8))
        burst = max(blocks.var() * blocks.size / (errors * (1 - wrong.mean())), 1)
    return share_interval(errors / burst, wrong.size / burst)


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


def nonlinearity(signal: Floats, pulses: Floats, bits: Floats) -> tuple[float, float]:
    """The signal's curvature against the pulses, and its noise at the top over that at the bottom.

    Both have a row of cells for each bit. The results are 0 and 1 unless the effect is both clear and large.
    """
    known = ~np.isnan(signal)
    if known.sum() < 40 or not (deviation := pulses[known].std()):
        return 0.0, 1.0
    levels = (pulses - pulses[known].mean()) / deviation
    left = _beyond_linear(signal / deviation, levels, bits)[known]
    squares = _beyond_linear(levels**2, levels, bits)[known]
    curvature, error = first_weight(squares[:, None], left)
    is_curved = abs(curvature) > max(_CLEAR * error, 0.06) and abs(curvature) * squares.std() > 0.01
    return curvature if is_curved else 0.0, _growth(np.abs(left - curvature * squares), levels[known])


def _beyond_linear(cells: Floats, levels: Floats, bits: Floats) -> Floats:
    """What no change to the pulse would explain. A pulse that is sharper than its estimate is still linear."""
    nearest = sliding_window_view(np.pad(bits, 1), 3)
    left = np.full(cells.shape, np.nan)
    for cell in range(cells.shape[1]):
        rows = ~np.isnan(cells[:, cell])
        columns = np.column_stack([np.ones(bits.size), levels[:, cell], nearest])[rows]
        left[rows, cell] = cells[rows, cell] - columns @ regression(columns, cells[rows, cell])
    return left


def _growth(noise: Floats, levels: Floats) -> float:
    slope, error = first_weight(np.vander(levels, 2), noise)
    low, high = np.quantile(levels, [0.25, 0.75])
    quiet = noise[levels <= low].mean()
    loud = noise[levels >= high].mean()
    grows = slope > _CLEAR * error and loud > max(1.5 * quiet, 0.03)
    return float(loud / max(quiet, 0.01 * loud)) if grows else 1.0
