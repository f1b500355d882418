"""Solves a linear program to a certified optimum, or proves that it has no solution."""

from collections.abc import Callable, Sequence

import numpy as np

from mobmc_core._validation import Floats
from mobmc_core.drug._lp.certificate import GAP, MAX_DOSE, Certificate, LinearProgram
from mobmc_core.drug._lp.full import solve_in_full
from mobmc_core.drug._lp.matrix import CheckMatrix, ErrorBound
from mobmc_core.drug._lp.refinement import solve_on_meshes
from mobmc_core.drug._lp.shortcuts import try_first_release_alone, try_forward_substitution

# Ever finer forms of one matrix. Each builds as many rows as it is asked for.
Matrices = Sequence[Callable[[int], tuple[CheckMatrix, ErrorBound]]]

_SHORTCUTS = {"one burst": try_first_release_alone, "forward substitution": try_forward_substitution}
_SEARCH_BUDGET = 60_000  # Checks, summed over the programs solved in search of the time a cap fails.


def certify(
    matrices: Matrices, demands: Floats, cap: float, tick: Callable[[], None], *, any_plan: bool = False
) -> Certificate:
    """Try ever finer matrices, and on each the cheap methods first, until the certificate settles it."""
    restart, iterations = None, 0
    for build in matrices:
        matrix, error = build(demands.size)
        certificate = Certificate(LinearProgram(matrix, error, demands, cap))
        certificate.iterations = iterations
        for method, shortcut in _SHORTCUTS.items():
            tick()
            certificate.method = method
            shortcut(certificate)
            if certificate.settled(any_plan=any_plan):
                return certificate
        restart = solve_on_meshes(certificate, tick, restart, any_plan=any_plan)
        patient = build is matrices[-1]
        # A resumed run stalls if its residuals dwarf its products, so a fresh one follows it.
        for start in (restart, None) if restart else (None,):
            if certificate.settled(any_plan=any_plan):
                break
            restart = solve_in_full(certificate, tick, start, patient=patient, any_plan=any_plan)
            # Only a full run may blame the matrix: a mesh's poor answer can make its error look large.
            if certificate.error_gap > GAP or certificate.error_explains_gap:
                break
        if certificate.settled(any_plan=any_plan):
            break
        iterations = certificate.iterations
    if certificate.gap <= GAP:
        certificate.drop_traces()
    return certificate


def failing_checks(matrices: Matrices, proof: Certificate, tick: Callable[[], None]) -> tuple[int, int]:
    """Bounds on the first check that no plan within the cap can meet along with all before it."""
    lp = proof.lp
    short = lp.sure_margins(np.full(lp.matrix.columns, lp.cap))[lp.asked] < lp.demands[lp.asked]
    # Positions among the checks that ask for something: all before `low` can be met, and `high` cannot.
    low, high = int(short.argmax()), _shortest_proof(lp, proof.duals)
    alone = Certificate(lp)
    alone.offer_check(lp.asked[low])
    if alone.unreachable:
        high = low
    budget = _SEARCH_BUDGET
    while low < high and budget > 0:
        middle = (low + high) // 2
        demands = lp.demands[: lp.asked[middle] + 1]
        budget -= demands.size
        outcome = certify(matrices, demands, lp.cap, tick, any_plan=True)
        if outcome.unreachable:
            high = _shortest_proof(outcome.lp, outcome.duals)
        elif outcome.total < np.inf:
            low = middle + 1
        else:
            break
    return int(lp.asked[min(low, high)]), int(lp.asked[high])


def _shortest_proof(lp: LinearProgram, duals: Floats) -> int:
    """Cut a proof of infeasibility short while it holds. Returns the position of its last check."""
    low, high = 0, int(np.flatnonzero(duals[lp.asked])[-1])
    while low < high:
        middle = (low + high) // 2
        if lp.bound(np.where(np.arange(duals.size) <= lp.asked[middle], duals, 0.0)) > lp.dose_limit:
            high = middle
        else:
            low = middle + 1
    return high


def whole_molecules(certificate: Certificate) -> tuple[Floats, float]:
    """Whole releases within the cap, and the worst share of θ by which they fall short.

    Rounding up is enough where m − βσ is positive. Elsewhere one molecule more can lower the margin,
    so the plan is enlarged until it covers that.
    """
    lp, scale = certificate.lp, 1.0
    best, best_coverage = certificate.alpha, -np.inf
    for attempt in range(12):
        molecules = np.minimum(np.ceil(scale * certificate.alpha), np.floor(lp.cap))
        coverage = lp.coverage(lp.sure_margins(molecules))
        if coverage > best_coverage:
            best, best_coverage = molecules, coverage
        # At least one molecule more in the largest release, or the rounding would not change.
        scale *= 1 + min(max(1 - coverage, 1 / certificate.alpha.max()) * 1.5**attempt, 1.0)
        if coverage >= 1 - 1e-12 or scale * certificate.total > 2 * MAX_DOSE:
            break
    return best, 1 - best_coverage if best_coverage < 1 - 1e-12 else 0.0
