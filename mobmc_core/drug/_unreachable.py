"""Says why a target cannot be met, and which parameter would help."""

from dataclasses import replace

import numpy as np

from mobmc_core._validation import Floats, ParameterError
from mobmc_core.drug._clock import clock
from mobmc_core.drug._delivery.rates import rate_moments
from mobmc_core.drug._kernel.program import Program
from mobmc_core.drug._kernel.response import ReleaseResponse
from mobmc_core.drug._lp.certificate import MAX_DOSE


class UnreachableTargetError(ParameterError):
    """No plan meets the target.

    Attributes:
        parameter: the argument whose change would help most.
        reason: why, as the rest of a sentence that starts with that name.
        time: in s, a check time that cannot be met. For a cap, the time from which the target is out of reach.

    Examples:
        >>> import mobmc_core as mc
        >>> try:
        ...     mc.design_release(mc.Channel(), cap=5000)
        ... except mc.UnreachableTargetError as refusal:
        ...     print(refusal.parameter, refusal.time)
        cap 28.8
    """

    def __init__(self, parameter: str, reason: str, time: float) -> None:
        super().__init__(parameter, reason)
        self.args = (parameter, reason, time)
        self.time = time


def cap_too_low(program: Program, earliest: int, latest: int) -> UnreachableTargetError:
    """The first check time that the cap puts out of reach lies between these two."""
    low, high = program.check_times[[earliest, latest]]
    start = clock(high) if earliest == latest else f"a time between {clock(low)} and {clock(high)}"
    return UnreachableTargetError(
        "cap",
        f"of {program.cap:g} molecules per release makes the target unreachable from {start} on. Raise the cap",
        float(high),
    )


def dose_too_large(program: Program, demands: Floats, check: int) -> UnreachableTargetError:
    """The program needs more than MAX_DOSE, and this check time weighs most in the proof."""
    channel, time = program.channel, float(program.check_times[check])
    lags = time - program.release_times[: program.releases_before(np.array(time))]
    response = program.response
    at_rest = ReleaseResponse(replace(channel, degradation=0.0), response.window)(response.start, lags)
    needed = demands[check] / MAX_DOSE
    # A cause is blamed once it leaves less than a thousandfold margin for the others.
    lost = response(response.start, lags).max() < 1e3 * needed
    outcome = f"the check time {clock(time)} would need more than {MAX_DOSE:.0e} molecules"
    if at_rest.max() < 1e3 * needed and time < response.arrival_delay:
        parameter = "onset"
        reason = f"is too early: molecules take about {clock(response.arrival_delay)} to arrive, so {outcome}"
    elif at_rest.max() < 1e3 * needed:
        parameter, reason = "target", f"is too high for this channel: {outcome}"
    elif lost and time > program.duration + program.interval:
        parameter, reason = (
            "horizon",
            f"is too late: the molecules degrade after the last release, so {outcome}",
        )
    elif lost:
        parameter = "degradation"
        reason = f"destroys the molecules before they count: {outcome}. Lower it"
        if channel.degradation * (program.interval - response.window) > 1:
            reason += ", or release more often"
    elif program.beta > 0 and program.motion.moves:
        parameter = "beta"
        reason = f"is too large for a carrier that wanders this far: later releases lower the margin, and {outcome}"
    elif channel.degradation > 0:
        parameter, reason = "degradation", f"leaves too few molecules to reach the receiver: {outcome}"
    else:
        parameter, reason = "target", f"is too high for this channel: {outcome}"
    return UnreachableTargetError(parameter, reason, time)


def no_load_suffices(program: Program, fractions: Floats, check: int) -> UnreachableTargetError:
    """A formulation that releases these fractions of its load first fails at this check time."""
    time = float(program.check_times[check])
    mean = rate_moments(program, fractions, np.array([time])).mean[0]
    if mean * MAX_DOSE > program.demands[check] and program.beta and program.motion.moves:
        reason = (
            f"is too large for this law: at {clock(time)}, β deviations exceed the mean rate, so no load meets "
            "the target. Lower it, or use more carriers"
        )
        return UnreachableTargetError("beta", reason, time)
    unlimited = np.full(program.releases, MAX_DOSE / program.releases)
    if rate_moments(program, unlimited, np.array([time])).mean[0] < 1e3 * program.demands[check]:
        return dose_too_large(replace(program, beta=0.0), program.demands, check)
    reason = f"releases too little for the check time {clock(time)}, which would need over {MAX_DOSE:.0e} molecules"
    return UnreachableTargetError("kinetics", reason, time)


def uncertified(program: Program, lower_bound: float, total: float) -> ParameterError:
    """Neither an optimum nor its absence was proved. `total` is infinite if no plan was found."""
    channel = program.channel
    if program.response.exact_degradation < channel.degradation:
        parameter = "degradation"
    elif program.cap and total == np.inf:
        parameter = "cap"
    else:
        parameter = "beta" if program.beta and program.motion.moves else "onset"
    known = f"lies between {lower_bound:.6g} and {total:.6g}"
    if total == np.inf:
        known = f"is at least {lower_bound:.6g}"
    return ParameterError(
        parameter,
        f"leaves the program too ill-conditioned to certify: the least dose {known} molecules. Try a nearby value",
    )


def unreliable(program: Program, reliability: float, check: int) -> UnreachableTargetError:
    """This is the first check time that sampled carriers miss too often, even with the largest releases."""
    time = float(program.check_times[check])
    if program.cap is not None:
        reason = (
            f"of {program.cap:g} molecules per release puts a reliability of {reliability:g} out of reach "
            f"from {clock(time)} on, even with every release at the cap"
        )
        return UnreachableTargetError("cap", reason, time)
    if (error := dose_too_large(program.at_rest(), program.demands, check)).parameter in ("onset", "horizon"):
        return error
    reason = (
        f"of {reliability:g} was not reached at {clock(time)} by any plan tried within {MAX_DOSE:.0e} "
        "molecules: too few of them arrive. Lower it"
        + (", or the degradation" * (program.channel.degradation > 0))
    )
    return UnreachableTargetError("reliability", reason, time)
