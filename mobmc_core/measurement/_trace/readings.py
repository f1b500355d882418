"""The detectors that take one reading per bit: the mean over a window, which each places for itself."""

from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import ndtr

from ..._validation import Floats
from ...stream._pulse import Bits
from .filters import criterion, regression
from .recording import filled

_MOST_BITS = 4096
_FEEDBACK_TAPS = (1, 2, 3, 5, 8, 12, 20)


def read(name: str, cells: Floats, known: Floats, latest: int) -> Bits:
    """A bit for each row of `cells`, which rise for a 1. A window starts at most `latest` cells into the pulse."""
    known = known[:_MOST_BITS]
    windows = list(_windows(cells, latest, name == "difference"))
    if name == "feedback":
        return _with_feedback(windows, known)
    trained = np.array([each[: known.size] for each in windows])
    correlations = trained @ (known - known.mean()) / (trained.std(axis=1) + 1e-100)
    readings = windows[correlations.argmax()]
    return (readings > _best_threshold(readings[: known.size], known)).astype(np.uint8)


def latest_window(pulse: Floats, pulse_cells: float, per_bit: int) -> int:
    """The last cell in which a reading may start: half a bit after the peak. A bit has `pulse_cells` of the pulse."""
    return int(min((pulse.argmax() + 0.5) / pulse_cells + 0.5, 16) * per_bit)


def _windows(cells: Floats, latest: int, differenced: bool) -> Iterator[Floats]:
    slots, per_bit = cells.shape
    levels = np.pad(filled(cells.ravel()), (per_bit, latest + per_bit), mode="edge")
    for width in range(1, per_bit + 1):
        means = np.convolve(levels, np.ones(width) / width, "valid")
        means = means[per_bit:] - differenced * means[:-per_bit]
        yield from (means[offset::per_bit][:slots] for offset in range(latest + 1))


def _best_threshold(readings: Floats, bits: Floats) -> float:
    """That of the fewest errors, once the readings are blurred so that no single one decides it."""
    ones = readings[bits == 1]
    zeros = readings[bits == 0]
    gap = ones.mean() - zeros.mean()
    blur = max((ones.std() + zeros.std()) / 2 * bits.size**-0.2, abs(gap) / 50, 1e-100)
    levels = zeros.mean() + gap * np.linspace(0, 1, 41)
    misses = ndtr((levels - ones[:, None]) / blur).sum(axis=0)
    false_alarms = ndtr((zeros[:, None] - levels) / blur).sum(axis=0)
    return float(levels[(misses + false_alarms).argmin()])


def _with_feedback(windows: list[Floats], known: Floats) -> Bits:
    """Each reading, less what the detector's own earlier decisions would have added."""
    most = _FEEDBACK_TAPS[-1]
    # A constant, the bit itself, and then the bits before it.
    columns = np.column_stack(
        [np.ones(known.size), sliding_window_view(np.append(np.zeros(most), known), most + 1)[:, ::-1]]
    )
    trained = np.column_stack([each[: known.size] for each in windows])
    scores = []
    fits = []
    for taps in _FEEDBACK_TAPS:
        weights = regression(columns[:, : taps + 2], trained)
        squares = np.square(trained - columns[:, : taps + 2] @ weights).sum(axis=0) + 1e-12
        best = int((weights[1] / np.sqrt(squares)).argmax())
        scores.append(criterion(squares[best] / max(weights[1, best], 1e-50) ** 2, known.size, taps + 2, 3.0))
        fits.append((best, weights[2:, best]))
    best, later = fits[int(np.argmin(scores))]
    threshold = _best_threshold(trained[:, best] - columns[:, 2 : 2 + later.size] @ later, known)
    return _fed_back(windows[best] - threshold, later)


def _fed_back(readings: Floats, later: Floats) -> Bits:
    """A reading above 0 is a 1, whose `later` taps are then taken off the readings that follow."""
    excess = readings.tolist() + [0.0] * later.size
    weights_by_lag = list(enumerate(later.tolist(), 1))
    bits = []
    for slot in range(readings.size):
        bits.append(excess[slot] > 0)
        for lag, weight in weights_by_lag if bits[-1] else ():
            excess[slot + lag] -= weight
    return np.array(bits, dtype=np.uint8)
