"""Quadrature rules and tables over the distance, for the places of a `RadialMotion`."""

from functools import cache
from typing import TYPE_CHECKING

import numpy as np

from mobmc_core._validation import Floats
from mobmc_core.channel._motions.base import RowTable, Rule
from mobmc_core.channel._receivers.base import Sphere

if TYPE_CHECKING:
    from mobmc_core.channel._motions.radial import RadialMotion

# In deviations of the displacement.
_RULE_REACH, _TABLE_REACH = 5.5, 7.0
_TABLE_STEPS, _COARSE_STEPS = 4096, 1024
# Relative to the start. It is far below rounding error in r, and spares a sure place a case of its own.
_LEAST_SPREAD = 1e-30


def midpoint_rule(
    motion: "RadialMotion", t: Floats, receiver: Sphere, lag: Floats, negligible: Floats, nodes: int
) -> Rule:
    """See `Motion.rule`. The last distance stands for all inside the receiver."""
    spread, lag = np.maximum(motion.spread(t)[:, None], _LEAST_SPREAD * motion.start), lag[:, None]
    gap = motion.start - max(receiver.inner, motion.floor)
    stray = np.sqrt(2) * receiver.stray(lag)
    silent = stray * np.sqrt(np.log(np.e + receiver.radius / stray / lag / negligible[:, None])) - gap
    silent += receiver.carried(lag)
    low = np.maximum(-gap, -_RULE_REACH * spread)
    high = np.maximum(np.minimum(silent, _RULE_REACH * spread), low)
    # Where the carrier can reach the receiver the nodes crowd towards it, for h rises steeply there.
    power = np.where(low == -gap, 2.0, 1.0)
    middles = (np.arange(nodes) + 0.5) / nodes
    offset = low + (high - low) * middles**power
    weights = motion.density(offset, spread) * (high - low) * power * middles ** (power - 1) / nodes
    return Rule(
        np.hstack([motion.start + offset, np.full(spread.shape, receiver.inner)]),
        np.hstack([weights, motion.cdf(receiver.inner, spread)]),
    )


@cache
def unit_rule(nodes: int) -> tuple[Floats, Floats]:
    points, weights = np.polynomial.legendre.leggauss(nodes)
    return (1 + points) / 2, weights / 2


def gauss_rule(
    motion: "RadialMotion", inner: float, start: Floats, spread: Floats | float, nodes: int
) -> Rule:
    """Along a new last axis, a `spread` after each `start`. The last distance stands for all within `inner`."""
    start, spread = start[..., None], np.maximum(spread, _LEAST_SPREAD * motion.start)[..., None]
    lowest, highest = np.maximum(motion.floor - start, -_RULE_REACH * spread), _RULE_REACH * spread
    edge = np.clip(inner - start, lowest, highest)

    points, weights = unit_rule(nodes)
    # Where the carrier can reach the receiver the nodes crowd towards it, for h is steep there.
    crowded = edge > -highest
    offset = edge + (highest - edge) * np.where(crowded, points**2, points)
    outside = (
        motion.density(offset, spread, start)
        * (highest - edge)
        * np.where(crowded, 2 * points, 1.0)
        * weights
    )
    points, weights = unit_rule(nodes // 3)
    inside = (motion.density(lowest + (edge - lowest) * points, spread, start) * (edge - lowest)) @ weights
    masses = np.concatenate([outside, inside[..., None]], axis=-1)
    distances = np.concatenate([start + offset, np.full(edge.shape, inner / 2)], axis=-1)
    return Rule(distances, masses / masses.sum(axis=-1, keepdims=True))


class DistanceTable(RowTable):
    """Distances evenly spaced in log r."""

    def __init__(self, motion: "RadialMotion", receiver: Sphere, duration: float, *, coarse: bool) -> None:
        steps = _COARSE_STEPS if coarse else _TABLE_STEPS
        self._start = start = motion.start
        reach = _TABLE_REACH * float(motion.spread(duration)) + 1e-9 * start
        low = np.log(max(1 - reach / start, receiver.inner / start))
        self._step = (np.log1p(reach / start) - low) / steps
        self._start_row = int(-low / self._step) + 2
        self.places = start * np.exp((np.arange(steps + 3) - self._start_row) * self._step)

    def rows(self, places: Floats) -> Floats:
        return np.log(places / self._start) / self._step + self._start_row
