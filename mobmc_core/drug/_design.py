"""The ways to ask for a release plan."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from mobmc_core._validation import (
    ParameterError,
    checked_array,
    checked_choice,
    checked_count,
    checked_number,
)
from mobmc_core.channel import Channel
from mobmc_core.drug._delivery.path_statistics import Progress
from mobmc_core.drug._formulation import FormulationPlan, least_load
from mobmc_core.drug._kernel.program import MAX_RELEASES, Target, checked_program
from mobmc_core.drug._kinetics import LAWS, Kinetics
from mobmc_core.drug._lp.certificate import MAX_DOSE
from mobmc_core.drug._optimum import with_largest_beta
from mobmc_core.drug._plan import ReleasePlan, optimal_plan
from mobmc_core.drug._profiles import Profile, integrated_rate, released_fractions
from mobmc_core.drug._reliable import ReliablePlan, reliable_plan


def design_release(
    ch: Channel,
    duration: float = 86400,
    releases: int = 3000,
    target: Target = 1.0,
    beta: float = 1.0,
    checks_per_interval: int = 1,
    horizon: float | None = None,
    onset: float = 0.0,
    cap: float | None = None,
    release: str = "pulse",
    carriers: int = 1,
    clearance: float = 0.0,
) -> ReleasePlan:
    """The least total dose that keeps the absorption rate on target: the paper's release program.

    Minimises Σ α_i subject to Σ α_i · (m − βσ)(t_i, t − t_i) ≥ θ(t) at each check time t, and 0 ≤ α_i ≤ cap.
    m and σ are the mean and deviation of h. The plan's `lower_bound` proves its `total` least to within 1e-5.

    Args:
        ch: the channel. Its receiver must be absorbing.
        duration: the release period T, in s.
        releases: their number I, at most 100,000. They come every T_b = T/I, from t = 0.
        target: θ in molecules per second: a number, or a function of an array of times.
        beta: how many standard deviations the mean rate must lie above θ.
        checks_per_interval: K, at most 1000. Check times come every T_b/K, and number at most a million.
        horizon: T_Rx, the last check time, in s. By default the duration.
        onset: check times before this time, in s, ask for nothing. Nor do those where θ is 0.
        cap: the most molecules in one release, from all carriers together.
        release: "pulse" lets α_i go at t_i. "steady" lets it leave evenly during its interval, from the
            distance at t_i, so that h(r, τ) becomes [p(r, τ) − p(r, τ − T_b)]/T_b.
        carriers: M, at most 1e12. They start and move independently, and share each release equally.
            σ² becomes C + (σ² − C)/M, where C is the covariance that a moving receiver causes.
        clearance: λ in 1/s, which is ln 2 over the half-life. The body removes each carrier at this rate, with
            what it still holds. With q = exp(−λ·t_i), m becomes q·m, σ² becomes q·[σ² + (1 − q)·m²], and C q²·C.

    Raises:
        UnreachableTargetError: if no plan within the cap, and within 1e18 molecules, meets the target.
        ParameterError: for a bad argument.

    Examples:
        >>> import mobmc_core as mc
        >>> f"{mc.design_release(mc.Channel()).total:.4g}"
        '7.584e+06'
        >>> f"{mc.design_release(mc.Channel(), release='steady', carriers=10).total:.4g}"
        '4.147e+06'
    """
    checks = checks_per_interval, horizon, onset
    program = checked_program(
        _checked_ch(ch), duration, releases, target, beta, *checks, cap, release, carriers, clearance
    )
    try:
        return optimal_plan(program)
    except ParameterError as refusal:
        if refusal.parameter != "beta":
            raise
        raise with_largest_beta(program, refusal) from None


def design_reliable_release(
    ch: Channel,
    duration: float = 86400,
    releases: int = 3000,
    target: Target = 1.0,
    reliability: float = 0.95,
    seed: int = 0,
    *,
    checks_per_interval: int = 1,
    horizon: float | None = None,
    onset: float = 0.0,
    cap: float | None = None,
    progress: Progress | None = None,
    release: str = "pulse",
    carriers: int = 1,
    clearance: float = 0.0,
) -> ReliablePlan:
    """A plan with Pr{g(t) ≥ θ(t)} ≥ `reliability` at each check time t, along the carriers' whole paths.

    This is a heuristic, not an optimum. The plan is fitted to sampled paths, with a margin for the error of
    that sample, and validated on others. `reliability` lies between 0.5 and 0.999. `progress` is called often
    with the fraction done, and may raise to cancel. The other arguments, their units and the errors are those
    of `design_release`. With `clearance`, a reliability above the chance that a carrier is left rests on early
    releases, and is refused if those degrade.

    Examples:
        >>> import mobmc_core as mc
        >>> plan = mc.design_reliable_release(mc.Channel(), duration=600, releases=20, reliability=0.9)
        >>> plan.worst_reliability >= 0.9
        True
    """
    checks = checks_per_interval, horizon, onset
    program = checked_program(
        _checked_ch(ch), duration, releases, target, 0.0, *checks, cap, release, carriers, clearance
    )
    reliability = checked_number("reliability", reliability, at_least=0.5, at_most=0.999)
    return reliable_plan(program, reliability, checked_count("seed", seed, at_least=0), progress)


def design_formulation(
    channel: Channel,
    kinetics: str | Profile,
    duration: float = 86400,
    releases: int = 3000,
    target: Target = 1.0,
    beta: float = 1.0,
    carriers: int = 1,
    *,
    checks_per_interval: int = 1,
    horizon: float | None = None,
    onset: float = 0.0,
    parameters: Mapping[str, float] | None = None,
    clearance: float = 0.0,
) -> FormulationPlan:
    """The least load Q, in molecules, that meets the target when it leaves by the law F(t).

    α_i = Q·[F(t_i + T_b) − F(t_i)] is released steadily, and Q is the largest ratio, over the check times, of θ to
    the margin m − βσ that a load of one molecule gives. Q includes what is still inside at T, and what
    leaves after T is not counted on. The other arguments are those of `design_release`.

    Args:
        kinetics: the name of a law of `Kinetics`, whose best rate and exponent are then searched for; a law
            with a `release_time` ends at T. Or any function that gives the fraction released by each time
            in s, such as a `Kinetics` or a fit, which is only scaled.
        parameters: those of a named law that are given, and not searched for.

    Raises:
        UnreachableTargetError: if no load within 1e18 molecules meets the target.
        ParameterError: for a bad argument.

    Examples:
        >>> import mobmc_core as mc
        >>> plan = mc.design_formulation(mc.Channel(), "power_law", carriers=10)
        >>> f"{plan.load:.4g} molecules, n = {plan.kinetics.parameters['exponent']:.3f}"
        '5.076e+06 molecules, n = 1.207'
    """
    checks = checks_per_interval, horizon, onset
    program = checked_program(
        channel, duration, releases, target, beta, *checks, None, "steady", carriers, clearance
    )
    if callable(kinetics):
        if parameters:
            raise ParameterError("parameters", "go with the name of a law, not with a function")
        return least_load(program, kinetics, {})
    usual = dict.fromkeys(LAWS[checked_choice("kinetics", kinetics, LAWS)].parameters, 1.0)
    checked = Kinetics(kinetics, usual | dict(parameters or {})).parameters
    return least_load(program, kinetics, {key: checked[key] for key in parameters or ()})


def evaluate_release(
    channel: Channel,
    profile: ArrayLike | Profile,
    duration: float = 86400,
    releases: int | None = None,
    target: Target = 1.0,
    beta: float = 1.0,
    carriers: int = 1,
    *,
    load: float | None = None,
    release: str = "steady",
    checks_per_interval: int = 1,
    horizon: float | None = None,
    onset: float = 0.0,
    clearance: float = 0.0,
) -> ReleasePlan:
    """Your own plan as a `ReleasePlan`, to see what it delivers: g(t) = Σ α_i·h(r(t_i), t − t_i).

    Nothing is optimised, and the plan may miss the target. The other arguments are those of `design_release`.

    Args:
        profile: the molecules α_i of each interval; or a function of time in s that gives the release rate in
            1/s, such as a `Schedule`; or, with a `load`, one that gives the fraction F(t) released so far.
        releases: the number of intervals. By default that of the amounts, or 3000 for a function.
        load: the molecules in all carriers at the start. The result is then a `FormulationPlan`.

    Examples:
        >>> import mobmc_core as mc
        >>> law = mc.Kinetics("zero_order", {"release_time": 86400})
        >>> plan = mc.evaluate_release(mc.Channel(), law, load=5e6, carriers=10)
        >>> plan.meets_checks, round(plan.check_margin().value, 2)
        (False, -0.18)
    """
    if load is not None and not callable(profile):
        raise ParameterError("load", "goes with a law F(t), not with amounts that are already molecules")
    if load is None and isinstance(profile, Kinetics):
        raise ParameterError("load", "is needed with a law, which gives only the fraction released")
    checks = checks_per_interval, horizon, onset
    amounts = np.empty(0) if callable(profile) else checked_array("profile", profile, at_least=0.0)
    if not callable(profile) and (amounts.ndim > 1 or not 1 <= amounts.size <= MAX_RELEASES):
        raise ParameterError("profile", f"must list 1 to {MAX_RELEASES:,} amounts, not shape {amounts.shape}")
    releases = (amounts.size if amounts.ndim and amounts.size else 3000) if releases is None else releases
    program = checked_program(
        channel, duration, releases, target, beta, *checks, None, release, carriers, clearance
    )
    if callable(profile) and load is not None:
        load = checked_number("load", load, at_least=0.0, at_most=MAX_DOSE)
        alpha = load * released_fractions("profile", profile, program)
        return FormulationPlan(program, alpha, load=load, kinetics=profile)
    if callable(profile):
        amounts = integrated_rate("profile", profile, program)
    elif amounts.ndim and amounts.size != program.releases:
        raise ParameterError("profile", f"must hold {program.releases} releases, not {amounts.size}")
    alpha = np.full(program.releases, amounts)
    if alpha.sum() > MAX_DOSE:
        raise ParameterError("profile", f"must release at most {MAX_DOSE:g} molecules, not {alpha.sum():g}")
    return ReleasePlan(program, alpha)


def _checked_ch(channel: Channel) -> Channel:
    """Two functions call their channel `ch`, and callers may pass it by that name."""
    if not isinstance(channel, Channel):
        raise ParameterError("ch", f"must be a Channel, not {channel!r:.60}")
    return channel
