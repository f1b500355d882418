"""The law of h or p over a Gaussian position, from its values on a lattice.

A level of h is met along a curve, and no longer at two distances. So the plane of distance and angle is covered
by a Fibonacci lattice, which has a distance of its own for each point. The points are sorted by their values,
and runs of them are averaged, which removes most of the lattice's noise.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.interpolate import PchipInterpolator

from mobmc_core._validation import Floats
from mobmc_core.channel._distributions import normal_score
from mobmc_core.channel._flow.moments import Cases
from mobmc_core.channel._flow.places import Point
from mobmc_core.channel._flow.rules import FREE, angle_density
from mobmc_core.channel._special import TINY, log_normal_pdf


def _fibonacci_lattice(points: int, stride: int) -> tuple[Floats, Floats]:
    return (np.arange(points) + 0.5) / points, (np.arange(points) * stride % points + 0.5) / points


_FINE, _COARSE = _fibonacci_lattice(28657, 17711), _fibonacci_lattice(987, 610)
_BULK = 2.0  # In deviations. Beyond it the points thin out.
_CURVE_REACH, _RULE_REACH, _COARSE_REACH = 10.0, 38.0, 4.0
_CURVE_STEP, _RULE_STEP = 0.05, 0.125  # In normal scores.
_VALUE_STEP, _LEAST_LOG = 0.08, -35.0
_SUBDIVISIONS = 16


def _spread_out(ranks: Floats, low: Floats, high: Floats) -> tuple[Floats, Floats]:
    """Scores between the two ends, and their spacing."""
    first, last = np.arcsinh(low / _BULK), np.arcsinh(high / _BULK)
    growth = np.exp(first + (last - first) * ranks)
    return _BULK / 2 * (growth - 1 / growth), (growth + 1 / growth) * (last - first)


def _on_lattice(
    cases: Cases, lattice: tuple[Floats, Floats], reach: float, tolerance: float
) -> tuple[Floats, Floats]:
    """Logs of the value outside the receiver, and their chances given that. The points lie along the last axis."""
    receiver, (ranks, turn_ranks) = cases.receiver, lattice
    if receiver.absorbs:
        receiver = replace(receiver, tolerance=tolerance, exact=False)  # type: ignore[call-arg]
    distance, angle = np.maximum(cases.centre.distance, 1e-9 * cases.spread), np.asarray(cases.centre.angle)
    spread = np.maximum(cases.spread, 1e-10 * distance)
    low = np.maximum((receiver.inner - distance) / spread, -reach)
    scores, masses = _spread_out(ranks, low, np.maximum(reach, low + 1))
    r = np.maximum(distance + spread * scores, receiver.inner * (1 + 1e-15) + 1e-9 * spread)
    masses *= FREE.amplitude(distance, r, spread) * np.exp(-0.5 * (scores**2 - np.maximum(low, 0.0) ** 2))

    unit, sine = spread / np.maximum(distance, spread), reach * spread / distance
    widest = np.where(sine < 1, np.arcsin(np.minimum(sine, 1.0)), np.pi)
    turns, spacing = _spread_out(
        turn_ranks, np.maximum(-angle, -widest) / unit, np.minimum(np.pi - angle, widest) / unit
    )
    turns *= unit
    masses *= spacing * angle_density(turns, angle, r * (distance / spread**2))
    masses /= masses.sum(axis=-1, keepdims=True)
    return receiver.series(r, cases.delay, share=cases.share).log_at(r, -np.cos(angle + turns)), masses


def coarse_log_quantiles(cases: Cases, levels: Floats) -> Floats:
    """The logs at a row of `levels` for each case, given that it is outside. Levels are met to about 0.02."""

    def shared(column: Floats) -> Floats:
        """Cases that share a position or a delay share most of the work."""
        return column[:1] if (column == column[0]).all() else column

    delay, along, across, spread = map(shared, (cases.delay, *cases.centre, cases.spread))
    merged = replace(cases, delay=delay, centre=Point(along, across), spread=spread)
    logs, masses = (
        np.broadcast_to(each, (len(levels), _COARSE[0].size))
        for each in _on_lattice(merged, _COARSE, _COARSE_REACH, 1e-3)
    )
    order = logs.argsort(axis=1)
    logs, masses = np.take_along_axis(logs, order, 1), np.take_along_axis(masses, order, 1)
    middles = masses.cumsum(axis=1) - masses / 2
    return np.array([np.interp(*row) for row in zip(levels, middles, logs, strict=True)])


def _sorted_values(case: Cases, reach: float) -> tuple[Floats, Floats]:
    """The rising logs on the fine lattice, and their chances. The case has no axes."""
    logs, masses = _on_lattice(case, _FINE, reach, 1e-6)
    order = np.argsort(logs)
    order = order[masses[order] > 1e-305]
    return np.minimum(logs[order], 0.0) if case.share else logs[order], masses[order]


def _scores(masses: Floats) -> Floats:
    """The normal score at each boundary of the masses, with its digits in both tails."""
    below, above = np.append(0.0, masses.cumsum()), np.append(masses[::-1].cumsum()[::-1], 0.0)
    return normal_score(np.maximum(below, TINY), np.maximum(above, TINY))


def _runs(*labels: Floats) -> np.ndarray:
    """Where each run begins in which all the labels keep their whole parts."""
    return np.append(0, 1 + np.flatnonzero(np.diff(np.floor(labels)).any(axis=0)))


def _run_means(values: Floats, masses: Floats, starts: np.ndarray) -> Floats:
    return np.add.reduceat(masses * values, starts) / np.add.reduceat(masses, starts)


def lattice_rule(case: Cases) -> tuple[Floats, Floats]:
    """Rising values of p and their chances, far into the lower tail. Each run keeps its mean and variance in log p."""
    logs, masses = _sorted_values(case, _RULE_REACH)
    logs = np.maximum(logs, -800.0)
    starts = _runs(
        np.minimum(_scores(masses)[1:], 6.0) / _RULE_STEP, np.maximum(logs, _LEAST_LOG) / _VALUE_STEP
    )
    means = _run_means(logs, masses, starts)
    deviations = np.sqrt(
        _run_means(np.square(logs - np.repeat(means, np.diff(starts, append=logs.size))), masses, starts)
    )
    values = np.exp(np.minimum(means[:, None] + deviations[:, None] * [-1, 1], 0.0))
    inside = float(np.exp(case.log_chance_inside))
    return np.append(values, 1.0), np.append(
        np.repeat(np.add.reduceat(masses, starts), 2) * (1 - inside) / 2, inside
    )


@dataclass(frozen=True, eq=False)
class QuantileCurve:
    """The log of the value outside the receiver, as a smooth function of its normal score. `top` is its bound."""

    case: Cases
    top: float

    @cached_property
    def _table(self) -> tuple[Floats, Floats, Floats]:
        """Scores, the logs there, and their slopes."""
        logs, masses = _sorted_values(self.case, _CURVE_REACH)
        bounds = _scores(masses)
        starts = _runs(np.clip(bounds[1:], -8.0, 8.0) / _CURVE_STEP)
        bounds, middle = bounds[np.append(starts, -1)], logs[bounds.searchsorted(0.0) - 1]
        # The mean score of a run.
        scores = -np.diff(np.exp(log_normal_pdf(bounds))) / np.add.reduceat(masses, starts)
        scores, first = np.unique(np.clip(scores, bounds[:-1], bounds[1:]), return_index=True)
        means = np.maximum.accumulate(_run_means(logs - middle, masses, starts)[first])
        # Past the lattice the curve goes straight on.
        low, high = (np.diff(means[ends]) / np.diff(scores[ends]) for ends in ([0, 5], [-6, -1]))
        beyond = np.maximum(np.minimum(means[-1] + 10 * high, self.top - middle), means[-1])
        curve = PchipInterpolator(
            np.r_[scores[0] - 30, scores, scores[-1] + 10], np.r_[means[0] - 30 * low, means, beyond]
        )
        fine = np.interp(
            np.arange(0, curve.x.size - 0.99, 1 / _SUBDIVISIONS), np.arange(curve.x.size), curve.x
        )
        return fine, np.minimum(middle + np.maximum.accumulate(curve(fine)), self.top), curve(fine, 1)

    def score(self, logs: Floats) -> Floats:
        scores, table, _ = self._table
        return np.interp(logs, table, scores, left=-np.inf, right=np.inf)

    def log_value(self, scores: Floats) -> Floats:
        return np.interp(scores, *self._table[:2])

    def density(self, logs: Floats) -> Floats:
        """Of the log."""
        scores = self.score(logs)
        slopes = np.interp(scores, self._table[0], self._table[2])
        return np.exp(log_normal_pdf(scores)) / np.maximum(slopes, 1e-100)
