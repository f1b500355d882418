"""The drug page's headline: the least dose, its plan, and the baselines."""

from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

import mobmc_core as mc
from mobmc_core._validation import Floats
from mobmc_web.results import Answer, Axis, Number, Plot, Series
from mobmc_web.results.formatting import count, duration, percent, rounded
from mobmc_web.scenario import Scenario
from mobmc_web.topics.common.topic import section
from mobmc_web.topics.common.validity import contact_notices

_PROGRAM_KEYS = ("duration", "releases", "beta", "checks_per_interval", "horizon", "onset", "cap")
_AS_GOOD_AS_NONE = 1e-3


def target_of(scenario: Scenario) -> Any:
    shape, rate = scenario["target_shape"], scenario["target"]
    if shape == "ramp":
        return mc.Ramp(rate, scenario["target_end"], scenario["horizon"] or scenario["duration"])
    if shape == "daily":
        return mc.DailyCycle(rate, scenario["target_swing"], scenario["target_peak"])
    if shape == "schedule" and scenario.schedule is None:
        raise mc.ParameterError("target_shape", "is “From a file”, but there is no schedule yet. Upload one")
    return scenario.schedule if shape == "schedule" else rate


def program_of(scenario: Scenario) -> dict[str, Any]:
    """The arguments of `design_release`, but for the channel."""
    return {key: scenario[key] for key in _PROGRAM_KEYS} | {"target": target_of(scenario)}


def plan_of(scenario: Scenario) -> mc.ReleasePlan:
    return _plan(scenario.channel, **program_of(scenario))


def baselines_of(scenario: Scenario) -> tuple[mc.ReleasePlan, mc.ReleasePlan] | None:
    """The constant plan and the one that ignores motion, in the moving channel. None if neither exists."""
    plan, channel = plan_of(scenario), scenario.channel
    # Neither depends on D_Tx or β, so the two main sliders need not solve them again.
    still = replace(channel, d_tx=0.0, d_rx=0.0, d_x=channel.d1)
    try:
        constant, static = _releases_at_rest(still, **program_of(scenario) | {"beta": 0.0, "cap": None})
    except mc.UnreachableTargetError:
        return None
    return plan.evaluate(constant), plan.evaluate(static)


@section()
def headline(scenario: Scenario) -> Answer:
    plan, baselines = plan_of(scenario), baselines_of(scenario)
    constant = baselines[0].total if baselines else np.nan
    saving = 1 - plan.total / constant if constant > 0 else np.nan
    peak = int(plan.alpha.argmax())
    numbers = (
        Number(
            "total",
            "Total dose",
            plan.total,
            count(plan.total),
            "molecules, least by the paper's rule",
        ),
        Number(
            "saving",
            "Against a constant release",
            saving,
            _comparison(saving, "less"),
            f"which takes {count(constant)}" if baselines else "which cannot meet the target",
        ),
        Number(
            "largest_release",
            "Largest release",
            plan.alpha[peak],
            count(plan.alpha[peak]),
            f"at {duration(plan.times[peak])}; one every {duration(plan.interval)}",
        ),
        Number(
            "rounding_cost",
            "Rounding to whole molecules",
            plan.rounding_cost,
            f"+{plan.rounding_cost:,.0f}",
            f"{percent(plan.rounding_cost / plan.total)} of the dose" if plan.total else "",
            aside=True,
        ),
    )
    notices = contact_notices(plan.channel, plan.times[-1])
    return Answer(_sentence(plan, saving), numbers, notices, (_release_plot(plan, baselines),))


@lru_cache(maxsize=8)
def _plan(channel: mc.Channel, **program: Any) -> mc.ReleasePlan:
    return mc.design_release(channel, **program)


@lru_cache(maxsize=16)
def _releases_at_rest(still: mc.Channel, **program: Any) -> tuple[Floats, Floats]:
    plan = mc.design_release(still, **program)
    return plan.constant_baseline().alpha, plan.alpha


def _comparison(saving: float, less: str) -> str:
    if np.isnan(saving):
        return "—"
    if abs(saving) < 5e-4:
        return "the same"
    if saving <= -1:
        return f"{rounded(1 - saving)}×"
    return f"{percent(abs(saving))} {less if saving > 0 else 'more'}"


def _sentence(plan: mc.ReleasePlan, saving: float) -> str:
    if not plan.total:
        return (
            "No check asks for anything, so nothing need be released. See the onset and T_Rx under “Target”."
        )
    dose = f"{count(plan.total)} molecules satisfy the paper's rule for {duration(plan.horizon)}"
    if saving >= 5e-4:
        return f"{dose}, {_comparison(saving, 'fewer')} than a constant release."
    if saving <= -5e-4:
        return f"{dose}. The constant release is smaller only because it ignores the drift."
    return f"{dose}."


def _release_plot(plan: mc.ReleasePlan, baselines: tuple[mc.ReleasePlan, mc.ReleasePlan] | None) -> Plot:
    style = "linepoints" if plan.alpha.size <= 60 else "line"
    series = [Series("Least dose", plan.times, plan.alpha, "design", style, keep=True)]
    if baselines:
        series += [
            Series("Constant release", plan.times, baselines[0].alpha, "uniform", "dash"),
            Series("Plan that ignores motion", plan.times, baselines[1].alpha, "static", "dot"),
        ]
    # A burst would flatten everything else on a linear axis.
    log = plan.burst_ratio > 20
    top = (2 if log else 1.08) * max(np.max(each.y) for each in series)
    floor = min(_typical_release(each.alpha) for each in (plan, *(baselines or ()))) / 10 if log else 0.0
    return Plot(
        "release",
        "Molecules in each release",
        Axis.time("Release time t_i", plan.interval * plan.alpha.size),
        Axis("Molecules α_i", log=log, range=(floor, top) if top else None),
        tuple(series),
        _plot_note(plan, log),
    )


def _typical_release(alpha: Floats) -> float:
    return float(np.median(alpha[alpha >= _AS_GOOD_AS_NONE * alpha.mean()]))


def _plot_note(plan: mc.ReleasePlan, log: bool) -> str:
    if not plan.total:
        return ""
    gap = max(1 - (plan.lower_bound or 0.0) / plan.total, 1e-12)
    note = f"By a dual bound, no plan saves more than {rounded(gap, 1)} of this dose."
    if (plan.alpha < _AS_GOOD_AS_NONE * plan.alpha.mean()).any():
        note += " Where a release is 0, the others meet the target more cheaply without it."
    return note + (" The axis is logarithmic." if log else "")
