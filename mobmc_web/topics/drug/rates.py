"""What a drug plan delivers: the absorption rate and the chance of being on target."""

from dataclasses import replace

import numpy as np

import mobmc_core as mc
from mobmc_core._validation import Floats
from mobmc_web.results import Answer, Axis, Plot, Series
from mobmc_web.results.formatting import duration, rounded
from mobmc_web.scenario import Scenario
from mobmc_web.topics.common.remedies import moves
from mobmc_web.topics.common.topic import section
from mobmc_web.topics.drug.chance import Z95, along_paths, estimate
from mobmc_web.topics.drug.plans import baselines_of, plan_of

_WINDOW_INTERVALS = 3
SUCCESS_POINTS = 20
_PROBABILITY = Axis("On target, P_θ", range=(-0.02, 1.02))


def period_times(plan: mc.ReleasePlan, most: int) -> Floats:
    """Up to `most` check times across the period. All end an interval, so that the curve has no sawtooth."""
    checks = plan.check_times
    phase = checks / plan.interval
    ends = checks[np.abs(phase - np.round(phase)) < 1e-6]
    chosen = ends if ends.size else checks if checks.size else np.array([plan.horizon])
    return chosen[np.unique(np.linspace(0, chosen.size - 1, most).round().astype(int))]


def window_times(scenario: Scenario, per_interval: int = 12) -> Floats:
    """Times in a few intervals at the close-up's position, denser just after each release."""
    plan = plan_of(scenario)
    intervals = max(round(plan.horizon / plan.interval), 1)
    count = min(_WINDOW_INTERVALS, intervals)
    first = min(round(scenario["window"] * intervals), intervals - count)
    phases = np.linspace(0, 1, per_interval + 1)[1:] ** 2
    return (plan.interval * (first + np.arange(count)[:, None] + phases)).ravel()


@section(plots_only=True)
def rates(scenario: Scenario) -> Answer:
    plan = plan_of(scenario)
    times = period_times(plan, 120)
    series = _rate_series(scenario, times)
    tallest, wanted = np.max(np.asarray(series[0].high)), np.max(series[1].y)
    log = bool(tallest > 30 * wanted > 0)
    plot = Plot(
        "rate",
        "Absorption rate at the check times",
        _period_axis(plan),
        _g_axis(plan, series, log),
        series,
        "Each point ends an interval, just before the next release." if plan.release == "pulse" else "",
    )
    return Answer(plots=(plot,))


@section(plots_only=True)
def window(scenario: Scenario) -> Answer:
    plan, times = plan_of(scenario), window_times(scenario)
    start = plan.interval * np.floor(times[0] / plan.interval)
    unit = Axis.time("Time t", min(times[-1] - start, 7200 * 3))
    axis = replace(unit, range=(start, times[-1]))
    series = _rate_series(scenario, window_times(scenario, 40))
    first = round(start / plan.interval) + 1
    where = f"From {duration(start)}" + (f", release {first:,}." if first <= plan.alpha.size else ".")
    return Answer(
        plots=(
            Plot(
                "rate_window",
                "Absorption rate, close up",
                axis,
                _g_axis(plan, series, plan.release == "pulse"),
                series,
                where,
            ),
            Plot(
                "success_window",
                "Chance of being on target, close up",
                axis,
                _PROBABILITY,
                _success_series(plan, window_times(scenario, 9)),
                "The bounds hold at the check times only." if plan.cantelli_bound else "",
            ),
        )
    )


def _follows_path(scenario: Scenario) -> bool:
    return bool(scenario["shared_path"]) or scenario["ceiling"] is not None


