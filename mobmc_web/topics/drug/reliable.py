"""A release plan designed for a reliability, beside the plan that Chebyshev's bound would need."""

from dataclasses import replace

import numpy as np

import mobmc_core as mc
from mobmc_web.results import Answer, Axis, Notice, Plot, Series
from mobmc_web.results.formatting import percent, rounded
from mobmc_web.results.units import amount
from mobmc_web.scenario import Scenario
from mobmc_web.topics.common.estimates import Share, Widened
from mobmc_web.topics.common.points import points, some_of
from mobmc_web.topics.common.sampled import Draw, SampledJob, Tally, Totals
from mobmc_web.topics.common.verdict import Comparison, verdict, without_bounce
from mobmc_web.topics.common.workload import AFTER_DESIGN, Workload
from mobmc_web.topics.drug.chance import estimate
from mobmc_web.topics.drug.plans import free_options, is_free, target_of
from mobmc_web.topics.drug.settings import FORM
from mobmc_web.topics.drug.simulation import deliver, full_motion, on_the_line, seconds_per_path
from mobmc_web.topics.drug.swarms import allowances_of, rough_chance, tally_of

MOST_CHECKS = 300_000
_SETTINGS = (
    "duration",
    "releases",
    "reliability",
    "seed",
    "checks_per_interval",
    "horizon",
    "onset",
    "carriers",
    "clearance",
)
# A validation this far below the wanted reliability is more than sampling error at thousands of check times.
_TOLERATED_ERRORS = 4


class ReliableDesign(SampledJob):
    form = FORM
    realisations = "simulated paths"

    def workload(self, scenario: Scenario) -> Workload:
        periods = (scenario["horizon"] or scenario["duration"]) / scenario["duration"]
        checks = round(periods * scenario["releases"] * scenario["checks_per_interval"])
        if checks > MOST_CHECKS:
            raise mc.InputError(
                f"A design for a reliability is limited to {MOST_CHECKS:,} check times, and this one has "
                f"{checks:,}. Take fewer releases, or fewer check times per interval."
            )
        return Workload.of(scenario, 2 * seconds_per_path(scenario), AFTER_DESIGN, chunks=1)

    def simulate(self, scenario: Scenario, draw: Draw) -> Tally:
        designing, free, reflected = draw.split([6, 1, 1])
        settings = {key: scenario[key] for key in _SETTINGS} | free_options(scenario)
        plan = mc.design_reliable_release(
            scenario.channel, target=target_of(scenario), progress=designing.tick, **settings
        )
        asked = np.flatnonzero(plan.target_at(plan.check_times))
        if not asked.size:
            raise mc.InputError("The target is 0 at every check time, so there is nothing to design.")
        times = plan.check_times[asked[some_of(asked.size)]]
        targets = plan.target_at(times)
        tally: Tally = {
            "release times": plan.times,
            "alpha": plan.alpha,
            "chebyshev": np.empty(0) if plan.chebyshev_plan is None else plan.chebyshev_plan.alpha,
            "check times": plan.check_times[asked],
            "validated": plan.validated_reliability[asked],
            "validation paths": np.array(plan.validation_paths),
            "targets": targets,
        }
        for name, part in (("free", free), ("reflected", reflected)):
            run = deliver(plan, times, part, full=name == "reflected")
            tally |= tally_of(name, run)
            tally[f"{name} undecided"] = on_the_line(run.rate.mean, run.rate.std, targets, plan.channel)
        return tally

    def report(self, scenario: Scenario, totals: Totals, final: bool) -> Answer:
        validated, paths = totals.stored("validated"), int(totals.stored("validation paths"))
        free, reflected = (Share(totals.events(name), totals.count) for name in ("free", "reflected"))
        stated = Share(np.rint(validated[some_of(validated.size)] * paths), paths)
        allowance, roughness = rough_chance(
            allowances_of(totals, name, scenario.channel, totals.stored("targets"))[1]
            for name in ("free", "reflected")
        )
        slack = totals.stored("free undecided") + allowance
        if free_options(scenario)["release"] == "steady":
            # To be safe, the design releases from where the carrier is at the end of each interval. This run
            # releases from where it starts, and so may do better.
            slack = np.maximum(slack, free.value - stated.value)
        motion = full_motion(scenario, [Comparison("P_θ", reflected, free)])
        judged = verdict(
            [Comparison("the validated reliability", free, Widened(stated, slack))], motion, final=final
        )
        judged += without_bounce(scenario.channel) + roughness
        # The simulation's card asks its questions of the page's plan, and can rightly answer otherwise.
        effect = motion[0].name if motion else "the full model"
        questions = {
            "real_agrees": f"Is this plan's reliability the same with {effect}?",
            "agrees": "Does a simulation confirm this plan's reliability?",
        }
        numbers = tuple(replace(each, label=questions.get(each.key, each.label)) for each in judged.numbers)
        plots = (
            _release_plot(totals),
            _success_plot(scenario, totals, Widened(reflected, allowance, (0, 1))),
        )
        return _result(scenario, totals) + Answer(notices=judged.notices, numbers=numbers, plots=plots)


