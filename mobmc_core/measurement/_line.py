"""Straight lines through the mean squared displacement (MSD), and how far to trust them."""

import numpy as np

from .._validation import Floats
from ..inputs._tracks import Integers
from ._displacements import Displacements
from ._msd import Msd, upper_end

_FULL_BLUR = -1 / 3  # The least offset, in slopes: an open shutter and a perfect fix.


class Lines(Msd):
    """Fits to one set of displacements, with the errors of simple diffusion."""

    def __init__(self, data: Displacements, extents: Integers, frame_time: float) -> None:
        super().__init__(data, extents)
        self.x = data.diffusing_times / frame_time
        for _ in range(3):  # The best weights depend on the noise, which they estimate.
            offset, slope = self.best() @ self.msd
            self.covariance = self._covariance(slope, offset)

    def best(self, first: int = 0, last: int = 10**9) -> Floats:
        """Weights for the offset and the slope, by generalised least squares over these lags."""
        return self._weights(self.covariance, first, last, self.x)

    def plain(self, first: int, last: int) -> Floats:
        """The same by ordinary least squares, as most people fit."""
        return self._weights(np.eye(self.x.size), first, last, self.x)

    def count(self, first: int, last: int = 10**9) -> int:
        return int(((self.data.lags >= first) & (self.data.lags <= last)).sum())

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
        half = self.half_width(weights)
        slope = max(float(weights @ self.msd), 0.0)
        return max(slope - half, 0.0), float(upper_end(slope, half))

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
        step = max(slope, 1e-4)
        return self.covariance_for(lambda frames: step * frames + max(offset, _FULL_BLUR * step))
