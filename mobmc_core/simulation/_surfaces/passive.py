"""A receiver that molecules pass through, and that counts those inside it."""

import numpy as np
from numpy.random import Generator

from mobmc_core._validation import Floats
from mobmc_core.channel import Places
from mobmc_core.simulation._sphere import chance_inside
from mobmc_core.simulation._stepper import NONE, Indices, PerStep
from mobmc_core.simulation._surfaces.base import Surface


class PassiveSphere(Surface):
    absorbs = False

    def meet(self, start: Floats, end: Floats, variance: PerStep, rng: Generator) -> Indices:
        return NONE

    def received(self, r: Places, lag: Floats) -> Floats:
        channel = self.channel
        return chance_inside(r, 2 * channel.d1 * lag, channel.a_rx) * np.exp(-channel.degradation * lag)
