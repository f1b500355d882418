"""The headline for carriers that release by a law or by the user's own profile."""

import math
from contextlib import suppress

import numpy as np

import mobmc_core as mc
from mobmc_core.drug._kinetics import LAWS
from mobmc_web.results import Answer, Axis, Notice, Number, Plot, Remedy, Series
from mobmc_web.results.formatting import duration, percent, rounded, signed_percent
from mobmc_web.results.units import Amounts, amount
from mobmc_web.scenario import Scenario
from mobmc_web.topics.drug.plans import held_by, is_given, is_uncertain, optimum_of, plan_of
from mobmc_web.topics.drug.tables import Table, cut_notices

_ALL_BUT = 1e-3


def rival_of(scenario: Scenario) -> mc.ReleasePlan | None:
    """The best steady release of any shape, if there is one."""
    with suppress(mc.ParameterError):
        return optimum_of(scenario)
    return None


def law_in_words(law: mc.Kinetics) -> str:
    given = law.parameters
    parts = [f"empty after {duration(given['release_time'])}"] if "release_time" in given else []
    parts += [f"1/k_r = {duration(1 / given['release_rate'])}"] if "release_rate" in given else []
    parts += [f"n = {rounded(given['exponent'])}"] if "exponent" in given else []
    return ", ".join(parts)


def formulation_answer(scenario: Scenario, *, with_plot: bool = False) -> Answer:
    plan, rival, amounts = plan_of(scenario), rival_of(scenario), Amounts.of(scenario)
    load, given = held_by(plan), is_given(scenario)
    ratio = load / rival.total if rival and rival.total else math.nan
    label = "Your dose" if scenario["kinetics"] == "profile" else "Your load" if given else "Least load"
    left = f"{percent(plan.total / load)} of the load" if load else ""
    detail = "molecules" if amounts.unit else f"molecules, {_carried_by(plan)}"
    profile = Table.in_use(scenario, "profile")
    if profile and profile.is_cut:
        detail = _part_released(profile, load, amounts)
    numbers = (
        amount("load", label, load, detail, least=not given),
        Number(
            "over_optimum",
            "Against the best shape",
            ratio,
            "—" if math.isnan(ratio) else f"{rounded(ratio)}×",
            f"which takes {amounts.text(rival.total)}" if rival else "none meets the target",
            aside=given,
            kind="ratio",
        ),
        amount("total", "Released by T", plan.total, left, least=not given, aside=True),
    )
    answer = Answer(numbers=numbers, notices=_extrapolation(scenario))
    answer += _judged(scenario, plan, amounts) if given else Answer(_designed(plan, amounts))
    if profile:
        answer += _about_profile(scenario, profile, amounts)
    if not with_plot:
        return answer
    plots = [_plot(plan, rival)]
    if profile:
        plots.append(
            profile.plot("profile", "Your profile, as it was read", "Release rate", "Release period")
        )
    return answer + Answer(plots=tuple(plots))


def _part_released(profile: Table, load: float, amounts: Amounts) -> str:
    by_then = f"by T = {duration(profile.limit)}"
    whole = profile.molecules(0.0, profile.end)
    if load * (1 + 1e-6) < whole < math.inf:
        return f"{by_then}, of {amounts.phrase(whole)} in {duration(profile.end)}"
    return f"molecules {by_then}; the profile goes on"


def _about_profile(scenario: Scenario, profile: Table, amounts: Amounts) -> Answer:
    if cut := cut_notices(scenario, "profile"):
        sentence = f"Your profile is evaluated only up to T = {duration(profile.limit)}."
        return Answer(sentence, notices=cut)
    if not profile.rows.rates[-1] or profile.limit <= profile.end * (1 + 1e-9):
        return Answer()
    text = (
        f"The profile's last rate holds from {duration(profile.end)} until T = {duration(profile.limit)}, which "
        f"makes {amounts.phrase(profile.molecules(profile.end, profile.limit))} of your dose. To stop it "
        "sooner, end the file with a rate of 0."
    )
    return Answer(notices=(Notice(text),))


def _carried_by(plan: mc.ReleasePlan) -> str:
    return f"in {plan.carriers:,} carriers" if plan.carriers > 1 else "in one carrier"


