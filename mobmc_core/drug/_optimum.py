"""Hands the release program to the solver, and turns a failure into a message."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from mobmc_core._validation import Floats, ParameterError
from mobmc_core.drug._kernel.assembly import RESOLUTIONS, build_matrix
from mobmc_core.drug._kernel.program import Program
from mobmc_core.drug._lp.certificate import GAP, MAX_DOSE, Certificate, LinearProgram
from mobmc_core.drug._lp.solver import Matrices, certify, failing_checks
from mobmc_core.drug._unreachable import cap_too_low, dose_too_large, uncertified, with_cause_and_limit


def solve(program: Program, demands: Floats, tick: Callable[[], None] = lambda: None) -> Certificate:
    """The optimum for `demands` at the first check times, the last of them positive. `tick` is called often."""
    matrices = _matrices(program)
    certificate = certify(matrices, demands, program.cap or np.inf, tick)
    if certificate.unreachable:
        lp, duals = certificate.lp, certificate.duals
        if program.cap is None or LinearProgram(lp.matrix, lp.error, demands, np.inf).bound(duals) > MAX_DOSE:
            raise dose_too_large(program, demands, int(np.argmax(duals * demands)))
        raise cap_too_low(program, *failing_checks(matrices, certificate, tick))
    if certificate.gap > GAP:
        raise uncertified(program, certificate.lower_bound, certificate.total)
    return certificate


def with_largest_beta(program: Program, refusal: ParameterError) -> ParameterError:
    """The `refusal` of this β, with the largest of two digits that has a plan. Or the fault that β = 0 has too."""

    def works(other: Program) -> bool:
        return certify(_matrices(other), other.demands, other.cap or np.inf, lambda: None).gap <= GAP

    try:
        solve(replace(program, beta=0.0), program.demands)
    except ParameterError as deeper:
        return deeper
    return with_cause_and_limit(refusal, program, works)


def _matrices(program: Program) -> Matrices:
    return [partial(build_matrix, program, resolution=resolution) for resolution in RESOLUTIONS]
