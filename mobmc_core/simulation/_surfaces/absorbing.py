"""The paper's receiver, which removes every molecule that touches it."""

import numpy as np
from numpy.random import Generator
from scipy.special import erfc, erfcx

from mobmc_core._validation import Floats
from mobmc_core.channel import Places
from mobmc_core.simulation._sphere import touching
from mobmc_core.simulation._stepper import Indices, PerStep
from mobmc_core.simulation._surfaces.base import RateSum, Surface


class AbsorbingSphere(Surface):
    """A share a/r of the molecules ever touch it, and their first-passage times follow Lévy's distribution."""

    def meet(self, start: Floats, end: Floats, variance: PerStep, rng: Generator) -> Indices:
        return touching(start, end, variance, self.channel.a_rx, rng)

    def received(self, r: Places, lag: Floats) -> Floats:
        a, v = self.channel.a_rx, np.sqrt(self.channel.degradation * lag)
        u = (r - a) / (2 * np.sqrt(self.channel.d1 * lag))
        if not self.channel.degradation:
            return erfc(u) * (a / r)
        return (np.exp(-2 * u * v) * erfc(u - v) + np.exp(-u * u - v * v) * erfcx(u + v)) * (a / 2 / r)

    def rates(self, r: Places, alpha: Floats) -> RateSum:
        """h = weight·τ^−1.5·exp(−delay/τ)."""
        a, d1 = self.channel.a_rx, self.channel.d1
        gap = np.maximum(r - a, 0)
        weight = gap / (gap + a)
        weight *= alpha * a / np.sqrt(4 * np.pi * d1)
        delay = np.square(gap, out=gap)
        delay /= 4 * d1

        def total(rows: slice, lag: Floats, factor: Floats) -> Floats:
            terms = delay[rows] * (-1 / lag)[:, None]
            np.exp(terms, out=terms)
            terms *= weight[rows]
            return (factor * lag**-1.5) @ terms

        return total
