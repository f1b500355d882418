"""Expectations over the distance: adaptive ones for many integrands at once, and one rule for a whole frame.

In the adaptive ones, positions are scores u = (r − r0) / spread. Their rule is Clenshaw and Curtis's (1960),
because its nodes include the ends of a panel: a step, however sharp, then cannot hide between two panels.
"""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial.chebyshev import chebvander

from mobmc_core._validation import Floats
from mobmc_core.channel import RadialMotion
from mobmc_core.ook._taps.base import Indices, Integrand
from mobmc_core.ook._taps.slots import Slots

_DEGREE = 20
_NODES = -np.cos(np.pi * np.arange(_DEGREE + 1) / _DEGREE)
_TO_COEFFICIENTS = np.linalg.inv(chebvander(_NODES, _DEGREE))
_WEIGHTS = (2 / (1 - np.arange(0, _DEGREE + 1, 2) ** 2)) @ _TO_COEFFICIENTS[::2]
_LAST_COEFFICIENTS = _TO_COEFFICIENTS[-3:].T
_TOLERANCE = 3e-8
_UNDERFLOW = 1e-308
_SPLIT = np.linspace(0, 1, 4)

_BULK = np.array([-8.0, -3.0, 0.0, 2.5, 5.0, 7.5, 10.0])
_FAR_TAIL = np.array([10.0, 14.0, 19.0, 24.0, 29.0, 34.0, 39.0])
# Less than 1e-21 of the mass lies beyond the bulk, so only results below this need the far tail.
_NEEDS_FAR_TAIL = 1e-12

_GAUSS_NODES, _GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(6)
_FARTHEST_SCORE = 8.0


class _Panels(NamedTuple):
    """Their lower ends and half widths, as scores; and along a last axis, the masses and own taps at their nodes."""

    low: Floats
    half: Floats
    masses: Floats
    taps: Floats

    def at(self, index: Any) -> "_Panels":
        return _Panels(*(each[index] for each in self))


class OwnTapQuadrature:
    """Expectations over the own tap of releases that have diffused by `spreads`. All start from the same panels."""

    def __init__(self, slots: Slots, motion: RadialMotion, spreads: Floats) -> None:
        self._slots, self._motion, self._spreads = slots, motion, spreads

    def means(self, integrand: Integrand, releases: Indices) -> Floats:
        """As `Taps.average`. The integrand may have a kink or a jump at the receiver's surface."""
        totals = self._integrate(integrand, releases, np.arange(releases.size), self._bulk, 0.0)
        deep = np.flatnonzero(
            (totals[0] < _NEEDS_FAR_TAIL) & (self._spreads[releases] > 1e-20 * self._motion.start)
        )
        if deep.size:
            totals += self._integrate(integrand, releases, deep, self._far_tail, totals[0])
        return totals

    @cached_property
    def _bulk(self) -> _Panels:
        r0, spreads = self._motion.start, self._spreads[:, None]
        origin = (self._motion.floor - r0) / spreads
        # A free carrier's density vanishes at r = 0, which would hide what happens close to the receiver.
        close = np.hstack([origin + 0.1, (self._slots.receiver.radius - r0) / spreads])
        edges = np.hstack([close, np.broadcast_to(_BULK, (spreads.size, _BULK.size))])
        return self._panels(
            self._spreads, np.sort(np.clip(edges, np.maximum(origin, _BULK[0]), _BULK[-1]), axis=1)
        )

    @cached_property
    def _far_tail(self) -> _Panels:
        return self._panels(self._spreads, np.tile(_FAR_TAIL, (self._spreads.size, 1)))

    def _panels(self, spreads: Floats, edges: Floats) -> _Panels:
        """A row of them for each spread."""
        motion, spread = self._motion, spreads[:, None, None]
        low, half = edges[:, :-1], (edges[:, 1:] - edges[:, :-1]) / 2
        scores = low[..., None] + half[..., None] * (1 + _NODES)
        # The density may jump at the least distance, so rounding must not carry a node below it.
        offsets = np.maximum(spread * scores, (motion.floor - motion.start) * (1 - 1e-15))
        masses = half[..., None] * spread * motion.density(offsets, spread)
        return _Panels(low, half, masses, self._slots.own_share(motion.start + offsets))

    def _integrate(
        self, integrand: Integrand, releases: Indices, cases: Indices, first: _Panels, known: float | Floats
    ) -> Floats:
        """Split panels until each one's error is a small part of its case's total, which includes `known`."""
        totals, size = np.zeros((1, releases.size)), releases.size
        source, column = np.nonzero(first.half[releases[cases]])
        cases = cases[source]
        panels = first.at((releases[cases], column))
        while True:
            values = panels.masses * np.array(integrand(cases, panels.taps))
            parts = values @ _WEIGHTS
            scale = known + totals[0] + np.bincount(cases, parts[0], size)
            error = np.abs(values[0] @ _LAST_COEFFICIENTS).sum(axis=1)
            rough = (error > _TOLERANCE * scale[cases] + _UNDERFLOW) & (panels.half > 1e-12)
            totals = totals + np.array([np.bincount(cases, part * ~rough, size) for part in parts])
            if not rough.any():
                return totals
            cases, edges = cases[rough], panels.low[rough, None] + 2 * panels.half[rough, None] * _SPLIT
            panels = self._panels(self._spreads[releases[cases]], edges)
            source, column = np.nonzero(panels.half)
            cases, panels = cases[source], panels.at((source, column))


def frame_rule(slots: Slots, motion: RadialMotion, spreads: Floats) -> tuple[Floats, Floats]:
    """Distances that serve every release, and their chances at each: shape (releases, distances).

    The first is the start. The others lie in Gauss-Legendre panels, which are narrow around the start, where
    the early densities are, and at the receiver, where p is steep.
    """
    start, radius = motion.start, slots.receiver.radius
    sure = 0 if motion.start_spread else 1  # Releases from the start itself.
    if spreads.size == sure:
        return np.array([start]), np.ones((1, 1))

    def both_ways(nearest: float, farthest: float) -> Floats:
        steps = nearest * 1.4 ** np.arange(max(np.log(farthest / nearest) / np.log(1.4), 0) + 1)
        return np.concatenate([-steps, [0.0], steps])

    reach = _FARTHEST_SCORE * spreads[-1]
    surface = radius - start + both_ways(min(slots.steepest, radius) / 4, start + reach)
    edges = np.concatenate([both_ways(spreads[sure] / 2, reach), surface])
    edges = np.unique(np.clip(edges, max(motion.floor - start, -reach), reach))
    half = np.diff(edges)[:, None] / 2
    offsets = (edges[:-1, None] + half * (1 + _GAUSS_NODES)).ravel()
    chances = np.zeros((spreads.size, 1 + offsets.size))
    chances[:sure, 0] = 1.0
    chances[sure:, 1:] = (half * _GAUSS_WEIGHTS).ravel() * motion.density(offsets, spreads[sure:, None])
    return start + np.append(0.0, offsets), chances
