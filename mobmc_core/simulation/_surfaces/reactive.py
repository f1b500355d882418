"""A receiver that reflects the molecules that it does not take: a Robin boundary (Collins and Kimball, 1949)."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from scipy.special import erfc, erfcx

from mobmc_core._validation import Floats
from mobmc_core.channel import Places
from mobmc_core.simulation._sphere import reflect
from mobmc_core.simulation._stepper import Indices, PerStep
from mobmc_core.simulation._surfaces.base import RateSum, Surface

_FAR = 30.0  # From here, three levels of erfcx's continued fraction are right to 1e-8.


@dataclass(frozen=True)
class ReactiveSphere(Surface):
    """It takes a molecule with the chance w/D1 for each metre that it pushes it. w is `reactivity`, in m/s."""

    reactivity: float

    def meet(self, start: Floats, end: Floats, variance: PerStep, rng: Generator) -> Indices:
        touched, push = reflect(start, end, variance, self.channel.a_rx, rng)
        return touched[push * (self.reactivity / self.channel.d1) > rng.standard_exponential(touched.size)]

    def received(self, r: Places, lag: Floats) -> Floats:
        a, d1 = self.channel.a_rx, self.channel.d1
        root, decay = np.sqrt(d1 * lag), np.sqrt(self.channel.degradation / d1)
        u = (r - a) / (2 * root)
        gaussian = np.exp(-u * u - (decay * root) ** 2)
        # Partial fractions of the Laplace transform. Two of its poles may meet, so they are kept apart.
        pole = self.reactivity / d1 + 1 / a
        pole = pole if abs(pole - decay) > 1e-6 * pole else decay * (1 + 1e-6)
        direct = np.exp(-decay * (r - a)) * erfc(u - decay * root)
        share = (direct / 2 - pole / (pole - decay) * gaussian * erfcx(u + pole * root)) / (pole + decay)
        share += (gaussian * erfcx(u + decay * root) if decay else direct) / (2 * (pole - decay))
        return share * (self.reactivity / d1 * a / r)

    def rates(self, r: Places, alpha: Floats) -> RateSum:
        """h = weight·τ^−0.5·exp(−delay/τ)·`reactive_factor`."""
        a, d1 = self.channel.a_rx, self.channel.d1
        gap = np.maximum(r - a, 0)
        weight = (gap > 0) / (gap + a)
        weight *= alpha * a * self.reactivity / np.sqrt(np.pi * d1)
        delay = np.square(gap)
        delay /= 4 * d1

        def total(rows: slice, lag: Floats, factor: Floats) -> Floats:
            root = np.sqrt(d1 * lag)[:, None]
            terms = delay[rows] * (-1 / lag)[:, None]
            np.exp(terms, out=terms)
            terms *= weight[rows]
            terms *= reactive_factor(gap[rows] * (0.5 / root), (self.reactivity / d1 + 1 / a) * root)
            return (factor / np.sqrt(lag)) @ terms

        return total


def reactive_factor(u: Floats, s: Floats) -> Floats:
    """1 − √π·s·erfcx(u + s). It overwrites `u`."""
    z = u + s
    # √π·erfcx(z) = 1/(z + rest). All is in place, since this runs for every term of a simulation.
    if np.min(s) >= _FAR:
        # Below the first level s may stand for z, which moves the result by under 1/(2·s⁴) of itself.
        rest = z + 1 / (s + 1.5 / s)
        np.divide(0.5, rest, out=rest)
    else:
        rest = 1.5 / z
        for numerator in (1.0, 0.5):
            rest += z
            np.divide(numerator, rest, out=rest)
        near = z < _FAR
        rest[near] = 1 / (np.sqrt(np.pi) * erfcx(z[near])) - z[near]
    u += rest
    z += rest
    u /= z
    return u
