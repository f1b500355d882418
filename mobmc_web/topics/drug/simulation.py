"""The drug page's simulation: the plan on screen, delivered by simulated carriers."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from scipy.special import ndtr

import mobmc_core as mc
from mobmc_core._validation import Floats
from mobmc_core.channel import bars_bouncing
from mobmc_core.drug import rate_bounds
from mobmc_core.simulation import law_error
from mobmc_core.simulation._surfaces.flowing import tabulated_age
from mobmc_core.simulation._swarms import MOST_WALKED
from mobmc_web.results import Answer, Axis, Plot, Series
from mobmc_web.results.formatting import duration
from mobmc_web.scenario import Scenario
from mobmc_web.topics.common.estimates import (
    Analytic,
    Bounds,
    Deviation,
    Estimate,
    Mean,
    Share,
    Widened,
)
from mobmc_web.topics.common.points import cut, number, points
from mobmc_web.topics.common.sampled import Draw, SampledJob, Tally, Totals
from mobmc_web.topics.common.verdict import Comparison, Omission, reflection, verdict, without_bounce
from mobmc_web.topics.common.workload import Workload
from mobmc_web.topics.drug.plans import free_options, plan_of
from mobmc_web.topics.drug.rates import period_times, rate_axis, window_times
from mobmc_web.topics.drug.settings import FORM
from mobmc_web.topics.drug.swarms import SwarmDeviation, allowances_of, rough_chance, tally_of

_PERIOD_POINTS = 24
_POINTS_PER_INTERVAL = 6
# The runs: their model, and whether they are the full one.
_RUNS = {"independent": ("independent", False), "path": ("path", False), "reflected": ("path", True)}
_THEOREM_3_ACCURACY = 0.005
_MOMENT_ACCURACY = 1e-3


def seconds_per_path(scenario: Scenario) -> float:
    """Each release costs a step and its terms, and a share of the overhead of a step for all paths at once."""
    steps, walked = scenario["releases"], min(scenario["carriers"], MOST_WALKED)
    if free_options(scenario)["release"] == "steady":
        steps, walked = max(2 * steps, min(16 * steps, 4000)), 2 * walked
    seconds = 3e-6 + steps * (1.5e-7 * walked + 2e-5 / _paths_at_once(scenario))
    return seconds + _seconds_in_flow(scenario, steps) * walked if scenario.channel.flow else seconds


def _seconds_in_flow(scenario: Scenario, steps: int) -> float:
    """What a flow adds for one carrier: steps in 3-D, and a table's value for each recent release at each time."""
    channel, step = scenario.channel, scenario["duration"] / steps
    farthest = channel.r0 + 4 * np.sqrt(2 * channel.d2 * scenario["duration"])
    recent = min(tabulated_age(channel, farthest) / step + 1, steps / 2)
    if free_options(scenario)["release"] == "steady":
        recent += 30  # The newest steps take two values of p each.
    return float(1.5e-7 * steps + 1.6e-5 * recent)


def full_motion(scenario: Scenario, comparisons: list[Comparison]) -> list[Omission]:
    """What sets the last run apart from the analysis, if anything does."""
    if free_options(scenario)["release"] == "pulse":
        return reflection(scenario.channel, comparisons)
    bounces = "" if bars_bouncing(scenario.channel) else ", and bounces off the receiver"
    explanation = (
        f"the simulated carrier moves on while it releases{bounces}. The formula holds it still for an interval, "
        "so more releases bring the two closer"
    )
    return [Omission("motion within an interval", explanation, comparisons)]


def deliver(
    plan: mc.ReleasePlan, times: Floats, draw: Draw, *, full: bool, model: str = "path"
) -> mc.SimulatedDelivery:
    """In the `full` run the carrier moves on while it releases, and bounces if it can."""
    reflect = full and not bars_bouncing(plan.channel)
    return mc.simulate_delivery(
        plan, times, draw.count, draw.seed, model=model, reflect=reflect, progress=draw.tick, hold=not full
    )


def on_the_line(mean: Floats, deviation: Floats, target: Floats, channel: mc.Channel) -> np.ndarray:
    """Where g hardly varies and equals θ, so that numerical error alone decides whether it is on target."""
    return np.maximum(deviation, np.abs(mean - target)) < (1e-4 + 2 * law_error(channel)) * target


