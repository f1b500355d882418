"""Descent to a local minimum of the worst error rate under interference."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import minimize

from mobmc_core._validation import Floats
from mobmc_core.ook._counts import NEGLIGIBLE
from mobmc_core.ook._interference import InterferingBits

_MOST_EVALUATIONS = 150
# In log BER, and well below the sampling error.
_TOLERANCE = 1e-4
_SMALLEST_LOG_SHARE = -35.0
# SLSQP can dither at a minimum. This many tiny moves outlast a line search, so its full steps are tiny too.
_SETTLED_MOVES = 15


@dataclass(frozen=True, eq=False)
class Candidate:
    alpha: Floats
    threshold: float
    worst: float
    converged: bool = True


def descend(
    model: InterferingBits, molecules: float, start: Candidate, *, free_threshold: bool = False
) -> Candidate:
    """Improve on `start` by SLSQP, among releases of at most `molecules`."""
    program = _Program(model, molecules, start, free_threshold)
    with suppress(_Finished):
        while True:
            before = program.best.worst
            # A run that breaks down is started again from the best point, with fresh curvature.
            if program.run() or program.best.worst >= before * (1 - _TOLERANCE):
                return replace(program.best, converged=program.succeeded)
    return replace(program.best, converged=program.settled)


class _Finished(Exception):
    """The evaluations are used up, or the search has settled."""


class _Program:
    """Minimise a level that bounds each bit's log BER. A point holds log(α / A), log(1 + ξ) and the level.

    The level is in units of the starting log BER, and the objective is `bits` times the level. The
    curvature is then about 1, which is what SLSQP assumes at first.
    """

    def __init__(
        self, model: InterferingBits, molecules: float, start: Candidate, free_threshold: bool
    ) -> None:
        self.best, self.succeeded = start, False
        self._floor = 10 * NEGLIGIBLE + model.unreached
        self._model, self._molecules, self._free_threshold = model, molecules, free_threshold
        self._evaluations = self._tiny_moves = 0
        self._point = np.full(model.bits + 2, np.inf)

    @property
    def settled(self) -> bool:
        """Whether the point has stopped moving, or the error rate is too small to estimate."""
        return self._tiny_moves >= _SETTLED_MOVES or self.best.worst <= self._floor

    def run(self) -> bool:
        if self.settled:
            raise _Finished
        self._unit = max(-np.log(self.best.worst), 1.0)
        log_shares = np.log(np.maximum(self.best.alpha / self._molecules, np.exp(_SMALLEST_LOG_SHARE)))
        point = np.append(
            log_shares, [np.log1p(max(self.best.threshold, 0.0)), np.log(self.best.worst) / self._unit]
        )
        pull = self._model.bits * np.eye(point.size)[-1]
        self.succeeded = bool(
            minimize(
                lambda point: pull @ point,
                point,
                jac=lambda _: pull,
                method="SLSQP",
                bounds=[(_SMALLEST_LOG_SHARE, 0.0)] * self._model.bits + [(0.0, 30.0), (None, None)],
                constraints={"type": "ineq", "fun": self._margins, "jac": self._margin_slopes},
                options={"ftol": _TOLERANCE * pull[-1] / self._unit, "maxiter": _MOST_EVALUATIONS},
            ).success
        )
        return self.succeeded

    def _margins(self, point: Floats) -> Floats:
        self._move_to(point)
        return np.append(
            point[-1] - np.log(self._ber) / self._unit, -np.log(self._alpha.sum() / self._molecules)
        )

    def _margin_slopes(self, point: Floats) -> Floats:
        self._move_to(point)
        bits = self._model.bits
        slopes = np.zeros((bits + 1, bits + 2))
        slopes[:bits, :bits] = self._model.jacobian(self._alpha, self._arrivals, self._threshold, self._ber)
        if self._free_threshold:
            nudge = 1e-3 * np.sqrt(self._threshold + self._model.noise)
            change = np.log(self._ber_at(self._threshold + nudge) / self._ber)
            slopes[:bits, bits] = change * (1 + self._threshold) / nudge
        slopes /= -self._unit
        slopes[:bits, -1] = 1.0
        slopes[bits, :bits] = -self._alpha / self._alpha.sum()
        return slopes

    def _ber_at(self, threshold: float) -> Floats:
        return self._model.errors(self._arrivals, threshold).mean(axis=0) + NEGLIGIBLE

    def _move_to(self, point: Floats) -> None:
        move = np.abs(point - self._point)[:-1].max()
        if move == 0:
            return
        self._tiny_moves = self._tiny_moves + 1 if move < _TOLERANCE else 0
        self._evaluations += 1
        if self._evaluations > _MOST_EVALUATIONS or self.settled:
            raise _Finished
        self._point = point.copy()
        self._alpha = self._molecules * np.exp(point[:-2])
        self._threshold = float(np.expm1(point[-2])) if self._free_threshold else self.best.threshold
        self._arrivals = self._model.arrivals(self._alpha)
        self._ber = self._ber_at(self._threshold)
        if (worst := float(self._ber.max())) < self.best.worst:
            fit = min(self._molecules / self._alpha.sum(), 1.0)  # SLSQP may overspend on the way.
            if fit < 1:
                worst = self._model.worst_ber(self._arrivals.scaled(fit), self._threshold)
            if worst < self.best.worst:
                self.best = Candidate(self._alpha * fit, self._threshold, worst)
