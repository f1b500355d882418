"""Runs the interior-point method on every release and every check.

It aims inside the matrix's error bound on both sides, so that its iterates make certificates.
"""

from collections.abc import Callable

import numpy as np

from mobmc_core.drug._lp.certificate import ERROR_ALLOWANCE, GAP, Certificate
from mobmc_core.drug._lp.coarse import Axis
from mobmc_core.drug._lp.interior import InteriorPoint
from mobmc_core.drug._lp.mesh import Mesh
from mobmc_core.drug._lp.restart import Restart

_MAX_ITERATIONS = 120
_GOAL = 0.3 * GAP
_HEADROOM = 2e-7  # Aiming a little high lets a plan at the cap become feasible without being scaled.
_IDLE_ITERATIONS = 6
_CONVERGED = 1e-9  # A relative complementarity below which a gap that stays open is blamed on rounding.
_WELL_INSIDE = 1e-2  # A relative complementarity from which a run can go on with a finer matrix.
_DIVERGED = 1e6  # Duals that promise this many times the dose limit, and prove nothing, need a finer matrix.
_RUNAWAY = 1e50  # A dose from which the steps lead only to overflow.


def solve_in_full(
    certificate: Certificate,
    tick: Callable[[], None],
    restart: Restart | None,
    *,
    patient: bool,
    any_plan: bool,
) -> Restart:
    """Improve the certificate until it is settled or cannot get better. Returns where to go on from.

    Unless `patient`, give up early on a matrix whose error alone would keep the certificate open.
    """
    lp, matrix = certificate.lp, certificate.lp.matrix
    axes = Axis.both(Mesh(np.arange(matrix.blocks + 1), matrix.near.shape[1]), matrix)
    caps = np.full(matrix.columns, lp.cap)
    point = InteriorPoint(matrix, lp.demands * (1 + _HEADROOM), caps, tick, certificate.lower_bound)
    if restart:
        restart.move(point, axes)
    inside, idle, gap = (point.primal, point.dual), 0, np.inf
    for iteration in range(_MAX_ITERATIONS):
        margins, margin_error, activity, activity_error = certificate.offer_pair(point.alpha, point.duals)
        point.set_residuals(
            margins - ERROR_ALLOWANCE * margin_error, activity + ERROR_ALLOWANCE * activity_error
        )
        if certificate.settled(any_plan=any_plan, gap=_GOAL):
            break
        complementarity, error_gap = point.complementarity, certificate.error_gap
        if complementarity > _WELL_INSIDE:
            inside = point.primal, point.dual
        diverged = error_gap > 1 and point.dual_objective > _DIVERGED * lp.dose_limit
        if error_gap > GAP and not patient and (iteration == 0 or complementarity < _WELL_INSIDE or diverged):
            break
        if certificate.error_explains_gap and complementarity < 0.1 * min(error_gap, _WELL_INSIDE):
            break
        if 0.8 * gap <= certificate.gap < np.inf:
            if certificate.gap <= GAP and complementarity < _GOAL:
                break
            idle += complementarity < _CONVERGED
        if idle >= _IDLE_ITERATIONS or complementarity < 1e-30 or point.alpha.sum() > _RUNAWAY:
            break
        gap = certificate.gap
        point.advance(careful=idle > 0)
    certificate.method = "interior point"
    certificate.iterations += point.iterations
    return Restart.of(inside, point, axes)