@section(applies=_follows_path)
def success(scenario: Scenario) -> Answer:
    """Along the carrier's path, where the releases are correlated."""
    plan = plan_of(scenario)
    times, close_up = period_times(plan, SUCCESS_POINTS), window_times(scenario)
    found = along_paths(plan, (*times, *close_up), scenario["ceiling"], scenario["seed"])
    whole, near = np.s_[: times.size], np.s_[times.size :]

    def chance(part: slice) -> tuple[Series]:
        value, margin = found.success_probability[part], Z95 * found.success_error[part]
        low, high = np.maximum(value - margin, 0), np.minimum(value + margin, 1)
        return (
            Series(
                "Along the carrier's path, 95% interval", found.times[part], value, "real", low=low, high=high
            ),
        )

    worst = int(found.success_probability[whole].argmin())
    share = estimate(
        "share_on_target",
        "Share of the period on target",
        found.share_on_target,
        found.share_error,
        found.paths,
    )
    numbers = [
        estimate(
            "path_success",
            "Least chance of being on target",
            found.success_probability[worst],
            found.success_error[worst],
            found.paths,
        ),
        replace(share, aside=True, is_repeat=True),
    ]
    if found.ceiling_probability is not None and found.ceiling_error is not None:
        label = "Chance of ever exceeding the ceiling"
        numbers.append(
            estimate(
                "ceiling_probability", label, found.ceiling_probability, found.ceiling_error, found.paths
            )
        )
    deviation, margin = found.rate_std[whole], Z95 * found.rate_std_error[whole]
    deviations = Plot(
        "deviation",
        "Deviation of the rate at the check times",
        _period_axis(plan),
        rate_axis("Deviation of g", plan),
        (
            Series(
                "Along the carrier's path, 95% interval", times, deviation, "real",
                low=np.maximum(deviation - margin, 0), high=deviation + margin,
            ),
            Series("Independent (Theorem 3)", times, plan.rate_std(times), "probability"),
            Series("The paper's upper bound", times, plan.rate_std(times, "bound"), "reference", "dot"),
        ),
    )  # fmt: skip
    overlays = (
        replace(_success_plot(plan, chance(whole)), title=""),
        replace(_success_plot(plan, chance(near)), id="success_window", title=""),
    )
    return Answer(numbers=tuple(numbers), plots=(*overlays, deviations))


@section(plots_only=True)
def theorem_3(scenario: Scenario) -> Answer:
    plan = plan_of(scenario)
    plot = _success_plot(plan, _success_series(plan, period_times(plan, SUCCESS_POINTS)))
    note = (
        "Theorem 3 takes the releases as independent. For correlated ones, see “Follow the carrier's path” under "
        "“Model”."
    )
    return Answer(plots=(replace(plot, note="" if _follows_path(scenario) else note),))


def _success_plot(plan: mc.ReleasePlan, series: tuple[Series, ...]) -> Plot:
    return Plot(
        "success", "Chance of being on target at the check times", _period_axis(plan), _PROBABILITY, series
    )


def rate_axis(label: str, plan: mc.ReleasePlan) -> Axis:
    """The target chooses the prefix, so that all rates of a page have one unit."""
    return Axis(label, "1/s", typical_amount=float(plan.target_at(plan.check_times).max(initial=0)) or 1.0)


def _period_axis(plan: mc.ReleasePlan) -> Axis:
    return replace(Axis.time("Time t", plan.horizon), range=(0.0, plan.horizon))


def _g_axis(plan: mc.ReleasePlan, series: tuple[Series, ...], log: bool) -> Axis:
    top = max(np.max(np.asarray(series[0].high)), *(np.max(each.y) for each in series))
    wanted = np.max(series[1].y)
    span = (min(wanted or top, top) / 10, 1.5 * top) if log else (0.0, 1.08 * top)
    axis = rate_axis("Rate g", plan)
    return replace(axis, log=log, range=span) if top else axis


def _rate_series(scenario: Scenario, times: Floats) -> tuple[Series, ...]:
    """The mean with its band, the target, and then whatever else there is to compare."""
    plan, baselines = plan_of(scenario), baselines_of(scenario)
    mean, deviation = plan.mean_rate(times), plan.rate_std(times, "bound")
    fine = np.linspace(times[0], times[-1], 600)
    low = np.maximum(mean - deviation, 0)
    series = [
        Series(
            "Mean ± a bound on its deviation", times, mean, "cir", low=low, high=mean + deviation, keep=True
        ),
        Series("Target θ", fine, plan.target_at(fine), "reference", "dash"),
    ]
    if baselines and (moves(plan.channel) or plan.clearance):
        series.append(
            Series(
                "Mean, with the plan for a still carrier",
                times,
                baselines[1].mean_rate(times),
                "static",
                "dot",
            )
        )
    if scenario["ceiling"] is not None and scenario["ceiling"] < 3 * (mean + deviation).max():
        series.append(Series("Toxic ceiling", times[[0, -1]], scenario["ceiling"], "design", "dash"))
    return tuple(series)


def _success_series(plan: mc.ReleasePlan, times: Floats) -> tuple[Series, ...]:
    style = "line" if times.size > 1 else "points"
    series = [Series("Theorem 3", times, plan.success_probability(times), "probability", style, keep=True)]
    for name, bound, style in (
        ("Cantelli", plan.cantelli_bound, "dash"),
        ("Chebyshev", plan.chebyshev_bound, "dot"),
    ):
        if bound:
            series.append(
                Series(f"{name} bound, {rounded(bound, 2)}", times[[0, -1]], bound, "reference", style)
            )
    return tuple(series)
