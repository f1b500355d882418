"""The margin of given releases over the whole period."""

from dataclasses import replace

import numpy as np

from mobmc_core._validation import Floats
from mobmc_core.drug._delivery.rates import first_release_rate
from mobmc_core.drug._kernel.assembly import RESOLUTIONS, build_matrix
from mobmc_core.drug._kernel.program import Program
from mobmc_core.drug._lp.certificate import MAX_DOSE
from mobmc_core.drug._lp.threads import one_blas_thread
from mobmc_core.drug._unreachable import dose_too_large

_SMALL_BLOCK = 4  # One product needs no long blocks, and short ones take less memory.


@one_blas_thread
def worst_margin(program: Program, alpha: Floats, points_per_check: int) -> tuple[float, float]:
    """The least margin/θ − 1 and its time, from the first check time that asks for something to the last."""
    if program.demands.size == 0:
        return 0.0, 0.0
    fine = replace(program, checks_per_interval=program.checks_per_interval * points_per_check)
    first = (np.flatnonzero(program.demands)[0] + 1) * points_per_check - 1
    times = fine.check_times[: program.demands.size * points_per_check]
    demands = fine.target_at(times)
    asked = first + np.flatnonzero(demands[first:])
    matrix, _ = build_matrix(fine, times.size, RESOLUTIONS[1], _SMALL_BLOCK)
    ratios = matrix.times(alpha[: matrix.columns])[asked] / demands[asked]
    return float(ratios.min() - 1), float(times[asked[ratios.argmin()]])


def least_constant_release(program: Program) -> float:
    """For a channel at rest, where equal releases deliver a sum of h over the last I intervals."""
    demands, checks, releases = program.demands, program.checks_per_interval, program.releases
    if demands.size == 0:
        return 0.0
    lags = (np.arange(-(-demands.size // checks) * checks, dtype=np.float64) + 1) * program.check_spacing
    h = first_release_rate(program, np.ones(1), lags).reshape(-1, checks)
    delivered, to_come = h.cumsum(axis=0), np.zeros(h.shape)
    to_come[:-1] = h[:0:-1].cumsum(axis=0)[::-1]
    # After the last release it is a difference of sums. The smaller pair loses fewer digits.
    delivered[releases:] = np.where(
        delivered[:-releases] < to_come[releases:],
        delivered[releases:] - delivered[:-releases],
        to_come[:-releases] - to_come[releases:],
    )
    needed = demands / np.maximum(delivered.ravel()[: demands.size], 1e-200)
    if needed.max() > MAX_DOSE:
        raise dose_too_large(program, demands, int(needed.argmax()))
    return float(needed.max())


def burst_cause(program: Program, alpha: Floats) -> str:
    demands, largest = program.demands, int(alpha.argmax())
    if demands.size == 0:
        return "target"
    first = np.flatnonzero(demands)[0]
    start, end = program.check_times[[first, demands.size - 1]]
    if (
        largest == 0
        and start < program.response.arrival_delay
        and first_release_rate(program, alpha, start) < 2 * demands[first]
    ):
        return "onset"
    lags = np.array([program.check_spacing, program.interval])
    mean, deviation = program.response.moments(np.array([min(end, program.duration)]), lags)
    at_first_check, at_interval_end = (mean - program.beta * deviation)[0] < 0
    if at_interval_end:
        return "beta"
    if end > program.duration + program.interval:
        return "horizon"
    return "checks_per_interval" if at_first_check else "target"
