"""The law of h or p over a Gaussian position, from its values on a lattice.

A level of h is met along a curve, and no longer at two distances. So the plane of distance and angle is covered
by a Fibonacci lattice, which has a distance of its own for each point. The points are sorted by their values,
and runs of them are averaged, which removes most of the lattice's noise.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.interpolate import PchipInterpolator
from scipy.special import ndtri

from mobmc_core._validation import Floats
from mobmc_core.channel._flow.moments import Cases
from mobmc_core.channel._flow.rules import FREE, angle_density
from mobmc_core.channel._special import TINY, log_normal_pdf

_POINTS, _STRIDE = 28657, 17711
_RANKS = (np.arange(_POINTS) + 0.5) / _POINTS
_TURNS = (np.arange(_POINTS) * _STRIDE % _POINTS + 0.5) / _POINTS
_BULK = 2.0  # In deviations. Beyond it the points thin out.
_CURVE_REACH, _RULE_REACH = 10.0, 38.0
_CURVE_STEP, _RULE_STEP = 0.05, 0.125  # In normal scores.
_VALUE_STEP, _LEAST_LOG = 0.08, -35.0
_SUBDIVISIONS = 16


def _spread_out(ranks: Floats, low: float, high: float) -> tuple[Floats, Floats]:
    """Scores between the two ends, and their spacing."""
    first, last = np.arcsinh([low / _BULK, high / _BULK])
    growth = np.exp(first + (last - first) * ranks)
    return _BULK / 2 * (growth - 1 / growth), (growth + 1 / growth) * (last - first)


def _sorted_values(case: Cases, reach: float) -> tuple[Floats, Floats]:
    """The rising logs of the value outside the receiver, and their chances given that. The case has no axes."""
    receiver = replace(case.receiver, tolerance=1e-6, exact=False) if case.receiver.absorbs else case.receiver  # type: ignore[call-arg]
    distance = float(max(case.centre.distance, 1e-9 * case.spread))
    spread, angle = max(float(case.spread), 1e-10 * distance), float(case.centre.angle)
    low = max((receiver.inner - distance) / spread, -reach)
    scores, masses = _spread_out(_RANKS, low, max(reach, low + 1))
    r = np.maximum(distance + spread * scores, receiver.inner * (1 + 1e-15) + 1e-9 * spread)
    masses *= FREE.amplitude(distance, r, np.asarray(spread)) * np.exp(
        -0.5 * (scores**2 - max(low, 0.0) ** 2)
    )

    unit = spread / max(distance, spread)
    widest = np.arcsin(reach * spread / distance) if reach * spread < distance else np.pi
    turns, spacing = _spread_out(_TURNS, max(-angle, -widest) / unit, min(np.pi - angle, widest) / unit)
    turns *= unit
    masses *= spacing * angle_density(turns, np.asarray(angle), r * (distance / spread**2))
    masses /= masses.sum()

    logs = receiver.series(r, case.delay, share=case.share).log_at(r, -np.cos(angle + turns))
    order = np.argsort(logs)
    order = order[masses[order] > 1e-305]
    return np.minimum(logs[order], 0.0) if case.share else logs[order], masses[order]


def _scores(masses: Floats) -> Floats:
    """The normal score at each boundary of the masses, with its digits in both tails."""
    below, above = np.append(0.0, masses.cumsum()), np.append(masses[::-1].cumsum()[::-1], 0.0)
    return np.where(below < above, 1.0, -1.0) * ndtri(np.clip(np.minimum(below, above), TINY, 0.5))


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
