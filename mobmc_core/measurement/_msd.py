"""The measured mean squared displacement (MSD), and the errors of whatever is estimated from it.

An estimate is a weighted sum of the MSD at the lags, or nearly so, and its weights stand for it.
"""

from collections.abc import Callable

import numpy as np
from scipy import special

from .._validation import Floats
from ..inputs._tracks import Integers
from ._displacements import Displacements


def upper_end(value: Floats | float, half: Floats | float) -> Floats:
    """Of an interval for a variance. Its error grows with its true value, so one that fell short looks too sure."""
    return value + half * (1 + half / np.maximum(np.maximum(value, half), 1e-300))


class Msd:
    """`extents` are the tracks' lengths in frames, gaps included. A fit refines the `covariance`."""

    def __init__(self, data: Displacements, extents: Integers) -> None:
        self.data, self.extents = data, extents
        # A unit in which the MSD is near 1.
        self.unit = float(data.mean.max()) or 1.0
        self.msd = data.mean / self.unit
        self.dimensions = data.by_axis.shape[1]
        self._counts = data.pairs.sum(axis=1)
        self.covariance = np.diag(data.lags**3 / self._counts)
        share = data.pairs[0] / self._counts[0]
        self.effective_tracks = float(1 / (share @ share))

    def chance_error(self, weights: Floats) -> float:
        """The standard error if all tracks are alike, and move as the covariance assumes."""
        return float(np.sqrt(max(weights @ self.covariance @ weights, 0)))

    def scatter_error(self, weights: Floats) -> float:
        """The standard error that the scatter between tracks shows, which assumes neither."""
        return float(np.linalg.norm(self.pulls(weights)))

    def error(self, weights: Floats) -> float:
        return max(self.chance_error(weights), self.scatter_error(weights))

    def errors(self) -> Floats:
        """Of the MSD itself at each lag, in m²."""
        return np.array([self.error(row) for row in np.eye(self.msd.size)]) * self.unit

    def half_width(self, weights: Floats) -> float:
        """Of a 95% interval."""
        student = special.stdtrit(max(self.effective_tracks - 1, 3), 0.975)
        return max(special.ndtri(0.975) * self.chance_error(weights), student * self.scatter_error(weights))

    def pulls(self, weights: Floats) -> Floats:
        """How far each track moves an estimate. Their squares add up to the sandwich estimate of its variance."""
        per_pair = weights / self._counts
        pulls = per_pair @ self.data.sums / self.unit - (per_pair * self.msd) @ self.data.pairs
        return pulls / np.sqrt(1 - 1 / self.effective_tracks) if self.effective_tracks >= 1.5 else 0 * pulls

    def covariance_for(self, expected: Callable[[Floats], Floats], memory: int = 0) -> Floats:
        """Of the MSD between lags, for Gaussian steps with the `expected` MSD at any number of frames.

        The covariance of two displacements follows from the MSD between their four end points, and that of
        their squares is twice its square. The tracks hold as many such couples as they hold pairs of points
        that span both. Displacements that are more than `memory` frames apart count as independent.
        """
        lags = self.data.lags
        reach = int(lags[-1]) + memory
        frames = np.arange(reach + lags[-1] + 1)
        along_axis = np.append(0, expected(frames[1:].astype(float))) / self.dimensions
        full_pairs = self.pairs_without_gaps(frames)[0]
        one, other = lags[:, None, None], lags[None, :, None]
        start = np.arange(-reach, reach + 1)  # Of the other, with the one starting at 0.
        end = start + other
        shared = along_axis[abs(end)] + along_axis[abs(start - one)]
        shared -= along_axis[abs(start)] + along_axis[abs(end - one)]
        span = np.maximum(one, end) - np.minimum(start, 0)
        sums = (full_pairs[span] * (shared / 2) ** 2).sum(axis=2)
        full = full_pairs[lags]
        # Missing points leave a sample of the pairs, which adds a sample's variance.
        sampling = along_axis[lags] ** 2 * (1 / self._counts - 1 / full + 1e-9 / full)
        lost = np.sqrt(self._counts / self.data.free_pairs)
        return 2 * self.dimensions * (sums / np.outer(full, full) + np.diag(sampling)) * np.outer(lost, lost)

    def pairs_without_gaps(self, lags: Integers) -> tuple[Floats, Floats]:
        """How many pairs of points there would be at each lag, and in how many tracks."""
        extents = np.sort(self.extents)
        shorter = np.searchsorted(extents, lags, side="right")
        tracks = (extents.size - shorter).astype(float)
        return extents.sum() - np.append(0, extents.cumsum())[shorter] - lags * tracks, tracks
