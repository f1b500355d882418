"""Two guesses that are often optimal. Each counts only if its certificate closes."""

import numpy as np
from scipy.linalg.blas import dtrsv

from mobmc_core._validation import Floats
from mobmc_core.drug._lp.certificate import MAX_DOSE, Certificate

_MOST_SWITCHES = 4  # Between releasing and not, within one block.


def try_first_release_alone(certificate: Certificate) -> None:
    """One burst at t = 0, when the carrier's place is known best."""
    lp = certificate.lp
    first = lp.matrix.first[lp.asked]
    with np.errstate(divide="ignore", over="ignore"):
        needed = lp.demands[lp.asked] / np.where(first > 0, first, 0.0)
    certificate.offer_check(lp.asked[needed.argmax()])
    if needed.max() <= MAX_DOSE:
        alpha = np.zeros(lp.matrix.columns)
        alpha[0] = needed.max()
        certificate.offer_plan(alpha, alpha[0] * (lp.matrix.first - lp.error.first))


def try_forward_substitution(certificate: Certificate) -> None:
    """Each release tops up the check at the end of its own interval, if that falls short."""
    lp, matrix = certificate.lp, certificate.lp.matrix
    block = matrix.near.shape[1]
    checks = matrix.block_checks // block
    ends = slice(checks - 1, None, checks)
    near = matrix.near[:, :, ends]  # [block, release, check]
    first = matrix.by_check_block(matrix.first)[: len(near), ends]
    triangles = [np.vstack([first[0], near[0, 1:]]), *near[1:]]
    diagonals = np.vstack([triangles[0].diagonal(), near[1:].diagonal(0, 1, 2)])
    first[0] = 0.0
    demands = matrix.by_check_block(lp.demands)[: len(triangles), ends]
    usable = (demands > 0) & (diagonals * MAX_DOSE > demands)
    readout = matrix.readout[ends]

    alpha, state = np.zeros(demands.shape), np.zeros(len(matrix.decay))
    with np.errstate(over="ignore", invalid="ignore"):
        for index, triangle in enumerate(triangles):
            missing = demands[index] - readout @ state - alpha[0, 0] * first[index]
            topped = _top_up(triangle, missing, usable[index])
            if topped is None or not topped.max() <= min(MAX_DOSE, lp.cap):
                return
            alpha[index] = topped
            state = matrix.decay @ state + alpha[index] @ matrix.inputs[index]
    certificate.offer_plan(alpha.ravel()[: matrix.columns])
    if certificate.total == np.inf:
        return

    # The matching duals give each release in use a reduced cost of 0.
    duals, state = np.zeros((matrix.blocks, block * checks)), np.zeros(len(matrix.decay))
    for index in range(len(triangles) - 1, -1, -1):
        cost = 1 - matrix.inputs[index] @ state
        if index == 0:
            cost[0] -= np.vdot(first, duals[: len(first), ends])
        own = _solve_among(triangles[index], cost, alpha[index] > 0, transposed=True)
        if not (own >= 0).all():
            return
        duals[index, ends] = own
        state = state @ matrix.decay + own @ readout
    certificate.offer_duals(duals.ravel()[: matrix.rows])


def _top_up(triangle: Floats, missing: Floats, usable: np.ndarray) -> Floats | None:
    """One block's releases, or None once they flicker: the substitution has become unstable."""
    alpha = _solve_among(triangle, missing, usable, transposed=False)
    if alpha.min() >= 0:
        return alpha
    alpha[:] = 0.0
    for release in np.flatnonzero(usable & (missing.max() > 0)):
        if missing[release] > 0:
            alpha[release] = missing[release] / triangle[release, release]
            missing -= alpha[release] * triangle[release]
    return alpha if np.count_nonzero(np.diff(alpha[usable] > 0)) <= _MOST_SWITCHES else None


def _solve_among(triangle: Floats, right: Floats, among: np.ndarray, *, transposed: bool) -> Floats:
    if among.all():
        return dtrsv(triangle.T, right, lower=1, trans=transposed)
    solution = np.zeros(right.size)
    if among.any():
        solution[among] = dtrsv(triangle[among][:, among].T, right[among], lower=1, trans=transposed)
    return solution
