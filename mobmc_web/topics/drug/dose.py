"""The drug page's headline: the least dose and its plan, or the answer for a law or a profile."""

import numpy as np

import mobmc_core as mc
from mobmc_core._validation import Floats
from mobmc_web.results import Answer, Axis, Number, Plot, Series
from mobmc_web.results.formatting import duration, percent, rounded, signed_percent
from mobmc_web.results.units import Amounts, amount
from mobmc_web.scenario import Scenario
from mobmc_web.topics.common.topic import section
from mobmc_web.topics.drug.formulation import formulation_answer
from mobmc_web.topics.drug.plans import baselines_of, is_free, plan_of

_AS_GOOD_AS_NONE = 1e-3
_THE_SAME = 5e-4


def _numbers(scenario: Scenario) -> Answer:
    if not is_free(scenario):
        return formulation_answer(scenario)
    plan, baselines, amounts = plan_of(scenario), baselines_of(scenario), Amounts.of(scenario)
    constant = baselines[0].total if baselines else np.nan
    saving = 1 - plan.total / constant if constant > 0 else np.nan
    peak = int(plan.alpha.argmax())
    numbers = (
        amount("total", "Total dose", plan.total, f"molecules, over {duration(plan.horizon)}"),
        Number(
            "saving",
            "Saving on a constant release",
            saving,
            signed_percent(0.0 if abs(saving) < _THE_SAME else saving, plus=""),
            _constant_release(constant, saving, amounts),
            kind="percentage",
        ),
        amount(
            "largest_release",
            "Largest release",
            plan.alpha[peak],
            f"at {duration(plan.times[peak])}; one every {duration(plan.interval)}",
            aside=True,
        ),
        amount(
            "rounding_cost",
            "Added by rounding",
            plan.rounding_cost,
            f"{percent(plan.rounding_cost / plan.total)} of the dose" if plan.total else "",
            aside=True,
        ),
    )
    return Answer(_sentence(plan, saving, amounts), numbers)


@section(brief=_numbers)
def headline(scenario: Scenario) -> Answer:
    if not is_free(scenario):
        return formulation_answer(scenario, with_plot=True)
    plot = _release_plot(plan_of(scenario), baselines_of(scenario))
    return _numbers(scenario) + Answer(plots=(plot,))


@section(on_request=True, applies=is_free)
def proof(scenario: Scenario) -> Answer:
    plan = plan_of(scenario)
    if not plan.lower_bound:
        return Answer()
    gap = max(1 - plan.lower_bound / plan.total, 1e-12)
    detail = f"the dose exceeds it by a relative {rounded(gap, 1)}"
    return Answer(numbers=(amount("lower_bound", "Proven lower bound", plan.lower_bound, detail),))


def _constant_release(total: float, saving: float, amounts: Amounts) -> str:
    if np.isnan(total):
        return "which cannot meet the target"
    if saving <= -_THE_SAME:
        return f"{rounded(1 - saving)} times the {amounts.text(total)} that it takes"
    return f"which takes {amounts.text(total)}"


def _sentence(plan: mc.ReleasePlan, saving: float, amounts: Amounts) -> str:
    if not plan.total:
        return "The target is 0 at every check time, so the dose is 0. See the onset and T_Rx under “Target”."
    dose = f"With this safety margin, the least dose for {duration(plan.horizon)} is {amounts.phrase(plan.total)}."
    if saving <= -_THE_SAME:
        ignored = "the motion and the clearance" if plan.clearance else "the motion"
        return f"{dose} The constant release is smaller only because it ignores {ignored}."
    return dose


def _release_plot(plan: mc.ReleasePlan, baselines: tuple[mc.ReleasePlan, mc.ReleasePlan] | None) -> Plot:
    style = "linepoints" if plan.alpha.size <= 60 else "line"
    series = [Series("Least dose", plan.times, plan.alpha, "design", style, keep=True)]
    if baselines:
        series += [
            Series("Constant release", plan.times, baselines[0].alpha, "uniform", "dash"),
            Series("Plan for a still carrier", plan.times, baselines[1].alpha, "static", "dot"),
        ]
    # A burst would flatten everything else on a linear axis.
    log = plan.burst_ratio > 20
    top = (2 if log else 1.08) * max(np.max(each.y) for each in series)
    floor = min(_typical_release(each.alpha) for each in (plan, *(baselines or ()))) / 10 if log else 0.0
    return Plot(
        "release",
        "The plan: molecules in each release"
        if plan.release == "pulse"
        else "The plan: released in each interval",
        Axis.time("Release time t_i", plan.interval * plan.alpha.size),
        Axis("Molecules α_i", log=log, range=(floor, top) if top else None, typical_amount=top),
        tuple(series),
        _plot_note(plan, log),
    )


def _typical_release(alpha: Floats) -> float:
    return float(np.median(alpha[alpha >= _AS_GOOD_AS_NONE * alpha.mean()]))


def _plot_note(plan: mc.ReleasePlan, log: bool) -> str:
    if not plan.total:
        return ""
    notes = ["The axis is logarithmic."] * log
    if (plan.alpha < _AS_GOOD_AS_NONE * plan.alpha.mean()).any():
        notes.insert(0, "Where a release is 0, the others meet the target more cheaply without it.")
    return " ".join(notes)