def _designed(plan: mc.ReleasePlan, amounts: Amounts) -> str:
    if not plan.total:
        return "The target is 0 at every check time, so nothing need be loaded. See the onset and T_Rx under “Target”."
    assert isinstance(plan, mc.FormulationPlan) and isinstance(plan.kinetics, mc.Kinetics)
    return (
        f"With this safety margin, the least load for {duration(plan.horizon)} is "
        f"{amounts.phrase(plan.load, least=True)}, by this law: "
        f"{LAWS[plan.kinetics.name].label}, {law_in_words(plan.kinetics)}."
    )


def _judged(scenario: Scenario, plan: mc.ReleasePlan, amounts: Amounts) -> Answer:
    if not plan.target_at(plan.check_times).any():
        return Answer("The target is 0 at every check time. See the onset and T_Rx under “Target”.")
    margin, when = plan.check_margin()
    # The rule forgives a shortfall within the solver's tolerance, and so must the sign.
    text = signed_percent(round(max(margin, 0.0), 5) if plan.meets_checks else margin)
    detail = f"of the target, at {duration(when)}"
    number = Number("margin", "Margin at the worst check time", margin, text, detail, kind="percentage")
    needed = held_by(plan) / (1 + margin) if margin > -1 + 1e-9 else math.inf
    if plan.meets_checks:
        return Answer(
            f"Your plan satisfies the paper's rule, and {amounts.phrase(needed, least=True)} would do.",
            (number,),
        )
    less = (
        f", less {plan.beta:g} standard deviation{'s' * (plan.beta != 1)},"
        if plan.beta and is_uncertain(scenario)
        else ""
    )
    sentence = (
        f"Your plan falls short of the paper's rule, most of all at {duration(when)}: the mean rate{less} "
        "must reach the target at every check time."
    )
    if needed > scenario.parameters["load"].limits[1]:
        return Answer(f"{sentence} No multiple of it would satisfy the rule.", (number,))
    remedy = Remedy("Use the least load", {"load": None}) if scenario.applies("load") else None
    return Answer(
        f"{sentence} In this shape it takes {amounts.phrase(needed, least=True)}.", (number,), remedy=remedy
    )


def _extrapolation(scenario: Scenario) -> tuple[Notice, ...]:
    measured = scenario["measured_until"] if scenario.applies("measured_until") else None
    if measured is None or min(scenario["duration"], scenario["horizon"] or math.inf) <= measured * (
        1 + 1e-9
    ):
        return ()
    text = (
        f"The treatment runs past the last measurement, at {duration(measured)}. From there on the law is an "
        "extrapolation, and so is the load."
    )
    settings = {"duration": measured} | ({"horizon": None} if scenario["horizon"] else {})
    allowed = not scenario.merged(settings)[1] and scenario["onset"] < measured
    return (
        Notice(text, "warning", Remedy(f"End it at {duration(measured)}", settings) if allowed else None),
    )


def _plot(plan: mc.ReleasePlan, rival: mc.ReleasePlan | None) -> Plot:
    style = "linepoints" if plan.alpha.size <= 60 else "line"
    name = "This law" if isinstance(plan, mc.FormulationPlan) else "Your profile"
    series = [Series(name, plan.times, plan.alpha, "design", style, keep=True)]
    if rival:
        series.append(Series("Best shape", rival.times, rival.alpha, "uniform", "dash"))
    top = max(float(np.max(each.y)) for each in series)
    typical = min(float(np.asarray(each.y).mean()) for each in series)
    log = top > 20 * typical > 0
    span = (typical / 10, 2 * top) if log else (0.0, 1.08 * top)
    return Plot(
        "release",
        "Released in each interval",
        Axis.time("Release time t_i", plan.interval * plan.alpha.size),
        Axis("Molecules α_i", log=log, range=span if top else None, typical_amount=top),
        tuple(series),
        _note(plan, rival) + " The axis is logarithmic." * log,
    )


def _note(plan: mc.ReleasePlan, rival: mc.ReleasePlan | None) -> str:
    load, note = held_by(plan), "Where this plan lies above the best shape, drug is wasted."
    if rival and rival.total:
        note += f" It takes {rounded(load / rival.total)} times as much in all."
    if plan.total < (1 - _ALL_BUT) * load:
        note += f" By T, {percent(plan.total / load)} of the load has left."
    return note
