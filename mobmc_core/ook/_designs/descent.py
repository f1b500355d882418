"""Descent to a local minimum of the worst or the mean error rate."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import minimize

from mobmc_core._validation import Floats
from mobmc_core.ook._designs.objective import Objective
from mobmc_core.ook._designs.surrogate import Surrogate
from mobmc_core.ook._errors.counts import NEGLIGIBLE

_MOST_EVALUATIONS = 200
_SMALLEST_LOG_SHARE = -35.0
# SLSQP can dither at a minimum. This many tiny moves outlast a line search, so its full steps are tiny too.
_SETTLED_MOVES = 12


@dataclass(frozen=True, eq=False)
class Candidate:
    """A release, as coefficients of the shapes, and a threshold. `value` is the objective's."""

    coefficients: Floats
    threshold: float
    value: float
    converged: bool = True


@dataclass(frozen=True, eq=False)
class Search:
    """Among releases of at most `molecules`. `tolerance` is in the log of the objective."""

    surrogate: Surrogate
    objective: Objective
    molecules: float
    tolerance: float

    def at(self, coefficients: Floats, threshold: float) -> Candidate:
        return Candidate(
            coefficients, threshold, self.objective(self.surrogate.errors(coefficients, threshold))
        )

    def descend(self, start: Candidate, *, free_threshold: bool = False) -> Candidate:
        """Improve on `start` by sequential quadratic programming: SLSQP (Kraft, 1988)."""
        program = _Program(self, start, free_threshold)
        with suppress(_Finished):
            while True:
                before = program.best.value
                # A run that breaks down is started again from the best point, with fresh curvature.
                if program.run() or program.best.value >= before * (1 - self.tolerance):
                    return replace(program.best, converged=True)
        return replace(program.best, converged=program.settled)


def best_of(*candidates: Candidate) -> Candidate:
    return min(candidates, key=lambda candidate: candidate.value)


class _Finished(Exception):
    """The evaluations are used up, or the search has settled."""


class _Program:
    """Minimise a level that bounds the log of each of the objective's terms.

    A point holds the log of each coefficient's share of the molecules, log(1 + ξ − the least ξ) and the
    level. They are scaled so that the curvature is about 1, which is what SLSQP assumes at first.
    """

    def __init__(self, search: Search, start: Candidate, free_threshold: bool) -> None:
        self.best, self._search, self._free_threshold = start, search, free_threshold
        self._spend = search.surrogate.shapes.basis.sum(axis=0)
        size, noise = self._spend.size, search.surrogate.noise
        self._scale = np.sqrt(np.concatenate([self._spend / self._spend.mean(), [size, 1.0]]))
        self._least_threshold = max(noise - 4 * np.sqrt(noise), 0.0)
        self._evaluations = self._tiny_moves = 0
        self._point = np.full(size + 2, np.inf)

    @property
    def settled(self) -> bool:
        """Whether the point has stopped moving, or the error rate is too small to estimate."""
        return self._tiny_moves >= _SETTLED_MOVES or self.best.value <= self._search.surrogate.floor

    def run(self) -> bool:
        if self.settled:
            raise _Finished
        search, size = self._search, self._spend.size
        self._unit = max(-np.log(self.best.value), 1.0)
        shares = np.maximum(self.best.coefficients / search.molecules, np.exp(_SMALLEST_LOG_SHARE))
        height = np.log1p(max(self.best.threshold - self._least_threshold, 0.0))
        point = np.append(np.log(shares), [height, np.log(self.best.value) / self._unit])
        bounds = np.array([(_SMALLEST_LOG_SHARE, 0.0)] * size + [(0.0, 30.0), (-np.inf, np.inf)])
        pull = size * np.eye(point.size)[-1]
        found = minimize(
            lambda point: pull @ point,
            point * self._scale,
            jac=lambda _: pull,
            method="SLSQP",
            bounds=bounds * self._scale[:, None],
            constraints={"type": "ineq", "fun": self._margins, "jac": self._margin_slopes},
            options={"ftol": search.tolerance * size / self._unit, "maxiter": _MOST_EVALUATIONS},
        )
        return bool(found.success)

    def _margins(self, point: Floats) -> Floats:
        self._move_to(point / self._scale)
        return np.append(point[-1] - np.log(self._terms) / self._unit, -np.log(self._spent))

    def _margin_slopes(self, point: Floats) -> Floats:
        self._move_to(point / self._scale)
        search, size = self._search, self._spend.size
        slopes = np.zeros((self._terms.size + 1, size + 2))
        by_release = search.objective.terms(search.surrogate.slopes(self._coefficients, self._threshold))
        slopes[:-1, :size] = by_release / self._terms[:, None]
        if self._free_threshold:
            nudge = 5 * search.tolerance * np.sqrt(self._threshold + search.surrogate.noise + 0.01)
            change = np.log(self._terms_at(self._threshold + nudge) / self._terms)
            slopes[:-1, size] = change * (1 + self._threshold - self._least_threshold) / nudge
        slopes /= -self._unit
        slopes[:-1, -1] = 1.0
        slopes[-1, :size] = -self._spend * self._coefficients / (self._spent * search.molecules)
        return slopes / self._scale

    def _terms_at(self, threshold: float) -> Floats:
        errors = self._search.surrogate.errors(self._coefficients, threshold)
        return self._search.objective.terms(errors.mean(axis=0)) + NEGLIGIBLE

    def _move_to(self, point: Floats) -> None:
        search, move = self._search, np.abs(point - self._point)[:-1].max()
        if move == 0:
            return
        self._tiny_moves = self._tiny_moves + 1 if move < search.tolerance else 0
        self._evaluations += 1
        if self._evaluations > _MOST_EVALUATIONS or self.settled:
            raise _Finished
        self._point = point
        self._coefficients = search.molecules * np.exp(point[:-2])
        self._spent = self._spend @ self._coefficients / search.molecules
        self._threshold = (
            float(self._least_threshold + np.expm1(point[-2]))
            if self._free_threshold
            else self.best.threshold
        )
        self._terms = self._terms_at(self._threshold)
        if (value := float(self._terms.max())) < self.best.value:
            fitted = self._coefficients / max(self._spent, 1.0)  # SLSQP may overspend on the way.
            close = self._spent < 1 + 1e-3 * search.tolerance
            found = Candidate(fitted, self._threshold, value) if close else search.at(fitted, self._threshold)
            self.best = best_of(self.best, found)
