"""The paper's receiver, which absorbs every molecule that touches it."""

import numpy as np
from scipy.special import erfcx, log_ndtr, ndtr

from mobmc_core._validation import Floats
from mobmc_core.channel._receivers.absorber import Absorber
from mobmc_core.channel._special import LOG_SQRT_2PI, TINY, Real, log_normal_pdf, mills_ratio


class PerfectAbsorber(Absorber):
    """h = a/√(4π·D1·τ³) · (1 − a/r) · exp(−(r − a)²/(4·D1·τ) − kτ), and p is its integral."""

    def amplitude(self, gap: Real, lag: Real) -> Floats:
        return gap / (gap + self.radius) * self._scale(lag)

    def _scale(self, lag: Real) -> Floats:
        return self.radius / np.sqrt(4 * np.pi * self.diffusivity * lag) / lag

    def cir_slope(self, gap: Real, lag: Real) -> Floats:
        return np.divide(self.radius, gap * (gap + self.radius)) - gap / (2 * self.diffusivity * lag)

    def flat_delay(self, r: float) -> float:
        return (r - self.radius) ** 2 * r / (2 * self.diffusivity * self.radius)

    def peak_delay(self, r: Real, degradation: float = 0.0) -> Floats:
        return self._delay_of_peak(self._least_gap(r), degradation, 1.5)

    def log_mean_cir(self, r: Real, delay: Real, spread: Real) -> Floats:
        """Theorem 1."""
        stray = self.stray(delay)
        total = np.hypot(stray, spread)
        blend = stray / (spread * total)
        r = np.maximum(r, 1e-7 * spread)  # The mean is flat in r there, and the formula is 0/0.

        def log_term(gap: Floats) -> Floats:
            return _log_ramp_mean(gap * blend) - 0.5 * (gap / total) ** 2

        direct, image = log_term(r - self.radius), log_term(-r - self.radius)
        difference = direct + np.log(np.maximum(-np.expm1(np.minimum(image - direct, 0.0)), TINY))
        scale = self._scale(delay) * spread * (stray / total) ** 2
        return np.log(scale / r) + difference - self.degradation * delay

    def _log_terms(self, r: Real, delay: Real) -> tuple[Floats, Floats, Floats, Floats]:
        """Logs of p's two erfc terms (equal without degradation) and of their shared Gaussian; the decay."""
        u = self.gap(r) / self.stray(delay)
        decay = np.sqrt(2 * self.degradation * delay)
        gaussian = -0.5 * (u * u + decay * decay)
        minor = gaussian + np.log(0.5 * erfcx((u + decay) / np.sqrt(2)))
        major = log_ndtr(decay - u) - u * decay if self.degradation else minor
        return major, minor, gaussian, decay

    def log_absorption(self, r: Real, delay: Real) -> Floats:
        major, minor, _, _ = self._log_terms(r, delay)
        both = np.logaddexp(major, minor) if self.degradation else minor + np.log(2)
        return np.minimum(both - np.log1p(self.gap(r) / self.radius), 0.0)

    def log_absorption_steepness(self, r: Real, delay: Real) -> Floats:
        major, minor, gaussian, decay = self._log_terms(r, delay)
        ratio = np.exp(np.minimum(minor - major, 0.0))
        front = np.exp(np.minimum(gaussian - major - LOG_SQRT_2PI, 700.0))
        scaled = (1 + ratio) / r + (decay * (1 - ratio) + 2 * front) / self.stray(delay)
        return major + np.log(self.radius / r * scaled)


def _log_ramp_mean(q: Floats) -> Floats:
    """log E[max(q + Z, 0)] for a standard normal Z."""
    rise, depth = np.maximum(q, 0.0), np.maximum(-q, 0.0)
    far = np.maximum(depth, 100.0) ** -2
    scaled = np.where(
        depth < 100, 1 - depth * mills_ratio(depth), far * (1 - far * (3 - far * (15 - 105 * far)))
    )
    return np.where(
        q >= 0,
        np.log(np.exp(log_normal_pdf(rise)) + rise * ndtr(rise)),
        log_normal_pdf(depth) + np.log(scaled),
    )
