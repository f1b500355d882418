"""Looks for the optimum on a coarse mesh, and refines the mesh where the full program objects.

Optimal releases and duals are smooth but for a few places: the ends, and where a release reaches 0 or the
cap. Some dozens of spans then stand for any number of releases. Whatever a mesh yields is only offered to
the full program's certificate, so a mesh can cost time but never accuracy.
"""

from collections.abc import Callable

import numpy as np

from mobmc_core._validation import Floats
from mobmc_core.drug._lp.certificate import ERROR_ALLOWANCE, GAP, Certificate, LinearProgram
from mobmc_core.drug._lp.coarse import Axis, Pyramid
from mobmc_core.drug._lp.interior import InteriorPoint, Pair
from mobmc_core.drug._lp.mesh import Mesh
from mobmc_core.drug._lp.restart import Restart

_WORTHWHILE = 0.6  # The most spans for each block. Beyond it the full program is as cheap.
_ROUNDS = 8
_MAX_ITERATIONS = 120
_GOAL = 0.1 * GAP  # The relative complementarity to stop at. Its slack absorbs what a polynomial misses.
_RESTART_ABOVE = 3e-4  # Closer to the optimum, a point is too near the boundary for the next mesh.
_DIVERGED = 1e30
_MAX_CENTRINGS = 10
_CENTRED = 1.5  # Each product of a primal and a dual variable is within this factor of their goal.
_TARGET_MISFIT = 1e-7
_SCALED_AWAY = 0.1 * GAP  # A shortfall that a plan or duals make up for by scaling, unless there is a cap.
_RIDGE = 1e-8  # Keeps unique duals as they are.


def solve_on_meshes(
    certificate: Certificate, tick: Callable[[], None], restart: Restart | None, *, any_plan: bool
) -> Restart | None:
    """Improve the certificate as far as meshes can. Returns where a further run could go on."""
    lp = certificate.lp
    mesh, pyramid = _mesh_for_target(lp), Pyramid(lp.matrix)
    margin_error, activity_error, aimed = np.zeros(lp.matrix.rows), np.zeros(lp.matrix.columns), False
    for _ in range(_ROUNDS):
        if len(mesh) > _WORTHWHILE * lp.matrix.blocks:
            break
        releases, checks = axes = Axis.both(mesh, lp.matrix)
        caps = lp.cap * releases.weights
        point = InteriorPoint(
            pyramid.on(mesh), checks.sample(lp.demands), caps, tick, certificate.lower_bound
        )
        if restart:
            restart.move(point, axes)
        # The matrix's error at the last round's answer stands in for that at this round's.
        allowances = (
            ERROR_ALLOWANCE * checks.sample(margin_error),
            ERROR_ALLOWANCE * releases.sample(activity_error),
        )
        inside = _converge(point, allowances, lp.dose_limit)
        certificate.method = "interior point on meshes"
        certificate.iterations += point.iterations
        if inside is None:
            certificate.offer_duals(np.maximum(checks.spread(point.duals), 0.0))
            return None
        restart = Restart.of(inside, point, axes)

        alpha, duals = releases.spread(point.alpha), checks.spread(_smooth_duals(point, mesh, checks))
        margins, margin_error, activity, activity_error = certificate.offer_pair(alpha, duals)
        if certificate.settled(any_plan=any_plan) or certificate.error_gap > GAP:
            break

        tolerance = 0.0 if point.capped else _SCALED_AWAY
        short = (margins < lp.demands * (1 - tolerance)) & (lp.demands > 0)
        dual_infeasible = (activity > 1 + tolerance) & (alpha < lp.cap / 2)
        strays = (alpha < 0) | (alpha > lp.cap)
        faulty = checks.spans_with(short | (duals < 0)) | releases.spans_with(dual_infeasible | strays)
        if aimed and not faulty.any():
            break
        mesh, aimed = mesh.refined(faulty, 4), True
    return restart


def _mesh_for_target(lp: LinearProgram) -> Mesh:
    """Fine at the first release, the last release, the last check, and wherever the target is not smooth."""
    matrix = lp.matrix
    held, count = matrix.near.shape[:2]
    mesh = Mesh.around([0, held - 1], matrix.blocks, count)
    while len(mesh) <= _WORTHWHILE * matrix.blocks:
        checks = Axis.both(mesh, matrix)[1]
        misfit = np.abs(checks.spread(checks.sample(lp.demands) * checks.weights) - lp.demands)
        rough = checks.spans_with(misfit > _TARGET_MISFIT * lp.demands)
        if not rough.any():
            break
        mesh = mesh.refined(rough, 2)
    return mesh


def _converge(point: InteriorPoint, allowances: Pair, dose_limit: float) -> Pair | None:
    """Bring `point` onto the central path at the goal. Returns an earlier iterate, or None if it fails.

    On that path the slacks are smooth too, so they stay positive between the nodes.
    """

    def measure() -> float:
        margins, activity = point.matrix.times(point.alpha), point.matrix.transposed_times(point.duals)
        point.set_residuals(margins - allowances[0], activity + allowances[1])
        return point.complementarity

    inside = point.primal, point.dual
    for _ in range(_MAX_ITERATIONS):
        complementarity = measure()
        if complementarity < 3 * _GOAL:
            break
        if point.dual_objective > 1e3 * dose_limit or not complementarity < _DIVERGED:
            return None
        if complementarity > _RESTART_ABOVE:
            inside = point.primal, point.dual
        point.advance(least_centring=_GOAL / complementarity)
    else:
        return None
    goal = _GOAL * point.alpha.sum() / point.primal.size
    for _ in range(_MAX_CENTRINGS):
        whole_step = point.centre(goal)
        if whole_step and np.abs(np.log(point.primal * point.dual / goal)[:-1]).max() < np.log(_CENTRED):
            break
        measure()
    return inside


def _smooth_duals(point: InteriorPoint, mesh: Mesh, checks: Axis) -> Floats:
    """The point's duals, less a ripple that the mesh cannot tell from 0 but the full program can.

    Once a release counts for less at its own check than at later ones, the optimum meets more checks exactly
    than it has releases. The duals are then not unique, and this picks the smoothest.
    """
    duals = checks.by_span(point.duals)
    roughness = np.array([rule.roughness for rule in mesh.rules])[:, :, None]
    roughness = roughness / (duals.sum(axis=(1, 2), keepdims=True) + 1e-300)
    ripple = (roughness * duals).sum(axis=1, keepdims=True)
    response = point.dual_response((ripple * roughness * duals).ravel()[: checks.size])
    effect = (roughness * checks.by_span(response)).sum(axis=1, keepdims=True)
    return point.duals - np.vdot(effect, ripple) / (np.vdot(effect, effect) + _RIDGE) * response
