"""The OOK page's check: frames of random bits for the error rates, and paths for the efficiency."""

from dataclasses import replace

import numpy as np

import mobmc_core as mc
from mobmc_core._validation import Floats
from mobmc_web.results import Answer, Axis, Plot
from mobmc_web.scenario import Scenario
from mobmc_web.topics.common.estimates import Analytic, Share
from mobmc_web.topics.common.points import log_points, overlay, points
from mobmc_web.topics.common.sampled import Draw, SampledCheck, Tally, Totals, scenario_of
from mobmc_web.topics.common.verdict import Comparison, verdict
from mobmc_web.topics.common.workload import Workload
from mobmc_web.topics.ook import answers, link_runs
from mobmc_web.topics.ook.answers import designs_of, link_of
from mobmc_web.topics.ook.link_runs import REAL, Run, ber_points, errors, expected_ber, ladder, like
from mobmc_web.topics.ook.settings import FORM
from mobmc_web.work.kind import Data

# With this many errors, a 95% interval is narrower than ±5%.
ENOUGH_ERRORS = 2000
_BUDGETS = np.geomspace(1e2, 1e7, 11)
_EFFICIENCY_POINTS = 20
_EFFICIENCY_SECONDS = 8e-6
# The model behind the page's “really delivered”.
_DELIVERED = Run("poisson", isi=True)


class OokCheck(SampledCheck):
    form = FORM
    realisations = "frames"

    def workload(self, scenario: Scenario) -> Workload:
        return Workload.of(scenario, sum(_costs(link_of(scenario))), least_chunk=50)

    def is_complete(self, request: str, chunks: list[Data]) -> bool:
        scenario, totals = scenario_of(self.form, request), Totals(chunks)
        own = like(link_of(scenario))
        shown = (own.key("uniform"), own.key("best"), REAL.key("best"))
        return scenario["samples"] is None and all(totals.events(key).max() >= ENOUGH_ERRORS for key in shown)

    def simulate(self, scenario: Scenario, draw: Draw) -> Tally:
        link, (uniform, best) = link_of(scenario), designs_of(scenario)
        draw.tick(0.0)
        frames, budgets, paths = draw.split(_costs(link))
        orders = [("uniform", uniform, like(link)), *(("best", best, run) for run in _runs_of_best(link))]
        tally = (
            link_runs.send(link, orders, frames)
            | _send_budgets(scenario, budgets)
            | _count_efficient(scenario, paths)
        )
        if draw.is_first:
            delivered = replace(link, counting="poisson", isi=True).evaluate(best.alpha, best.threshold)
            analysed = {"uniform": uniform, "best": best, "delivered": delivered}
            tally |= {name: link_runs.stored_ber(design) for name, design in analysed.items()}
        return tally

    def report(self, scenario: Scenario, totals: Totals, final: bool) -> Answer:
        link, times = link_of(scenario), _efficiency_times(scenario)
        own = like(link)
        budgets, efficient = (Share(totals.events(key), totals.count) for key in ("budgets", "efficient"))
        chance = link.channel.absorption(times, link.sampling_time or link.interval).sf(scenario["psi"])
        like_for_like = [
            Comparison(
                "the uniform release's BER", errors(totals, "uniform", own), expected_ber(totals, "uniform")
            ),
            Comparison("the best release's BER", errors(totals, "best", own), expected_ber(totals, "best")),
            Comparison("the worst BER against A", budgets, Analytic(totals.stored("budget ber"))),
            Comparison("Pr(p > ψ)", efficient, Analytic(chance)),
        ]
        if own != _DELIVERED:
            seen, expected = errors(totals, "best", _DELIVERED), expected_ber(totals, "delivered")
            like_for_like.append(Comparison("the BER really delivered", seen, expected))
        bit_points = (
            *ber_points("Uniform, simulated", totals, "uniform", own, "uniform"),
            *ber_points("Best, simulated", totals, "best", own, "simulation"),
            *ber_points("Best, real channel", totals, "best", REAL, "real"),
        )
        plots = (
            Plot("ber", "Error rate of each bit", Axis("Bit i"), Axis("BER", log=True), bit_points),
            Plot(
                "ber_budget",
                "What more molecules buy",
                Axis("Molecules a frame A", log=True),
                Axis("Worst BER", log=True),
                tuple(log_points("Simulated", _BUDGETS, budgets)),
            ),
            overlay(answers.frame(scenario).plot("efficiency"), points("Simulated", times, efficient)),
        )
        reflected = Comparison(
            "Pr(p > ψ)", Share(totals.events("efficient, reflected"), totals.count), Analytic(chance)
        )
        judged = verdict(like_for_like, link_runs.omissions(link, totals, "best", reflected), final=final)
        return judged + link_runs.worst_bits(link, totals, "best") + Answer(plots=plots)


def _runs_of_best(link: mc.OokLink) -> list[Run]:
    return list(dict.fromkeys([*ladder(link), _DELIVERED]))


def _costs(link: mc.OokLink) -> list[float]:
    """Seconds for one realisation of the frames, of the budgets and of the efficiency."""
    frames = sum(run.seconds(link) for run in [like(link), *_runs_of_best(link)])
    return [frames, _BUDGETS.size * Run(link.counting, isi=False).seconds(link), _EFFICIENCY_SECONDS]


def _send_budgets(scenario: Scenario, draw: Draw) -> Tally:
    """For each budget's best design, without interference as on the page: the errors in its worst bit."""
    link, seen, expected = replace(link_of(scenario), isi=False), [], []
    for molecules, part in zip(_BUDGETS, draw.split([1] * _BUDGETS.size), strict=True):
        _, best = designs_of(scenario.changed({"molecules": molecules, "isi": False}))
        (wrong,) = link_runs.send(link, [("best", best, like(link))], part).values()
        seen.append(np.asarray(wrong)[best.ber.argmax()])
        expected.append(best.max_ber)
    return {"budgets": np.array(seen), "budget ber": np.array(expected)}


def _efficiency_times(scenario: Scenario) -> Floats:
    span = np.max(answers.frame(scenario).plot("efficiency").series[0].x)
    return span * np.linspace(0, 1, _EFFICIENCY_POINTS + 1)[1:] ** 2


def _count_efficient(scenario: Scenario, draw: Draw) -> Tally:
    link, times = link_of(scenario), _efficiency_times(scenario)
    tally: Tally = {}
    for key, reflect in (("efficient", False), ("efficient, reflected", True)):
        distances = mc.simulate_distances(link.channel, times, draw.count, draw.seed, reflect)
        shares = link.channel.absorption_at(distances, link.sampling_time or link.interval)
        tally[key] = np.count_nonzero(shares > scenario["psi"], axis=0)
        draw.tick(0.5)
    return tally
