"""What all receivers that absorb have in common."""

from abc import abstractmethod
from collections.abc import Callable

import numpy as np

from mobmc_core._validation import Floats
from mobmc_core.channel._bisection import first_true
from mobmc_core.channel._receivers.base import Receiver
from mobmc_core.channel._special import Real, flushed_exp

_FEW_NODES, _MANY_NODES = (np.polynomial.legendre.leggauss(count) for count in (4, 24))
_STEP = 1e-4  # Of a numerical derivative, relative to the function's own scale.


class Absorber(Receiver):
    """h = amplitude(gap, lag) · exp(−gap²/(4·D1·lag) − k·lag), where gap = r − a.

    A new one supplies `amplitude` and `log_absorption`. The rest follows numerically, and closed forms
    may replace it.
    """

    absorbs = True

    @abstractmethod
    def amplitude(self, gap: Real, lag: Real) -> Floats:
        """The factor of h, in 1/s, that varies no faster than a power of the gap or the lag."""

    def gap(self, r: Real) -> Floats:
        return np.maximum(r - self.radius, 0.0)

    def _exponent(self, gap: Real, lag: Real) -> Floats:
        return np.square(gap) * (-0.25 / self.diffusivity / lag)

    def rate(self, r: Real, lag: Real) -> Floats:
        """h without degradation, at any distance, for lag > 0. Quick, and 0 below about 1e-148."""
        gap = self.gap(r)
        values = flushed_exp(self._exponent(np.where(gap > 0, gap, np.inf), lag))
        values *= self.amplitude(gap, lag)
        return values

    def log_cir(self, r: Real, delay: Real) -> Floats:
        gap = self.gap(r)
        with np.errstate(divide="ignore"):
            return np.log(self.amplitude(gap, delay)) + self._exponent(gap, delay) - self.degradation * delay

    def cir_slope(self, gap: Real, lag: Real) -> Floats:
        """d log h / dr, for gap > 0."""
        slope = self._slope(lambda gap: np.log(self.amplitude(gap, lag)), gap, lag)
        return slope - gap / (2 * self.diffusivity * lag)

    def log_cir_steepness(self, r: Real, delay: Real) -> Floats:
        r = np.maximum(r, np.nextafter(self.radius, np.inf))
        with np.errstate(divide="ignore"):
            return self.log_cir(r, delay) + np.log(np.abs(self.cir_slope(self.gap(r), delay)))

    def log_absorption_steepness(self, r: Real, delay: Real) -> Floats:
        gap = self.gap(np.maximum(r, np.nextafter(self.radius, np.inf)))
        slope = self._slope(lambda gap: self.log_absorption(self.radius + gap, delay), gap, delay)
        with np.errstate(divide="ignore"):
            return self.log_absorption(r, delay) + np.log(np.abs(slope))

    def _slope(self, function: Callable[[Floats], Floats], gap: Real, lag: Real) -> Floats:
        step = np.minimum(_STEP * np.minimum(self.stray(lag), self.radius + gap), gap / 2)
        return (function(gap + step) - function(gap - step)) / (2 * step)

    def cir_peak(self, delay: Floats) -> Floats:
        def falls(r: Floats) -> np.ndarray:
            return self.cir_slope(r - self.radius, delay) <= 0

        return first_true(falls, self.radius, self.radius + self.stray(delay))

    def flat_delay(self, r: float) -> float:
        """The lag at which h peaks at the distance r > a, so that dh/dr = 0 there."""
        gap = r - self.radius
        least = gap**2 / (2 * self.diffusivity)
        return float(first_true(lambda lag: self.cir_slope(gap, lag) >= 0, least, 1e15 * least))

    def peak_delay(self, r: Real, degradation: float = 0.0) -> Floats:
        """The lag at which h·exp(−degradation·lag) is greatest, to about 1%, from the distance r."""
        gap, power = self._least_gap(r), np.ones(())
        for _ in range(3):
            lag = self._delay_of_peak(gap, degradation, power)
            power = np.log(self.amplitude(gap, lag / 1.01) / self.amplitude(gap, lag)) / np.log(1.01)
        return self._delay_of_peak(gap, degradation, power)

    def _least_gap(self, r: Real) -> Floats:
        return np.maximum(r - self.radius, 1e-9 * self.radius)

    def _delay_of_peak(self, gap: Floats, degradation: float, power: Real) -> Floats:
        """Where h peaks if its amplitude falls as lag ** −power."""
        crossing = gap**2 / self.diffusivity
        return crossing / (2 * power + 2 * np.sqrt(power**2 + degradation * crossing))

    def steady_rate(self, r: Real, lag: Real, window: float) -> Floats:
        """The rate from one molecule's worth that leaves evenly during a window: [p(lag) − p(lag − window)]/window.

        The factor exp(−k·max(lag − window, 0)) is left out, for callers to apply exactly.
        """
        if np.all(lag <= window * (1 + 1e-12)):
            return self.share(r, lag) / window
        r, lag = np.broadcast_arrays(r, lag)
        # Rounding must not end the release early, for p jumps at 0 inside the receiver.
        since = np.where(lag > window * (1 + 1e-12), lag - window, 0.0)
        rates = np.empty(r.shape)
        late = (since > 100 * window) & (self.degradation * window < 0.5)
        rates[late] = self._window_mean(r[late], since[late], window, _FEW_NODES)
        rates[~late] = self._share_gained(r[~late], lag[~late], since[~late], window)
        return rates

    def _share_gained(self, r: Floats, lag: Floats, since: Floats, window: float) -> Floats:
        total, decay = self.share(r, lag), self.degradation * since
        gained = np.maximum(total - self.share(r, since), 0.0)
        rates = gained * np.exp(np.minimum(decay, 600.0)) / window
        # Once degradation has brought p to a halt, the difference is rounding error.
        halted = (decay > 3) & (gained <= 1e-2 * total)
        rates[halted] = self._window_mean(r[halted], since[halted], window, _MANY_NODES)
        return rates

    def _window_mean(self, r: Floats, since: Floats, window: float, rule: tuple[Floats, Floats]) -> Floats:
        span = min(window, 32 / self.degradation) if self.degradation else window
        total = np.zeros(r.shape)
        for node, weight in zip(span * (1 + rule[0]) / 2, rule[1], strict=True):
            total += self.rate(r, since + node) * (weight * np.exp(-self.degradation * node))
        return total * (span / (2 * window))
