"""A recording as its means over cells of equal width, whatever its sampling."""

import copy

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..._validation import Floats
from .filters import Mask


class Recording:
    """Each sample holds until halfway to the next, except across a gap.

    An interval is a gap if a sample is missing from it, and it is longer than `bridged`.
    """

    def __init__(self, times: Floats, values: Floats, bridged: float = 0.0) -> None:
        self.times = times
        self.values = values
        self.bridged = bridged
        steps = np.diff(times)
        is_gap = steps > max(1.75 * float(np.median(steps)), bridged)
        self.step = float(steps[~is_gap].mean())
        halves = np.concatenate([[self.step], np.where(is_gap, self.step, steps), [self.step]]) / 2
        # Each sample has an edge before it and one after it.
        edges = np.column_stack([times - halves[:-1], times + halves[1:]])
        self._edges = np.maximum.accumulate(edges.ravel())
        self._held = halves[:-1] + halves[1:]
        self._covered = _totals_at_edges(self._held)
        self._integral = _totals_at_edges(self._held * values)
        self.begin = float(self._edges[0])
        self.end = float(self._edges[-1])

    def with_values(self, values: Floats) -> "Recording":
        other = copy.copy(self)
        other.values = values
        other._integral = _totals_at_edges(self._held * values)
        return other

    def cells(self, start: float, width: float, count: int) -> Floats:
        """The mean in each cell, or NaN where little of it was recorded."""
        edges = start + width * np.arange(count + 1)
        covered = np.diff(np.interp(edges, self._edges, self._covered))
        integral = np.diff(np.interp(edges, self._edges, self._integral))
        return np.divide(integral, covered, out=np.full(count, np.nan), where=covered > 0.4 * width)

    def cells_per_bit(self, duration: float, most: int) -> int:
        """Up to half as many again as `most`, if then each sample is a cell."""
        samples = max(int(duration / self.step + 0.25), 1)
        return samples if samples <= 1.5 * most else most

    def snapped(self, time: float) -> float:
        """The nearest time halfway between two samples. Cells that start there do not blur them."""
        nearest = self.times[np.clip(np.searchsorted(self.times, time), 0, self.times.size - 1)]
        return float(nearest + self.step * (np.floor((time - nearest) / self.step) + 0.5))


def _totals_at_edges(amounts: Floats) -> Floats:
    return np.repeat(np.append(0, amounts.cumsum()), 2)[1:-1]


def filled(cells: Floats) -> Floats:
    """With straight lines across the gaps."""
    known = np.flatnonzero(~np.isnan(cells))
    return np.interp(np.arange(cells.size), known, cells[known]) if known.size else np.zeros(cells.size)


def glitches(values: Floats, has_bits: bool) -> Mask:
    """Lone samples that are further from their neighbours than twice the signal's range."""
    if values.size < 50:
        return np.zeros(values.size, dtype=bool)
    usual = np.pad(np.median(sliding_window_view(values, 5), axis=1), 2, mode="edge")
    spread = max(np.ptp(usual), np.ptp(np.quantile(values, [0.01, 0.99])))
    # A single pulse may be as brief as a glitch, unless something else stands out from the noise.
    is_safe = spread > (0 if has_bits else 20 * np.median(np.abs(np.diff(values))))
    return np.asarray(is_safe & (np.abs(values - usual) > 2 * spread))
