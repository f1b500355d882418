"""The best threshold and release when molecules of earlier bits are counted too."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize

from mobmc_core._validation import Floats
from mobmc_core.ook import _isolated_design as isolated
from mobmc_core.ook._counts import NEGLIGIBLE
from mobmc_core.ook._interference import Arrivals, InterferingBits
from mobmc_core.ook._threshold import search_threshold

_MOST_EVALUATIONS = 120
# In log BER, and far below the sampling error.
_TOLERANCE = 1e-4
_SMALLEST_LOG_SHARE = -35.0


@dataclass(frozen=True, eq=False)
class Candidate:
    alpha: Floats
    threshold: float
    worst: float
    converged: bool = True


def best_threshold(model: InterferingBits, alpha: Floats) -> float:
    arrivals = model.arrivals(alpha)
    deviation = np.sqrt(model.noise)
    first = alpha[0] * model.isolated.slots.own_share(np.array(model.isolated.slots.channel.r0))
    highest = max(arrivals.mean.max(), first)
    grid = model.noise + np.append(0.0, np.geomspace(deviation / 2, 2 * highest + 40 * deviation, 10))
    if model.counts.whole:
        grid = np.unique(np.floor(np.append(grid, grid[-1] + 2)))
    return search_threshold(lambda threshold: model.errors(arrivals, threshold), grid, model.counts.whole)


def best_release(model: InterferingBits, molecules: float, threshold: float) -> Candidate:
    uniform = np.full(model.bits, molecules / model.bits)
    start = _best_multiple(model, uniform, threshold)
    # The shape that suits isolated bits, at the dose that this threshold calls for.
    shaped = isolated.best_release(model.isolated, start.alpha, threshold)[0]
    other = _best_multiple(model, shaped * (molecules / shaped.sum()), threshold)
    return _spend_all(
        _descend(model, molecules, min(start, other, key=_worst), free_threshold=False), molecules
    )


def best_design(model: InterferingBits, molecules: float) -> Candidate:
    uniform = np.full(model.bits, molecules / model.bits)
    threshold = best_threshold(model, uniform)
    start = Candidate(uniform, threshold, _worst_ber(model, model.arrivals(uniform), threshold))
    found = _descend(model, molecules, start, free_threshold=True)
    if model.counts.whole:
        arrivals = model.arrivals(found.alpha)
        rounded = [
            _descend(
                model,
                molecules,
                Candidate(found.alpha, whole, _worst_ber(model, arrivals, whole)),
                free_threshold=False,
            )
            for whole in sorted({float(np.floor(found.threshold)), float(np.ceil(found.threshold))})
        ]
        found = min(*rounded, start, key=_worst) if rounded else start
    return _spend_all(found, molecules)


def _worst(candidate: Candidate) -> float:
    return candidate.worst


def _worst_ber(model: InterferingBits, arrivals: Arrivals, threshold: float) -> float:
    return float(model.errors(arrivals, threshold).mean(axis=0).max())


def _spend_all(candidate: Candidate, molecules: float) -> Candidate:
    """Give the last bit the molecules that would do harm anywhere else. No bit follows it."""
    alpha = candidate.alpha.copy()
    alpha[-1] += max(molecules - alpha.sum(), 0.0)
    return Candidate(alpha, candidate.threshold, candidate.worst, candidate.converged)


def _best_multiple(model: InterferingBits, alpha: Floats, threshold: float) -> Candidate:
    """The best of some multiples, up to 1, of a release. It finds the dose at which gradients are of use."""
    arrivals = model.arrivals(alpha)
    low, high, log_factor = -24.0, 0.0, 0.0
    tried = []
    for _ in range(9):
        alarms, misses = model.errors(arrivals.scaled(np.exp(log_factor)), threshold)
        tried.append(Candidate(alpha * np.exp(log_factor), threshold, float((alarms + misses).max() / 2)))
        low, high = (low, log_factor) if alarms.max() > misses.max() else (log_factor, high)
        if low == high:
            break
        log_factor = (low + high) / 2
    return min(tried, key=_worst)


class _Spent(Exception):
    """The search has used its evaluations."""


class _Program:
    """Minimise a level that bounds each bit's log BER. The variables are log(α / A), log(1 + ξ) and it."""

    def __init__(
        self, model: InterferingBits, molecules: float, start: Candidate, free_threshold: bool
    ) -> None:
        self.model, self.molecules, self.best, self.free_threshold = model, molecules, start, free_threshold
        self._fixed_threshold = start.threshold
        self._evaluations = 0
        self._point = np.empty(0)

    def margins(self, point: Floats) -> Floats:
        self._move_to(point)
        return np.append(point[-1] - np.log(self._ber), -np.log(self._alpha.sum() / self.molecules))

    def margin_slopes(self, point: Floats) -> Floats:
        self._move_to(point)
        bits = self.model.bits
        slopes = np.zeros((bits + 1, bits + 2))
        slopes[:bits, :bits] = -self.model.jacobian(self._alpha, self._arrivals, self._threshold, self._ber)
        if self.free_threshold:
            nudge = 1e-3 * np.sqrt(self._threshold + self.model.noise)
            change = np.log(self._ber_at(self._threshold + nudge) / self._ber)
            slopes[:bits, bits] = -change * (1 + self._threshold) / nudge
        slopes[:bits, -1] = 1.0
        slopes[bits, :bits] = -self._alpha / self._alpha.sum()
        return slopes

    def _ber_at(self, threshold: float) -> Floats:
        return self.model.errors(self._arrivals, threshold).mean(axis=0) + NEGLIGIBLE

    def _move_to(self, point: Floats) -> None:
        if np.array_equal(point[:-1], self._point[:-1]):
            return
        self._evaluations += 1
        if self._evaluations > _MOST_EVALUATIONS:
            raise _Spent
        self._point = point.copy()
        self._alpha = self.molecules * np.exp(point[:-2])
        self._threshold = float(np.expm1(point[-2])) if self.free_threshold else self._fixed_threshold
        self._arrivals = self.model.arrivals(self._alpha)
        self._ber = self._ber_at(self._threshold)
        if self._ber.max() < self.best.worst:
            fit = min(self.molecules / self._alpha.sum(), 1.0)
            worst = (
                self._ber.max()
                if fit == 1
                else _worst_ber(self.model, self._arrivals.scaled(fit), self._threshold)
            )
            self.best = min(self.best, Candidate(self._alpha * fit, self._threshold, worst), key=_worst)


def _descend(
    model: InterferingBits, molecules: float, start: Candidate, *, free_threshold: bool
) -> Candidate:
    """A local minimum of the worst BER among releases of at most `molecules`, by SLSQP."""
    if start.worst <= 10 * NEGLIGIBLE:
        return start
    program = _Program(model, molecules, start, free_threshold)
    log_shares = np.log(np.maximum(start.alpha / molecules, np.exp(_SMALLEST_LOG_SHARE)))
    point = np.append(log_shares, [np.log1p(max(start.threshold, 0.0)), np.log(start.worst)])
    last = np.eye(point.size)[-1]
    converged = False
    with suppress(_Spent):
        converged = minimize(
            lambda point: point[-1],
            point,
            jac=lambda _: last,
            method="SLSQP",
            bounds=[(_SMALLEST_LOG_SHARE, 0.0)] * model.bits + [(0.0, 30.0), (None, None)],
            constraints={"type": "ineq", "fun": program.margins, "jac": program.margin_slopes},
            options={"ftol": _TOLERANCE, "maxiter": _MOST_EVALUATIONS},
        ).success
    return Candidate(program.best.alpha, program.best.threshold, program.best.worst, bool(converged))
