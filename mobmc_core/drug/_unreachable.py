"""Says why a target cannot be met, and which parameter would help."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from mobmc_core._validation import Floats, ParameterError
from mobmc_core.drug._clock import clock
from mobmc_core.drug._delivery.rates import rate_moments
from mobmc_core.drug._kernel.program import Program
from mobmc_core.drug._kernel.response import ReleaseResponse
from mobmc_core.drug._lp.certificate import MAX_DOSE

# Every β of two digits that a refusal may offer.
_DECADE = 90
_BETAS = np.array([0.0, *(float(f"{digits}e{power}") for power in range(-5, 3) for digits in range(10, 100))])


class UnreachableTargetError(ParameterError):
    """No plan meets the target.

    Attributes:
        parameter: the argument whose change would help most.
        reason: why, as the rest of a sentence that starts with that name.
        time: in s, a check time that cannot be met. For a cap, the time from which the target is out of reach.
        limit: for "beta" and "reliability", the largest value that works, to two digits. Otherwise None.

    Examples:
        >>> import mobmc_core as mc
        >>> try:
        ...     mc.design_release(mc.Channel(), cap=5000)
        ... except mc.UnreachableTargetError as refusal:
        ...     print(refusal.parameter, refusal.time)
        cap 28.8
    """

    def __init__(self, parameter: str, reason: str, time: float, limit: float | None = None) -> None:
        super().__init__(parameter, reason)
        self.args = (parameter, reason, time, limit)
        self.time, self.limit = time, limit


def with_cause_and_limit(
    refusal: ParameterError, program: Program, works: Callable[[Program], bool]
) -> ParameterError:
    """The refusal of a β, with what makes the rate so uncertain and the largest β that `works`. 0 must work."""
    spread, time = program.motion.start_spread, getattr(refusal, "time", program.duration)
    if program.clearance and works(replace(program, clearance=0.0)):
        cause = "Carriers are cleared too fast for it"
    elif spread and (
        spread > program.motion.step_spread(0.0, time)
        or works(replace(program, channel=replace(program.channel, start_spread=0.0)))
    ):
        cause = "The start is too uncertain for it"
    elif program.channel.flow and works(replace(program, channel=replace(program.channel, flow=0.0))):
        cause = "Too many carriers end up where the flow takes their molecules away"
    else:
        cause = "The carrier wanders too far for it"

    # A plan for one β serves every smaller one, so bisection finds the limit. It is seldom far below.
    low, high = 0, int(np.searchsorted(_BETAS, program.beta))
    while high - low > 1:
        middle = max((low + high) // 2, high - _DECADE)
        low, high = (middle, high) if works(replace(program, beta=float(_BETAS[middle]))) else (low, middle)
    limit = float(_BETAS[low])
    reason = f"{refusal.reason}. {cause}: the largest β that works is {limit:g}"
    if isinstance(refusal, UnreachableTargetError):
        return UnreachableTargetError(refusal.parameter, reason, refusal.time, limit)
    return ParameterError(refusal.parameter, reason)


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
    if channel.flow and (refusal := _washed_out(program, lags, needed, time)):
        return refusal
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
    elif program.beta > 0 and program.random:
        lowering = "later releases lower" if program.sure_releases else "even the first release can lower"
        parameter, reason = "beta", f"is too large: {lowering} the margin, and {outcome}"
    elif (present := float(response.presence(min(time, program.duration)))) < 1e-3:
        parameter = "clearance"
        reason = f"leaves a share of only {present:.1g} of the carriers, and earlier releases do not last: {outcome}"
    elif channel.degradation > 0:
        parameter, reason = "degradation", f"leaves too few molecules to reach the receiver: {outcome}"
    else:
        parameter, reason = "target", f"is too high for this channel: {outcome}"
    return UnreachableTargetError(parameter, reason, time)


def _washed_out(program: Program, lags: Floats, needed: float, time: float) -> UnreachableTargetError | None:
    """The refusal, if it is the flow that leaves less than a thousandfold margin over the `needed` rate."""
    channel, response = program.channel, program.response
    outcome = f"the check time {clock(time)} would need more than {MAX_DOSE:.0e} molecules"
    still = ReleaseResponse(replace(channel, flow=0.0), response.window)
    if response(response.start, lags).max() < 1e3 * needed <= still(still.start, lags).max():
        if time > program.duration + program.interval:
            reason = f"is too late: the flow has washed the last release away, so {outcome}"
            return UnreachableTargetError("horizon", reason, time)
        reason = f"carries the molecules away before they count: {outcome}. Lower it"
        if response.receiver.washout * (program.interval - response.window) > 1:
            reason += ", or release steadily or more often"
        return UnreachableTargetError("flow", reason, time)
    if channel.carrier_advection and response(response.start, lags).max() >= 1e3 * needed:
        unlimited, asked = np.ones(program.releases), np.array([time])
        if rate_moments(program, unlimited, asked).mean[0] < 1e3 * needed:
            reason = f"takes the carrier downstream, from where too few molecules come back: {outcome}"
            return UnreachableTargetError("carrier_advection", reason, time)
    return None


def beta_too_large_for_law(program: Program, check: int) -> UnreachableTargetError:
    """A formulation would meet the target with β = 0, and first fails at this check time."""
    time = float(program.check_times[check])
    reason = (
        f"is too large for this law: at {clock(time)}, β deviations exceed the mean rate, so no load meets "
        "the target. Lower it, or use more carriers"
    )
    return UnreachableTargetError("beta", reason, time)


def no_load_suffices(program: Program, fractions: Floats, check: int) -> UnreachableTargetError:
    """A formulation that releases these fractions of its load first fails at this check time, even with β = 0."""
    time = float(program.check_times[check])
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
        parameter = "beta" if program.beta and program.random else "onset"
    known = f"lies between {lower_bound:.6g} and {total:.6g}"
    if total == np.inf:
        known = f"is at least {lower_bound:.6g}"
    return ParameterError(
        parameter,
        f"leaves the program too ill-conditioned to certify: the least dose {known} molecules. Try a nearby value",
    )


def unreliable(
    program: Program, reliability: float, check: int, limit: float | None
) -> UnreachableTargetError:
    """This is the first check time that sampled carriers miss too often, even with the largest releases.

    `limit` is the largest reliability that those do reach, if it is one that can be asked for.
    """
    time = float(program.check_times[check])
    most = f"The largest reliability that works is {limit:g}" if limit else "Not even 0.5 is reached"
    if program.cap is not None:
        reason = (
            f"of {program.cap:g} molecules per release puts a reliability of {reliability:g} out of reach "
            f"from {clock(time)} on, even with every release at the cap. {most}"
        )
        return UnreachableTargetError("cap", reason, time)
    if (error := dose_too_large(program.at_rest(), program.demands, check)).parameter in ("onset", "horizon"):
        return error
    present = float(program.response.presence(min(time, program.duration)))
    if (all_cleared := (1 - present) ** program.carriers) > (1 - reliability) / 2:
        cause = (
            f"by then no carrier is left with a chance of {all_cleared:.2g}, and earlier releases do not last. "
            "Lower it, or use more carriers"
        )
    elif program.motion.start_spread > program.motion.step_spread(0.0, time):
        cause = "too many carriers start where their molecules do not count. Lower it, or use more carriers"
    else:
        cause = "too few of them arrive. Lower it" + ", or the degradation" * (
            program.channel.degradation > 0
        )
    reason = (
        f"of {reliability:g} was not reached at {clock(time)} by any plan tried within {MAX_DOSE:.0e} "
        f"molecules: {cause}. {most}"
    )
    return UnreachableTargetError("reliability", reason, time, limit)
