"""Hands the release program to the solver, and turns a failure into a message."""

from collections.abc import Callable
from functools import partial

import numpy as np

from mobmc_core._validation import Floats
from mobmc_core.drug._kernel.assembly import RESOLUTIONS, build_matrix
from mobmc_core.drug._kernel.program import Program
from mobmc_core.drug._lp.certificate import GAP, MAX_DOSE, Certificate, LinearProgram
from mobmc_core.drug._lp.solver import certify, failing_checks
from mobmc_core.drug._unreachable import cap_too_low, dose_too_large, uncertified


def solve(program: Program, demands: Floats, tick: Callable[[], None] = lambda: None) -> Certificate:
    """The optimum for `demands` at the first check times, the last of them positive. `tick` is called often."""
    matrices = [partial(build_matrix, program, resolution=resolution) for resolution in RESOLUTIONS]
    certificate = certify(matrices, demands, program.cap or np.inf, tick)
    if certificate.unreachable:
        lp, duals = certificate.lp, certificate.duals
        if program.cap is None or LinearProgram(lp.matrix, lp.error, demands, np.inf).bound(duals) > MAX_DOSE:
            raise dose_too_large(program, demands, int(np.argmax(duals * demands)))
        raise cap_too_low(program, *failing_checks(matrices, certificate, tick))
    if certificate.gap > GAP:
        raise uncertified(program, certificate.lower_bound, certificate.total)
    return certificate
