"""A recording as its means over cells of equal width, whatever its sampling."""

import numpy as np

from ..._validation import Floats


class Recording:
    """Each sample holds until halfway to the next, except across a gap.

    An interval is a gap if a sample is missing from it, and it is longer than `bridged`.
    """

    def __init__(self, times: Floats, values: Floats, bridged: float = 0.0) -> None:
        self.times, self.values, self.bridged = times, values, bridged
        steps = np.diff(times)
        is_gap = steps > max(1.75 * float(np.median(steps)), bridged)
        self.step = float(steps[~is_gap].mean())
        halves = np.concatenate([[self.step], np.where(is_gap, self.step, steps), [self.step]]) / 2
        self._edges = np.maximum.accumulate(
            np.column_stack([times - halves[:-1], times + halves[1:]]).ravel()
        )
        held = halves[:-1] + halves[1:]
        self._covered, self._integral = (
            np.repeat(np.append(0, x.cumsum()), 2)[1:-1] for x in (held, held * values)
        )
        self.begin, self.end = float(self._edges[0]), float(self._edges[-1])

    def with_values(self, values: Floats) -> "Recording":
        return Recording(self.times, values, self.bridged)

    def cells(self, start: float, width: float, count: int) -> Floats:
        """The mean in each cell, or NaN where little of it was recorded."""
        edges = start + width * np.arange(count + 1)
        covered, integral = (
            np.diff(np.interp(edges, self._edges, x)) for x in (self._covered, self._integral)
        )
        return np.divide(integral, covered, out=np.full(count, np.nan), where=covered > 0.4 * width)

    def cells_per_bit(self, duration: float, most: int) -> int:
        """Up to half as many again as `most`, if then each sample is a cell."""
        samples = max(int(duration / self.step + 0.25), 1)
        return samples if samples <= 1.5 * most else most

    def snapped(self, time: float) -> float:
        """The nearest time halfway between two samples. Cells that start there do not blur them."""
        nearest = self.times[np.clip(np.searchsorted(self.times, time), 0, self.times.size - 1)]
        return float(nearest + self.step * (np.floor((time - nearest) / self.step) + 0.5))


def filled(cells: Floats) -> Floats:
    """With straight lines across the gaps."""
    known = np.flatnonzero(~np.isnan(cells))
    return np.interp(np.arange(cells.size), known, cells[known]) if known.size else np.zeros(cells.size)
