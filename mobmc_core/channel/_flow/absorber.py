"""The perfect absorber in a flow."""

from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, Self

import numpy as np

from mobmc_core._validation import Floats
from mobmc_core.channel._flow.inversion import Inversion, log_share, settling_time
from mobmc_core.channel._flow.legendre import plane_wave, polynomials
from mobmc_core.channel._flow.places import Point
from mobmc_core.channel._flow.receiver import ReceiverInFlow, Series
from mobmc_core.channel._flow.sharing import OfPairs, broadcasting, in_pieces, interpolated
from mobmc_core.channel._flow.smoothing import log_mean_cir
from mobmc_core.channel._receivers.base import Places
from mobmc_core.channel._receivers.perfect import PerfectAbsorber
from mobmc_core.channel._special import Real, flushed_exp

_LEAST_GAP = 1e-30  # In radii.
_TWO_NODES = 0.5 + np.array([-0.5, 0.5]) / np.sqrt(3)


@dataclass(frozen=True)
class AbsorberInFlow(ReceiverInFlow):
    """Girsanov's theorem turns the flow into a weight on the still fluid's paths. With b = v·a/(2·D1)::

        h = exp(−v·r·μ/(2·D1) − v²·τ/(4·D1) − kτ) · Σ (2l + 1)·i_l(b)·P_l(μ)·g_l(r, τ)

    g_0 is the still fluid's h. The series is cut at the relative `tolerance`. Unless it is `exact`, its smooth
    part is interpolated over a large grid of distances and delays.
    """

    tolerance: float = 1e-9
    exact: bool = False

    absorbs = True

    @cached_property
    def rough(self) -> Self:
        return replace(self, tolerance=1e-4)

    @cached_property
    def still(self) -> PerfectAbsorber:
        return PerfectAbsorber(self.radius, self.diffusivity, self.degradation)

    @property
    def tilt(self) -> float:
        return self.flow / (2 * self.diffusivity)

    @property
    def washout(self) -> float:
        return self.flow * self.tilt / 2

    @cached_property
    def coefficients(self) -> Floats:
        return plane_wave(self.tilt * self.radius, self.tolerance)

    @cached_property
    def _inversion(self) -> Inversion:
        return Inversion(self.coefficients.size, self.tolerance / 30)

    @property
    def _time_unit(self) -> float:
        return self.radius**2 / self.diffusivity

    @property
    def _decay(self) -> float:
        return (self.washout + self.degradation) * self._time_unit

    def _scaled(self, r: Real, delay: Real) -> tuple[Floats, Floats]:
        gap = np.maximum((r - self.radius) / self.radius, _LEAST_GAP)
        return gap, np.maximum(delay / self._time_unit, 1e-200)

    def _terms(self, ratios: OfPairs, r: Floats, delay: Floats, front: float) -> Floats:
        step = 0.3 / (1 + 0.4 * self.tilt * self.radius)
        pairs = self._scaled(r, delay)
        values = in_pieces(ratios, *pairs) if self.exact else interpolated(ratios, *pairs, step, front)
        return values * self.coefficients.reshape(-1, *[1] * r.ndim)

    def _rate_terms(self, r: Floats, lag: Floats) -> Floats:
        return self._terms(self._inversion.of_rate, r, lag, 0.0)

    def _share_terms(self, r: Floats, window: Floats, *, later: bool = False) -> Floats:
        if not later and self._decay:
            window = np.minimum(
                window, settling_time(r.max(initial=0.0) / self.radius, self._decay) * self._time_unit
            )
        ratios = partial(self._inversion.of_share, decay=self._decay, later=later)
        return self._terms(ratios, r, window, np.sqrt(self._decay))

    def _rate_exponent(self, gap: Floats, lag: Real) -> Floats:
        return self.tilt * self.radius + np.square(gap - self.flow * lag) * (-0.25 / self.diffusivity / lag)

    def _log_share_scale(self, r: Real, window: Real, *, later: bool = False) -> Floats:
        return log_share(*self._scaled(r, window), self._decay, later=later) + self.tilt * r

    def log_scale(self, r: Real, delay: Real, *, share: bool) -> Floats:
        if share:
            return self._log_share_scale(np.maximum(r, self.radius), delay)
        gap = self.still.gap(r)
        with np.errstate(divide="ignore"):
            amplitude = np.log(self.still.amplitude(gap, delay))
        return amplitude + self._rate_exponent(gap, delay) - self.degradation * delay

    def series(self, r: Real, delay: Real, *, share: bool) -> Series:
        terms = broadcasting(self._share_terms if share else self._rate_terms, r, delay)
        return Series(self.log_scale(r, delay, share=share), terms, self.tilt)

    def log_value(self, places: Places, delay: Real, *, share: bool) -> Floats:
        r = places["distance"]
        logs = self.series(r, delay, share=share).log_at(r, places["cosine"])
        return np.where(r > self.radius, np.minimum(logs, 0.0), 0.0) if share else logs

    def log_mean_cir(self, centre: Point, delay: float, spread: float) -> Floats:
        return log_mean_cir(self, centre, delay, spread)

    def rate_terms(self, r: Real, lag: Real, window: float | None) -> Floats:
        """`rate`, or `steady_rate` for a `window`, as the terms of a `Series` that hold its scale. For r > a."""
        return broadcasting(partial(self._steady, window=window) if window else self._pulse, r, lag)

    def _pulse(self, r: Floats, lag: Floats) -> Floats:
        gap = self.still.gap(r)
        return self._rate_terms(r, lag) * (
            self.still.amplitude(gap, lag) * flushed_exp(self._rate_exponent(gap, lag))
        )

    def _steady(self, r: Floats, lag: Floats, window: float) -> Floats:
        terms = np.zeros((self.coefficients.size, *np.broadcast(r, lag).shape))
        decay, since = self.washout + self.degradation, lag - window
        running = lag <= window * (1 + 1e-12)
        # Once the pulse has passed even the farthest release by this much, the rate underflows.
        left = ~running & (self.flow * since - r.max(initial=0.0) < 27 * self.stray(np.maximum(since, 0.0)))
        late = left & (since > 300 * window) & (decay * window < 0.02)

        def at(chosen: np.ndarray, *delays: Floats) -> tuple[Floats, Floats]:
            """The chosen pairs, once for each array of delays. One call keeps their errors alike."""
            return r if r.ndim > 1 else np.tile(r[chosen], len(delays)), np.concatenate(
                [d[chosen] for d in delays]
            )

        def gained(chosen: np.ndarray, *, later: bool) -> Floats:
            pairs = at(chosen, since, lag)
            scale = (
                self._log_share_scale(*pairs, later=later) + self.degradation * at(chosen, since, since)[1]
            )
            before, after = np.split(
                self._share_terms(*pairs, later=later) * flushed_exp(np.minimum(scale, 300)), 2, -1
            )
            return (before - after if later else after - before) / window

        if running.any():
            pairs = at(running, lag)
            terms[..., running] = self._share_terms(*pairs) * (
                flushed_exp(self._log_share_scale(*pairs)) / window
            )
        if late.any():
            rates = np.split(self._pulse(*at(late, *(since + node * window for node in _TWO_NODES))), 2, -1)
            weights = np.exp(-self.degradation * window * _TWO_NODES) / 2
            terms[..., late] = weights[0] * rates[0] + weights[1] * rates[1]
        if (ended := left & ~late).any():
            terms[..., ended] = gained(ended, later=False)
        # Once most has arrived, a difference of shares is rounding error. That of what is still to come is not.
        if (halting := ended & (decay * since > 3)).any():
            distance, age = at(halting, since)
            arrived = distance - self.radius < 2 * np.sqrt(decay * self.diffusivity) * age
            terms[..., halting] = np.where(arrived, gained(halting, later=True), terms[..., halting])
        return terms

    def rate(self, places: Places, lag: Real) -> Floats:
        """h without degradation, for lag > 0. It is 0 below about 1e-148."""
        return self._rate_at(places, lag, None)

    def steady_rate(self, places: Places, lag: Real, window: float) -> Floats:
        """As `Absorber.steady_rate`."""
        inside = self.rate_inside(lag, window)
        return np.where(places["distance"] > self.radius, self._rate_at(places, lag, window), inside)

    @staticmethod
    def rate_inside(lag: Real, window: float | None) -> Floats:
        return np.less_equal(lag, window * (1 + 1e-12)) / window if window else np.zeros(np.shape(lag))

    def _rate_at(self, places: Places, lag: Real, window: float | None) -> Floats:
        r, cosine = np.maximum(places["distance"], self.radius), places["cosine"]
        rows: Any = ...
        distances = r
        if np.size(lag) == 1 or (r.shape[1:] == (1,) and np.ndim(lag) == 1):
            # A table has many angles at each distance.
            distinct, rows = np.unique(r, return_inverse=True)
            distances, rows = (
                distinct[:, None],
                (rows.reshape(r.shape), np.arange(np.size(lag)).reshape(np.shape(lag))),
            )
        terms = self.rate_terms(distances, lag if rows is ... else np.ravel(lag), window)
        total = sum(
            term[rows] * value for term, value in zip(terms, polynomials(cosine, len(terms)), strict=True)
        )
        rates = np.maximum(total, 0.0) * flushed_exp(-self.tilt * r * (1 + cosine))
        return np.asarray(rates * (rates > 1e-148))

    def peak_delay(self, places: Places, degradation: float = 0.0) -> Floats:
        return self.still.peak_delay(places["distance"], degradation + self.washout)

    def flat_delay(self, place: Places) -> float:
        """About the lag at which dh/dr = 0 at this place, or 0 if h falls with the distance at every lag."""
        r = float(place["distance"])
        rise = self.radius / (r * (r - self.radius)) - self.tilt * float(place["cosine"])
        return (r - self.radius) / (2 * self.diffusivity * rise) if rise > 0 else 0.0
