"""Straight lines through the mean squared displacement (MSD), and how far to trust them.

Each estimate is a weighted sum of the MSD at the lags, so its weights stand for it.
"""

import numpy as np
from scipy import special

from .._validation import Floats
from ..inputs._tracks import Integers
from ._displacements import Displacements

_FULL_BLUR = -1 / 6  # The least noise, in steps' variances: an open shutter and a perfect fix.


class Lines:
    """Fits to one set of displacements. `extents` are the tracks' lengths in frames, gaps included."""

    def __init__(self, data: Displacements, extents: Integers, frame_time: float) -> None:
        self.data = data
        # Units in which the MSD and a frame are near 1.
        self.unit = float(data.mean.max()) or 1.0
        self.msd = data.mean / self.unit
        self.x = data.diffusing_times / frame_time
        self.dimensions = data.by_axis.shape[1]
        self._full_pairs = np.array([np.maximum(extents - n, 0).sum() for n in range(2 * data.lags[-1] + 1)])
        self._counts = data.pairs.sum(axis=1)
        self.covariance = np.diag(data.lags**3 / self._counts)
        for _ in range(3):  # The best weights depend on the noise, which they estimate.
            offset, slope = self.best() @ self.msd
            self.covariance = self._covariance(slope, offset)
        share = data.pairs[0] / self._counts[0]
        self.effective_tracks = float(1 / (share @ share))

    def best(self, first: int = 0, last: int = 10**9) -> Floats:
        """Weights for the offset and the slope, by generalised least squares over these lags."""
        return self._weights(self.covariance, first, last, self.x)

    def plain(self, first: int, last: int) -> Floats:
        """The same by ordinary least squares, as most people fit."""
        return self._weights(np.eye(self.x.size), first, last, self.x)

    def count(self, first: int, last: int = 10**9) -> int:
        return int(((self.data.lags >= first) & (self.data.lags <= last)).sum())

    def chance_error(self, weights: Floats) -> float:
        """The standard error if all tracks are alike, and diffuse simply."""
        return float(np.sqrt(max(weights @ self.covariance @ weights, 0)))

    def scatter_error(self, weights: Floats) -> float:
        """The standard error that the scatter between tracks shows, which assumes neither."""
        if self.effective_tracks < 1.5:
            return 0.0
        per_pair = weights / self._counts
        pulls = per_pair @ self.data.sums / self.unit - (per_pair * self.msd) @ self.data.pairs
        return float(np.sqrt(pulls @ pulls / (1 - 1 / self.effective_tracks)))

    def error(self, weights: Floats) -> float:
        return max(self.chance_error(weights), self.scatter_error(weights))

    def bend_error(self, weights: Floats) -> float:
        """The standard error if each track diffuses simply, at a rate of its own.

        The scatter alone would hide a bend that comes from a few lively tracks.
        """
        pairs, sums = self.data.pairs[0], self.data.sums[0] / self.unit
        mean_square = (sums**2 / (pairs + 2 / self.dimensions)).sum() / pairs.sum()
        variety = np.sqrt(max(mean_square / max(self.msd[0], 1e-100) ** 2, 1))
        return min(self.error(weights), float(variety) * self.chance_error(weights))

    def interval(self, weights: Floats) -> tuple[float, float]:
        """95% bounds on a slope."""
        student = special.stdtrit(max(self.effective_tracks - 1, 3), 0.975)
        half = max(special.ndtri(0.975) * self.chance_error(weights), student * self.scatter_error(weights))
        slope = max(float(weights @ self.msd), 0.0)
        # The error grows with the true slope, so an estimate that fell short also looks too sure.
        skew = 1 + (half / slope if half < slope else 1)
        return max(slope - half, 0.0), slope + half * skew

    def exponent(self, first: int = 0) -> tuple[float, float, float]:
        """The α that fits MSD = c + b·τ^α best from this lag on, between its 95% bounds."""
        used = self.data.lags >= first
        slope = self.best(first)[1]
        inflation = (self.error(slope) / self.chance_error(slope)) ** 2
        precision = np.linalg.inv(self.covariance[np.ix_(used, used)] * inflation)
        exponents, misfits = np.arange(1, 221) / 100, []
        for exponent in exponents:
            shape = self.data.times**exponent / self.data.times[-1] ** exponent
            offset, factor = self._weights(self.covariance, first, 10**9, shape) @ self.msd
            residuals = (self.msd - offset - factor * shape)[used]
            misfits.append(residuals @ precision @ residuals)
        likely = exponents[np.array(misfits) <= min(misfits) + 4]
        return float(likely[0]), float(exponents[np.argmin(misfits)]), float(likely[-1])

    def _weights(self, covariance: Floats, first: int, last: int, shape: Floats) -> Floats:
        used = (self.data.lags >= first) & (self.data.lags <= last)
        design = np.column_stack([np.ones(used.sum()), shape[used]])
        whitener = np.linalg.inv(np.linalg.cholesky(covariance[np.ix_(used, used)]))
        weights = np.zeros((2, used.size))
        weights[:, used] = np.linalg.pinv(whitener @ design) @ whitener
        return weights

    def _covariance(self, slope: float, offset: float) -> Floats:
        """Of the MSD between lags, for Gaussian steps seen with noise and blur.

        Two displacements share the diffusion of their overlap, and the noise of common end points.
        Their squares' covariance is twice the square of that. The tracks hold as many such couples
        as they hold pairs of points that span both.
        """
        step = max(slope, 1e-4) / self.dimensions
        noise = max(offset / 2 / self.dimensions, _FULL_BLUR * step)
        lags = self.data.lags
        one, other = lags[:, None, None], lags[None, :, None]
        start = np.arange(-lags[-1], lags[-1] + 1)  # Of the other, with the one starting at 0.
        end = start + other
        overlap = np.maximum(np.minimum(one, end) - np.maximum(start, 0), 0)
        ends = 1 * (start == 0) + (end == one) - (start == one) - (end == 0)
        span = np.minimum(np.maximum(one, end) - np.minimum(start, 0), 2 * lags[-1])
        sums = (self._full_pairs[span] * (step * overlap + noise * ends) ** 2).sum(axis=2)
        full = self._full_pairs[lags].astype(float)
        # Missing points leave a sample of the pairs, which adds a sample's variance.
        sampling = (step * lags + 2 * noise) ** 2 * (1 / self._counts - 1 / full + 1e-9 / full)
        lost = np.sqrt(self._counts / self.data.free_pairs)
        return 2 * self.dimensions * (sums / np.outer(full, full) + np.diag(sampling)) * np.outer(lost, lost)
