"""The OOK page's simulation: frames of random bits for the error rates, and paths for the efficiency."""

import numpy as np

import mobmc_core as mc
from mobmc_core._validation import Floats
from mobmc_core.channel import bars_bouncing
from mobmc_core.ook import full_link
from mobmc_core.simulation import simulate_places
from mobmc_web.results import Answer, Axis, Plot
from mobmc_web.scenario import Scenario
from mobmc_web.topics.common.estimates import Analytic, Rate, Share, cdf_error
from mobmc_web.topics.common.points import log_points, overlay, points
from mobmc_web.topics.common.sampled import Draw, SampledJob, Tally, Totals, scenario_of
from mobmc_web.topics.common.verdict import Comparison
from mobmc_web.topics.common.workload import Workload, sums_series
from mobmc_web.topics.ook import link_runs, particles
from mobmc_web.topics.ook.bit_errors import Computed, compared, counted, law_slack, stored_design
from mobmc_web.topics.ook.budget import BUDGETS
from mobmc_web.topics.ook.designs import designs_of, full_rates_of, link_of
from mobmc_web.topics.ook.frame import frame
from mobmc_web.topics.ook.link_runs import FULL_AS_ANALYSED, FULL_WITH_BOUNCING, Run, ladder, like
from mobmc_web.topics.ook.link_verdict import Trial, stored_motion
from mobmc_web.topics.ook.rates import NAMES
from mobmc_web.topics.ook.settings import FORM
from mobmc_web.work.kind import Data

# With this many errors, a 95% interval is narrower than ±5%.
ENOUGH_ERRORS = 2000
_EFFICIENCY_POINTS = 20
_EFFICIENCY_SECONDS = 8e-6


class OokSimulation(SampledJob):
    form = FORM
    realisations = "frames"

    def workload(self, scenario: Scenario) -> Workload:
        return Workload.of(scenario, sum(_costs(link_of(scenario))), least_chunk=50)

    def is_complete(self, request: str, chunks: list[Data]) -> bool:
        scenario, totals = scenario_of(self.form, request), Totals(chunks)
        own = like(link_of(scenario))
        shown = (
            own.errors(totals, "uniform"),
            own.errors(totals, "best"),
            FULL_WITH_BOUNCING.errors(totals, "best"),
        )
        is_automatic = scenario["samples"] is None and particles.errors(totals) is None
        return is_automatic and all(each.wrong.max() >= ENOUGH_ERRORS for each in shown)

    def simulate(self, scenario: Scenario, draw: Draw) -> Tally:
        link, (uniform, best) = link_of(scenario), designs_of(scenario)
        draw.tick(0.0)
        costs = _costs(link)
        frames, budgets, paths, followed = draw.split([*costs, sum(costs) * particles.are_followed(scenario)])
        orders = [("uniform", uniform, like(link)), *(("best", best, run) for run in _runs_of_best(link))]
        tally = (
            link_runs.send(link, orders, frames)
            | _send_budgets(scenario, budgets)
            | _count_efficient(scenario, paths)
            | particles.send(scenario, followed, self.workload(scenario).samples)
        )
        if draw.is_first:
            analysed = {"uniform": uniform, "best": best, "delivered": full_rates_of(scenario).independent}
            tally |= {name: stored_design(design, link.channel) for name, design in analysed.items()}
            tally |= stored_motion(full_rates_of(scenario))
        return tally

    def report(self, scenario: Scenario, totals: Totals, final: bool) -> Answer:
        link, times = link_of(scenario), _efficiency_times(scenario)
        own, trial = like(link), Trial(link, totals, "best")
        efficient = Share(totals.events("efficient"), totals.count)
        chance = Analytic(
            link.channel.absorption(times, link.sampling_time or link.interval).sf(scenario["psi"]),
            cdf_error(link.channel),
        )
        uniform = own.errors(totals, "uniform")
        like_for_like = [
            *compared(uniform, Computed(*totals.stored("uniform")), "the uniform release's"),
            *compared(trial.errors(own), trial.predicted, "the best release's"),
            Comparison("Pr(p > ψ)", efficient, chance),
        ]
        if link != full_link(link):
            delivered = Computed(*totals.stored("delivered"))
            like_for_like += compared(trial.errors(FULL_AS_ANALYSED), delivered, "the full model's")
        bit_points = [
            *uniform.points("Uniform, simulated", "uniform"),
            *trial.errors(own).points("Best, simulated", "simulation"),
            *trial.errors(FULL_WITH_BOUNCING).points(f"Best, simulated, {trial.full_name}", "real"),
        ]
        if followed := particles.errors(totals):
            bit_points += followed.points("Best, particles", "static")
        plots = [
            Plot("ber", "Error rate of each bit", Axis("Bit i"), Axis("BER", log=True), tuple(bit_points)),
            overlay(frame(scenario).plot("efficiency"), points("Simulated", times, efficient)),
        ]
        if _simulates_budgets(link):
            like_for_like.append(budgets := _budget_comparison(link, totals))
            axes = Axis("Molecules per frame A", log=True), Axis(NAMES[link.objective], log=True)
            series = tuple(log_points("Simulated", BUDGETS, budgets.simulated))
            plots.append(Plot("ber_budget", "What more molecules buy", *axes, series))
        reflected = Comparison(
            "Pr(p > ψ)", Share(totals.events("efficient, reflected"), totals.count), chance
        )
        obstacle = particles.obstacle(scenario, totals) if trial.motion_matters else None
        judged = trial.verdict(like_for_like, obstacle, final=final, reflected=[reflected])
        return trial.full_rates() + judged + trial.own_rates() + Answer(plots=tuple(plots))