def _result(scenario: Scenario, totals: Totals) -> Answer:
    wanted, paths = scenario["reliability"], int(totals.stored("validation paths"))
    total, chebyshev = float(totals.stored("alpha").sum()), totals.stored("chebyshev")
    worst, error = float(totals.stored("validated").min()), np.sqrt(wanted * (1 - wanted) / paths)
    # The words name no amount, since they are stored and the unit is chosen when they are shown.
    sentence = (
        f"The plan designed for {100 * wanted:.4g}% meets the target with a probability of "
        f"{min(worst, 0.999):.1%} or more at each check time."
    )
    least = estimate("worst_reliability", "Least reliability", worst, error, paths)
    numbers = [
        amount("total", f"Dose for {100 * wanted:.4g}%", total),
        replace(least, text=f"{worst:.1%}", detail=f"{least.detail} that it was not fitted to"),
    ]
    notices = [Notice("The plan is fitted to sampled paths by a heuristic. A smaller dose may do.")]
    if not is_free(scenario):
        notices.append(
            Notice("This plan is a steady release of any shape. It does not follow the chosen law.")
        )
    if chebyshev.size:
        needed = float(chebyshev.sum())
        sentence += f" Chebyshev's bound would need {rounded(needed / total)} times the dose."
        saving = (
            f"this plan saves {percent(1 - total / needed)}" if total < needed else "this plan saves nothing"
        )
        numbers.append(amount("chebyshev_total", "Dose by Chebyshev's bound", needed, saving))
    else:
        notices.append(Notice("No plan meets the margin that Chebyshev's bound would need."))
    if worst < wanted - _TOLERATED_ERRORS * error:
        text = f"On new paths the plan falls short of the wanted {100 * wanted:.4g}% by more than sampling error."
        notices.append(Notice(text, "warning"))
    return Answer(sentence, tuple(numbers), tuple(notices))


def _release_plot(totals: Totals) -> Plot:
    times, alpha, chebyshev = (totals.stored(key) for key in ("release times", "alpha", "chebyshev"))
    style = "line" if times.size > 1 else "points"
    series = [Series("Designed for the reliability", times, alpha, "design", style)]
    if chebyshev.size:
        series.append(Series("By Chebyshev's bound", times, chebyshev, "uniform", style))
    bursts = chebyshev.max(initial=0) > 30 * alpha.max()
    top = float(chebyshev.max(initial=alpha.max()))
    y_axis = Axis("Molecules α_i", log=bool(bursts), typical_amount=top)
    return Plot(
        "reliable_release", "Molecules in each release", Axis.time("Time", times[-1]), y_axis, tuple(series)
    )


def _success_plot(scenario: Scenario, totals: Totals, reflected: Widened) -> Plot:
    times = totals.stored("check times")
    series = (
        Series("On new paths", times, totals.stored("validated"), "probability"),
        Series("Wanted", times[[0, -1]], scenario["reliability"], "reference", "dash"),
        points("Simulated, full model", times[some_of(times.size)], reflected, "real"),
    )
    title = "Chance of being on target at each check time"
    return Plot("reliable_success", title, Axis.time("Time", times[-1]), Axis("P_θ"), series)
