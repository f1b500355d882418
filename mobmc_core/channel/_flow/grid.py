"""Mean and variance of the absorption rate in a flow, on a grid of release times and lags.

Each term of the series is a function of the distance times one of the angle. So one rule over the distance
serves the whole grid, as in still fluid, with a matrix product for each degree.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mobmc_core._validation import Floats, ParameterError
from mobmc_core.channel import _radial as radial
from mobmc_core.channel._flow.absorber import AbsorberInFlow
from mobmc_core.channel._flow.legendre import direction_means, polynomials, squared
from mobmc_core.channel._flow.motion import MotionInFlow
from mobmc_core.channel._flow.places import Point
from mobmc_core.channel._flow.rules import FREE, angle_rule, narrow_rule
from mobmc_core.channel._flow.smoothing import Tilted
from mobmc_core.channel._panels import REACH, panel_rule, receiver_rule, shortest_time, step_weights
from mobmc_core.channel._receivers.base import Places
from mobmc_core.channel._special import TINY, flushed_exp

# Beside the length over which the rate changes. For a smaller spread E[h²] − m² would lose digits.
_NARROW = 5e-3
_MOST_PANELS = 3000
_PANELS_AT_ONCE = 24


@dataclass(frozen=True, eq=False)
class FlowGrid:
    """The receiver's `rate` or, with a `window`, its `steady_rate`. Results have a column for each lag."""

    receiver: AbsorberInFlow
    motion: MotionInFlow
    lag: Floats
    window: float | None

    def _rate(self, places: Places) -> Floats:
        if self.window is None:
            return self.receiver.rate(places, self.lag)
        return self.receiver.steady_rate(places, self.lag, self.window)

    def moments(self, t: Floats) -> tuple[Floats, Floats]:
        """The mean and the variance for one carrier, with a row for each time."""
        receiver, centre, spread = self.receiver, self.motion.centre(t), self.motion.least_spread(t)
        if not self.motion.random:
            places = centre.places[:, None] if self.motion.drift else self.motion.start
            return self._rate(places) * np.ones((t.size, 1)), np.zeros((t.size, self.lag.size))
        mean, variance = np.empty((2, t.size, self.lag.size))
        gap = np.abs(centre.distance - receiver.radius)
        narrow = spread * (1 + receiver.tilt * gap) < _NARROW * gap
        if narrow.any():
            places, weights = narrow_rule(centre.at(narrow), spread[narrow])
            rates = self._rate(places.reshape(-1, 1)).reshape(*places.shape, -1)
            mean[narrow] = np.vecmat(weights, rates)
            variance[narrow] = np.vecmat(weights, np.square(rates - mean[narrow, None]))
        if not narrow.all():
            wide = np.s_[~narrow, None]
            mean[~narrow], square = self._raw_moments(
                centre.at(wide), np.maximum(spread[wide], 1e-9 * receiver.radius)
            )
            variance[~narrow] = np.maximum(square - mean[~narrow] ** 2, 0.0)
        return mean, variance

    def _raw_moments(self, centre: Point, spread: Floats) -> Floats:
        laws = [Tilted(centre, spread, order * self.receiver.tilt) for order in (1, 2)]
        gaps = np.hstack([law.middle - self.receiver.radius for law in laws])
        panels = self._panels(gaps.ravel(), np.repeat(spread, 2), resolving=True)
        totals = np.zeros((2, len(spread), self.lag.size))
        for start in range(0, len(panels), _PANELS_AT_ONCE):
            chosen = panels[start : start + _PANELS_AT_ONCE]
            gap, weights = panel_rule(chosen)
            r = self.receiver.radius + gap
            terms = self._terms(r)
            for total, law, middles, values in zip(
                totals, laws, gaps.T, (terms, squared(terms)), strict=True
            ):
                rows = np.flatnonzero(
                    np.abs(np.clip(middles, gap[0], gap[-1]) - middles) < REACH * spread[:, 0]
                )
                if rows.size:
                    near = law.at(rows)
                    exponent = near.log_factor - 0.5 * np.square((gap - middles[rows, None]) / near.spread)
                    masses = near.legendre_means(r, len(values))
                    masses *= near.amplitude(r) * weights * flushed_exp(exponent)
                    total[rows] += masses.transpose(1, 0, 2).reshape(rows.size, -1) @ values.reshape(
                        -1, self.lag.size
                    )
        if self.window:
            totals += (
                self._chance_inside(centre, spread) * self._rate_inside ** np.array([1, 2])[:, None, None]
            )
        return np.maximum(totals, 0.0)

    def _terms(self, r: Floats) -> Floats:
        """Without the last degrees, where long lags make them negligible."""
        terms = self.receiver.rate_terms(r[:, None], self.lag, self.window)
        # Squares of less would be subnormal, and slow.
        terms *= terms[0] > 1e-140
        while len(terms) > 1 and (np.abs(terms[-1]) <= self._negligible * terms[0]).all():
            terms = terms[:-1]
        return terms

    @property
    def _negligible(self) -> float:
        return self.receiver.tolerance * np.exp(-2 * self.receiver.tilt * self.receiver.radius)

    @cached_property
    def _rate_inside(self) -> Floats:
        return self.receiver.rate_inside(self.lag, self.window)

    def _chance_inside(self, centre: Point, spread: Floats | float) -> Floats:
        return flushed_exp(radial.log_cdf(self.receiver.radius, centre.distance + TINY, spread))

    def _panels(self, middles: Floats, spreads: Floats, *, resolving: bool) -> Floats:
        """Each panel's two gaps. They resolve the rate and, if `resolving`, Gaussians about the `middles`."""
        receiver = self.receiver
        stray = float(
            receiver.stray(shortest_time(self.lag, self.window, receiver.degradation + receiver.washout))
        )
        finest, longest = min(receiver.radius, 2 * stray), float(self.lag.max())
        silent = receiver.carried(longest) + 26 * receiver.stray(longest)
        lows, highs = middles - REACH * spreads, middles + REACH * spreads
        gap, panels = 0.0, list[tuple[float, float]]()
        while gap < silent and (ahead := highs > gap).any():
            if resolving or not panels:
                gap = max(gap, float(lows[ahead].min()))
            # A pulse that has been carried this far is √(gap/tilt) wide.
            width = max(finest, min(gap if resolving else gap / 2, 3 * np.sqrt(gap / (receiver.tilt + TINY))))
            if resolving:
                room = np.where(middles < gap, gap - middles, (middles - gap) / 2)
                width = min(width, float(np.maximum(2.5 * spreads, room)[ahead].min()))
            panels.append((gap, gap := gap + width))
            if len(panels) > _MOST_PANELS:
                raise ParameterError(
                    "flow", "is too fast for a carrier that gets so far: its pulses cannot be resolved"
                )
        return np.array(panels)

    def covariance(self, t: Floats) -> Floats:
        """C: the variance, over the receiver's own motion, of the mean over a carrier's own motion."""
        receiver, motion = self.receiver, self.motion
        shared, own = (
            each.spread(t)
            for each in (motion.undrifted.of_receiver_alone(), motion.undrifted.of_carrier_alone())
        )
        own = np.maximum(own, 1e-9 * receiver.radius)
        # The tilt moves the carriers' centre upstream by its lead, and the mean is a series about that point.
        leads = receiver.tilt * own**2
        centres = motion.centre(t).shifted(-leads)
        panels = self._panels(
            centres.distance - leads - receiver.radius, np.hypot(shared, own), resolving=False
        )
        result = np.zeros((t.size, self.lag.size))
        if not len(panels):
            return result
        edges = receiver.radius + np.append(panels[:, 0], panels[-1, 1])
        terms = np.hstack(
            [
                receiver.rate_terms(
                    panel_rule(edges[at : at + _PANELS_AT_ONCE + 1])[0][:, None], self.lag, self.window
                )
                for at in range(0, len(panels), _PANELS_AT_ONCE)
            ]
        )
        for row, (spread, step, lead) in enumerate(zip(shared, own, leads, strict=True)):
            centre = centres.at(row)
            distance = max(float(centre.distance), 1e-9 * spread)
            offsets, masses = receiver_rule(
                -distance, distance - lead - receiver.radius, spread, step, edges[1] - edges[0]
            )
            masses *= FREE.density(offsets, spread, distance)
            r = distance + offsets
            cosines, chances = angle_rule(r, centre, spread, 2 * min(len(terms) + 3, 12))
            angular = np.stack(np.broadcast_arrays(*polynomials(cosines, len(terms)), cosines)[:-1], axis=-1)
            angular *= flushed_exp(-receiver.tilt * r[:, None] * (1 + cosines))[..., None]
            means = angular @ self._means_after(terms, edges, r, step, lead).transpose(1, 0, 2)
            if self.window:
                points = Point(r[:, None] * cosines + lead, r[:, None] * np.sqrt(1 - cosines**2))
                means += self._chance_inside(points, step)[..., None] * self._rate_inside
            masses, means = (masses[:, None] * chances).ravel(), means.reshape(-1, self.lag.size)
            means -= masses @ means / masses.sum()
            result[row] = masses @ np.square(means, out=means)
        return result

    def _means_after(self, terms: Floats, edges: Floats, r: Floats, spread: float, lead: float) -> Floats:
        """The terms of the mean after a step, at the rising distances r of the shifted centre."""

        def density(rows: np.ndarray, offsets: Floats) -> Floats:
            start = r[rows, None]
            end = start - lead + offsets
            gaussian = FREE.amplitude(start, end, spread) * flushed_exp(-0.5 * (offsets / spread) ** 2)
            return gaussian * direction_means(start * end / spread**2, len(terms))

        first, weights = step_weights(density, r - lead, spread, edges)
        return np.asarray(weights @ terms[:, first : first + weights.shape[-1]])