def _runs_of_best(link: mc.OokLink) -> list[Run]:
    return [*ladder(link), *([] if link == full_link(link) else [FULL_AS_ANALYSED])]


def _costs(link: mc.OokLink) -> list[float]:
    """Seconds for one realisation of the frames, of the budgets and of the efficiency."""
    frames = sum(run.seconds(link) for run in [like(link), *_runs_of_best(link)])
    efficiency = 2.5e-5 * (1 + link.channel.peclet**0.5) if sums_series(link.channel) else _EFFICIENCY_SECONDS
    return [frames, _simulates_budgets(link) * BUDGETS.size * like(link).seconds(link), efficiency]


def _simulates_budgets(link: mc.OokLink) -> bool:
    """With interference, each budget would cost as much as the whole simulation."""
    return not link.isi


def _send_budgets(scenario: Scenario, draw: Draw) -> Tally:
    """The errors of each budget's best design, and its error rates."""
    link, seen, expected = link_of(scenario), [], []
    if not _simulates_budgets(link):
        return {}
    for molecules, part in zip(BUDGETS, draw.split([1] * BUDGETS.size), strict=True):
        _, best = designs_of(scenario.changed({"molecules": molecules}))
        (sent,) = link_runs.send(link, [("best", best, like(link))], part).values()
        seen.append(sent)
        expected.append([best.ber, law_slack(best, link.channel)])
    return {"budgets": np.array(seen), "budget ber": np.array(expected if draw.is_first else [])}


def _budget_comparison(link: mc.OokLink, totals: Totals) -> Comparison:
    seen, (ber, slack) = counted(totals.events("budgets")), totals.stored("budget ber").swapaxes(0, 1)
    if link.objective == "mean":
        return Comparison("the mean BER against A", seen.mean, Analytic(ber.mean(axis=1), slack.mean(axis=1)))
    worst = Rate(seen.wrong[np.arange(BUDGETS.size), ber.argmax(axis=1)], seen.frames)
    return Comparison("the worst BER against A", worst, Analytic(ber.max(axis=1), slack.max(axis=1)))


def _efficiency_times(scenario: Scenario) -> Floats:
    span = np.max(frame(scenario).plot("efficiency").series[0].x)
    return span * np.linspace(0, 1, _EFFICIENCY_POINTS + 1)[1:] ** 2


def _count_efficient(scenario: Scenario, draw: Draw) -> Tally:
    link, times = link_of(scenario), _efficiency_times(scenario)
    tally: Tally = {}
    for key, reflect in (("efficient", False), ("efficient, reflected", not bars_bouncing(link.channel))):
        if tally and not reflect:
            tally[key] = tally["efficient"]
            continue
        distances, angles = simulate_places(link.channel, times, draw.count, draw.seed, reflect)
        shares = link.channel.absorption_at(distances, link.sampling_time or link.interval, angles)
        tally[key] = np.count_nonzero(shares > scenario["psi"], axis=0)
        draw.tick(0.5)
    return tally
