"""A receiver that molecules pass through, and that counts those inside it."""

import numpy as np

from mobmc_core._validation import Floats
from mobmc_core.channel import _radial as radial
from mobmc_core.channel._receivers.base import Receiver
from mobmc_core.channel._special import Real, log_normal_pdf


class PassiveReceiver(Receiver):
    """h and p are both the exact chance that the molecule is inside the sphere after the delay."""

    absorbs = False

    def log_mean_cir(self, r: Real, delay: Real, spread: Real) -> Floats:
        """The variances of the carrier's and the molecule's steps add."""
        return radial.log_cdf(self.radius, r, np.hypot(self.stray(delay), spread)) - self.degradation * delay

    def log_cir(self, r: Real, delay: Real) -> Floats:
        return self.log_mean_cir(r, delay, 0.0)

    def log_cir_steepness(self, r: Real, delay: Real) -> Floats:
        stray = self.stray(delay)
        y = r * self.radius / stray**2
        small, large = np.minimum(y, 0.05), np.maximum(y, 0.05)
        series = 2 / 3 * small * np.exp(-small) * (1 + small**2 / 10 + small**4 / 280 + small**6 / 15120)
        shape = np.where(y < 0.05, series, (large - 1 + (large + 1) * np.exp(-2 * large)) / large / large)
        gaussian = log_normal_pdf((r - self.radius) / stray)
        with np.errstate(divide="ignore"):
            return np.log(shape * self.radius**2 / stray**3) + gaussian - self.degradation * delay

    def cir_peak(self, delay: Floats) -> Floats:
        return np.zeros(delay.shape)

    log_absorption = log_cir
    log_absorption_steepness = log_cir_steepness