def _paths_at_once(scenario: Scenario) -> int:
    return max(min(500, 5_000_000 // scenario["releases"]) // min(scenario["carriers"], MOST_WALKED), 50)


class DrugSimulation(SampledJob):
    form = FORM
    realisations = "carriers"

    def workload(self, scenario: Scenario) -> Workload:
        return Workload.of(
            scenario, len(_RUNS) * seconds_per_path(scenario), least_chunk=_paths_at_once(scenario)
        )

    def simulate(self, scenario: Scenario, draw: Draw) -> Tally:
        plan, times = plan_of(scenario), _times(scenario)
        analysis, *parts = draw.split([1 if draw.is_first else 0, 1, 1, 1])
        tally = _analyse(plan, times, scenario["seed"], analysis) if draw.is_first else {}
        for (name, (model, full)), part in zip(_RUNS.items(), parts, strict=True):
            tally |= tally_of(name, deliver(plan, times, part, full=full, model=model))
        return tally

    def report(self, scenario: Scenario, totals: Totals, final: bool) -> Answer:
        plan, times = plan_of(scenario), _times(scenario)
        bounds = totals.stored("floor"), totals.stored("ceiling")
        mean = {run: Mean(totals.moments(f"{run} rate"), bounds) for run in _RUNS}
        further = {run: allowances_of(totals, run, plan.channel, plan.target_at(times)) for run in _RUNS}
        deviation = {run: SwarmDeviation(mean[run].moments, bounds, further[run][0]) for run in _RUNS}
        success = {run: Share(totals.events(run), totals.count) for run in _RUNS}
        allowance, roughness = rough_chance(in_chance for _, in_chance in further.values())

        expected_mean, expected_deviation, theorem_3 = _independent_analysis(
            totals, plan.target_at(times), plan.channel
        )
        theorem_3 = replace(theorem_3, slack=np.add(theorem_3.slack, allowance))
        path_deviation, path_success = _path_analysis(totals, bounds, theorem_3)
        like_for_like = [
            Comparison("E{g} of independent releases", mean["independent"], expected_mean),
            Comparison("E{g} along one path", mean["path"], expected_mean),
            Comparison("the deviation of independent releases", deviation["independent"], expected_deviation),
            Comparison("the deviation along one path", deviation["path"], path_deviation),
            Comparison("Theorem 3's P_θ", success["independent"], theorem_3),
            Comparison("P_θ along one path", success["path"], path_success),
        ]
        correlation = Omission(
            "correlated releases",
            "Theorem 3 takes the releases as independent, but they all come from one path of the carrier",
            [
                Comparison("P_θ", success["path"], theorem_3),
                Comparison("the deviation of g", deviation["path"], expected_deviation),
            ],
        )
        estimates: dict[str, Mapping[str, Estimate]] = {
            "E{g}": mean,
            "the deviation of g": deviation,
            "P_θ": success,
        }
        bouncing = full_motion(
            scenario, [Comparison(name, runs["reflected"], runs["path"]) for name, runs in estimates.items()]
        )
        judged = verdict(like_for_like, [correlation, *bouncing], final=final) + without_bounce(plan.channel)
        deviations = [
            Series("Theorem 3", times, expected_deviation.value, "probability"),
            *_points(times, deviation),
        ]
        chances = {run: Widened(share, allowance, (0, 1)) for run, share in success.items()}
        plots = _plots(plan, _points(times, mean), _points(times, chances), deviations)
        return judged + roughness + _last_check(plan, success, allowance) + Answer(plots=plots)


def _times(scenario: Scenario) -> Floats:
    """Across the period, and then in the close-up."""
    return np.r_[
        period_times(plan_of(scenario), _PERIOD_POINTS), window_times(scenario, _POINTS_PER_INTERVAL)
    ]


def _analyse(plan: mc.ReleasePlan, times: Floats, seed: int, draw: Draw) -> Tally:
    """What the page computes, at the simulation's times."""
    sampling, convolving = draw.split([3, 1])
    sampling.tick(0.0)
    path = plan.path_statistics(times, paths=None, seed=seed, progress=sampling.tick)
    at_each_time = []
    for index, time in enumerate(times):
        convolving.tick(index / times.size)
        at_each_time.append((plan.success_probability(time), *_rate_bounds(plan, time)))
    theorem_3, floor, ceiling = np.transpose(at_each_time)
    return {
        "mean": plan.mean_rate(times),
        "deviation": plan.rate_std(times),
        "theorem 3": theorem_3,
        "path analysis": np.array([path.rate_std, path.rate_std_error, path.success_probability]),
        "analysed paths": np.array(path.paths),
        "floor": floor,
        "ceiling": ceiling,
    }


def _rate_bounds(plan: mc.ReleasePlan, time: float) -> Bounds:
    window = plan.interval if plan.release == "steady" else 0.0
    return rate_bounds(plan.channel, plan.times, plan.alpha, window, time, plan.clearance)


def _independent_analysis(
    totals: Totals, target: Floats, channel: mc.Channel
) -> tuple[Analytic, Analytic, Analytic]:
    """The mean of g, its deviation and P_θ."""
    mean, deviation = totals.stored("mean"), totals.stored("deviation")
    negligible, error = 1e-9 * mean.max(), law_error(channel)
    undecided = on_the_line(mean, deviation, target, channel)
    # The error in the simulators' own h shifts g, and so P_θ wherever θ lies within g's scatter.
    shifted = [
        ndtr((mean * (1 + side * error) - target) / np.maximum(deviation, 1e-9 * mean + 1e-200))
        for side in (-1, 1)
    ]
    accuracy = _THEOREM_3_ACCURACY + (shifted[1] - shifted[0]) / 2
    return (
        Analytic(mean, (_MOMENT_ACCURACY + error) * mean + negligible),
        Analytic(deviation, (_MOMENT_ACCURACY + error) * deviation + 1e-5 * mean + negligible),
        Analytic(totals.stored("theorem 3"), np.where(undecided, 1.0, accuracy)),
    )


def _path_analysis(totals: Totals, bounds: Bounds, theorem_3: Analytic) -> tuple[Estimate, Estimate]:
    """The deviation and P_θ along the carrier's path, which come from sampled paths of their own."""
    (deviation, error, success), paths = totals.stored("path analysis"), int(totals.stored("analysed paths"))
    variance, mean = deviation**2 * (paths - 1) / paths, totals.stored("mean")
    fourth = variance**2 + paths * (2 * deviation * error) ** 2
    moments = mc.Moments(paths, mean, variance, np.zeros(mean.size), fourth)
    return (
        Widened(Deviation(moments, bounds), _MOMENT_ACCURACY * mean + 1e-9 * mean.max()),
        Widened(Share(np.rint(success * paths), paths), theorem_3.slack),
    )


def _last_check(plan: mc.ReleasePlan, success: dict[str, Share], allowance: Floats) -> Answer:
    period = period_times(plan, _PERIOD_POINTS)
    last, when = period.size - 1, duration(period[-1])
    at_last = {run: Share(share.events[last], share.trials) for run, share in success.items()}
    numbers = (
        number(key, f"P_θ at {when}, {label}", Widened(at_last[run], allowance[last], (0, 1)))
        for key, label, run in (
            ("independent_success", "independent releases", "independent"),
            ("real_success", "full model", "reflected"),
        )
    )
    return Answer(numbers=tuple(numbers))


def _points(times: Floats, estimates: Mapping[str, Estimate]) -> list[Series]:
    return [
        points("Simulated, independent releases", times, estimates["independent"]),
        points("Simulated, full model", times, estimates["reflected"], "real"),
    ]


def _plots(
    plan: mc.ReleasePlan, rates: list[Series], chances: list[Series], deviations: list[Series]
) -> tuple[Plot, ...]:
    def plot(plot_id: str, title: str, y_axis: Axis, series: list[Series], part: slice) -> Plot:
        x_axis = Axis.time("Time t", plan.horizon)
        return Plot(plot_id, title, x_axis, y_axis, tuple(cut(one, part) for one in series))

    whole = np.s_[: period_times(plan, _PERIOD_POINTS).size]
    close_up = np.s_[whole.stop :]
    return (
        plot("rate", "Mean absorption rate", rate_axis("Rate g", plan), rates, whole),
        plot("rate_window", "Mean absorption rate, close up", rate_axis("Rate g", plan), rates, close_up),
        plot("success", "Chance of being on target", Axis("P_θ"), chances, whole),
        plot("success_window", "Chance of being on target, close up", Axis("P_θ"), chances, close_up),
        plot(
            "simulated_deviation",
            "Deviation of the rate at the check times",
            rate_axis("Deviation of g", plan),
            deviations,
            whole,
        ),
    )
