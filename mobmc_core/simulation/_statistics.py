"""Running moments and confidence intervals."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betaincinv

from mobmc_core._validation import Floats


@dataclass(frozen=True, eq=False)
class Moments:
    """The mean and the second to fourth central moments of `count` samples, at each of several points.

    The k-th central moment is Σ(x − mean)^k/count, in the samples' unit to the power k.

    Examples:
        >>> import mobmc_core as mc
        >>> r = mc.simulate_distances(mc.Channel(), [360], count=10_000)
        >>> moments = mc.Moments.of(1e6 * r.T)
        >>> print(f"{moments.mean[0]:.2f} ± {moments.mean_error[0]:.2f} µm, deviation {moments.std[0]:.1f} µm")
        10.75 ± 0.03 µm, deviation 2.6 µm
    """

    count: int
    mean: Floats
    second: Floats
    third: Floats
    fourth: Floats

    @classmethod
    def of(cls, samples: ArrayLike) -> "Moments":
        """From `samples` of shape (points, count)."""
        samples = np.atleast_1d(np.asarray(samples, float))
        mean = samples.mean(axis=-1)
        offset = samples - mean[..., None]
        square = offset * offset
        second, third, fourth = (
            np.vecdot(a, b) for a, b in ((offset, offset), (square, offset), (square, square))
        )
        count = samples.shape[-1]
        return cls(count, mean, second / count, third / count, fourth / count)

    @classmethod
    def pooled(cls, parts: Sequence["Moments"]) -> "Moments":
        """The moments of all the parts' samples together."""
        count = sum(part.count for part in parts)
        mean = np.sum([part.count / count * part.mean for part in parts], axis=0)
        second, third, fourth = np.zeros((3, *mean.shape))
        for part in parts:
            weight, shift = part.count / count, part.mean - mean
            second += weight * (part.second + shift**2)
            third += weight * (part.third + 3 * shift * part.second + shift**3)
            fourth += weight * (part.fourth + 4 * shift * part.third + 6 * shift**2 * part.second + shift**4)
        return cls(count, mean, second, third, fourth)

    @property
    def variance(self) -> Floats:
        """The unbiased estimate."""
        return self.second * self.count / max(self.count - 1, 1)

    @property
    def std(self) -> Floats:
        return np.sqrt(self.variance)

    @property
    def mean_error(self) -> Floats:
        """Standard error of `mean`."""
        return np.sqrt(self.variance / self.count)

    @property
    def variance_error(self) -> Floats:
        """Standard error of `variance`."""
        return np.sqrt(np.maximum(self.fourth - self.second**2, 0) / self.count)


def binomial_interval(events: ArrayLike, trials: ArrayLike, risk: float = 0.05) -> tuple[Floats, Floats]:
    """Clopper and Pearson's interval, which misses the true chance with a probability of at most `risk`."""
    seen = np.asarray(events, float)
    unseen = np.asarray(trials, float) - seen
    low = np.where(seen > 0, betaincinv(np.maximum(seen, 1), unseen + 1, risk / 2), 0.0)
    high = np.where(unseen > 0, betaincinv(seen + 1, np.maximum(unseen, 1), 1 - risk / 2), 1.0)
    return low, high
