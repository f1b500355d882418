"""Moments of h or p over a Gaussian position, for one case a row."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from mobmc_core._validation import Floats
from mobmc_core.channel import _radial as radial
from mobmc_core.channel._flow.legendre import squared
from mobmc_core.channel._flow.places import Point
from mobmc_core.channel._flow.receiver import ReceiverInFlow
from mobmc_core.channel._flow.rules import angle_rule
from mobmc_core.channel._flow.smoothing import Tilted
from mobmc_core.channel._quadrature import NARROW, edges_over, log_row_sums, mass_range, panel_nodes
from mobmc_core.channel._special import TINY

_GAUSS = np.polynomial.legendre.leggauss(10)
_FRONT = np.array([-6.0, -3.0, -1.0, 1.0, 3.0, 6.0])
_ANGLES = 24
# Beside the length over which the value changes. A smaller spread would be lost in rounding.
_LEAST_SPREAD = 1e-7


@dataclass(frozen=True, eq=False)
class Cases:
    """h, or p for `share`, at each `delay`, about a `centre` that the receiver has seen. The arrays are columns."""

    receiver: ReceiverInFlow
    share: bool
    delay: Floats
    centre: Point
    spread: Floats

    def rows(self, index: Any) -> "Cases":
        return replace(self, delay=self.delay[index], centre=self.centre.at(index), spread=self.spread[index])

    @property
    def log_inside(self) -> float:
        """The log of the value within the receiver's `inner`."""
        return 0.0 if self.share else -np.inf

    @property
    def scale(self) -> Floats:
        """About the least length over which the value changes near the centre."""
        gap = np.abs(self.centre.distance - self.receiver.inner) + 1e-3 * self.receiver.radius
        return np.minimum(gap, self.receiver.stray(self.delay))

    @cached_property
    def log_chance_inside(self) -> Floats:
        return radial.log_cdf(self.receiver.inner, self.centre.distance + TINY, self.spread)

    def distances(self, order: int, gauss: tuple[Floats, Floats] = _GAUSS) -> tuple[Tilted, Floats, Floats]:
        """A rule for value ** order: the tilted Gaussian, distances, and the logs of their masses under it.

        Only that of order 0 goes inside the receiver.
        """
        receiver, inner = self.receiver, self.receiver.inner * (order > 0)
        tilted = Tilted(self.centre, self.spread, order * receiver.tilt)

        def height(offsets: Floats) -> Floats:
            r = np.maximum(tilted.middle + offsets, inner)
            log_factor = order * receiver.log_scale(r, self.delay, share=self.share) if order else 0.0
            return log_factor - 0.5 * np.square(offsets / self.spread)

        edge, stray = inner - tilted.middle, receiver.stray(self.delay)
        low, high = mass_range(
            height, np.maximum(edge, -56 * self.spread), np.maximum(edge, 0) + 56 * self.spread
        )
        edges = edges_over(low, high, tilted.middle, receiver.radius, stray)
        if self.share:
            edges = np.hstack(
                [
                    edges,
                    np.clip(
                        receiver.radius + receiver.carried(self.delay) - tilted.middle + stray * _FRONT,
                        low,
                        high,
                    ),
                ]
            )
        offsets, log_masses = panel_nodes(edges, gauss)
        r = np.maximum(tilted.middle + offsets, inner)
        with np.errstate(divide="ignore"):
            log_masses += np.log(tilted.amplitude(r)) - 0.5 * np.square(offsets / self.spread)
        return tilted, r, log_masses + tilted.log_factor

    def log_moment(self, order: int) -> Floats:
        """log E[value ** order], for the orders 1 and 2."""
        tilted, r, logs = self.distances(order)
        row, node = np.nonzero(logs > -np.inf)
        r = r[row, node]
        series = self.receiver.series(r, self.delay[row, 0], share=self.share)
        terms = series.terms if order == 1 else squared(series.terms)
        means = (terms * tilted.at((row, 0)).legendre_means(r, len(terms))).sum(axis=0)
        logs[row, node] += order * series.log_scale + np.log(np.maximum(means, TINY))
        return np.logaddexp(log_row_sums(logs), order * self.log_inside + self.log_chance_inside)

    def log_variance(self, log_mean: Floats) -> Floats:
        log_square = self.log_moment(2)
        share = -np.expm1(np.minimum(2 * log_mean - np.maximum(log_square, -1e300), 0.0))
        result = log_square + np.log(np.maximum(share, NARROW))
        if (narrow := share[:, 0] < NARROW).any():
            result[narrow] = self.rows(narrow)._log_narrow_variance(log_mean[narrow])
        return result

    def _log_narrow_variance(self, log_mean: Floats) -> Floats:
        wider = replace(self, spread=np.maximum(self.spread, _LEAST_SPREAD * self.scale))
        _, r, log_masses = wider.distances(0)
        row, node = np.nonzero(log_masses > -np.inf)
        r, chosen = r[row, node], wider.rows((row, 0))
        cosines, chances = angle_rule(r, chosen.centre, chosen.spread, _ANGLES)
        series = self.receiver.series(r[:, None], chosen.delay[:, None], share=self.share)
        logs = np.where(r[:, None] > self.receiver.inner, series.log_at(r[:, None], cosines), self.log_inside)
        values, masses = (
            np.exp(np.minimum(logs - log_mean[row], 150.0)),
            np.exp(log_masses[row, node, None]) * chances,
        )

        def total(terms: Floats | float) -> Floats:
            return np.bincount(row, (masses * terms).sum(axis=1), len(log_mean)).astype(float)

        variance = total(np.square(values - (total(values) / total(1.0))[row, None]))
        with np.errstate(divide="ignore"):
            return 2 * (log_mean + np.log(self.spread / wider.spread)) + np.log(variance[:, None])
