"""The OOK page's check: frames of random bits for the error rates, and paths for the efficiency."""

import numpy as np

import mobmc_core as mc
from mobmc_core._validation import Floats
from mobmc_web.results import Answer, Axis, Plot
from mobmc_web.scenario import Scenario
from mobmc_web.topics.common.estimates import Analytic, Share
from mobmc_web.topics.common.points import log_points, overlay, points, some_of
from mobmc_web.topics.common.sampled import Draw, SampledCheck, Tally, Totals, scenario_of
from mobmc_web.topics.common.verdict import Comparison, verdict
from mobmc_web.topics.common.workload import Workload
from mobmc_web.topics.ook import link_runs, particles
from mobmc_web.topics.ook.budget import BUDGETS
from mobmc_web.topics.ook.designs import delivery_of, designs_of, link_of, real_link
from mobmc_web.topics.ook.frame import frame
from mobmc_web.topics.ook.link_runs import REAL, Run, ber_points, errors, expected_ber, ladder, like
from mobmc_web.topics.ook.settings import FORM
from mobmc_web.work.kind import Data

# With this many errors, a 95% interval is narrower than ±5%.
ENOUGH_ERRORS = 2000
_EFFICIENCY_POINTS = 20
_EFFICIENCY_SECONDS = 8e-6
# The model behind the page's “really delivered”.
_DELIVERED = Run("poisson", isi=True, forgets=False)


class OokCheck(SampledCheck):
    form = FORM
    realisations = "frames"

    def workload(self, scenario: Scenario) -> Workload:
        return Workload.of(scenario, sum(_costs(link_of(scenario))), least_chunk=50)

    def is_complete(self, request: str, chunks: list[Data]) -> bool:
        scenario, totals = scenario_of(self.form, request), Totals(chunks)
        own = like(link_of(scenario))
        shown = (own.key("uniform"), own.key("best"), REAL.key("best"))
        is_automatic = scenario["samples"] is None and particles.errors(totals) is None
        return is_automatic and all(totals.events(key).max() >= ENOUGH_ERRORS for key in shown)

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
            analysed = {"uniform": uniform, "best": best, "delivered": delivery_of(scenario).independent}
            tally |= {name: link_runs.stored_ber(design) for name, design in analysed.items()}
        return tally

    def report(self, scenario: Scenario, totals: Totals, final: bool) -> Answer:
        link, times = link_of(scenario), _efficiency_times(scenario)
        own = like(link)
        efficient = Share(totals.events("efficient"), totals.count)
        chance = link.channel.absorption(times, link.sampling_time or link.interval).sf(scenario["psi"])
        like_for_like = [
            Comparison(
                "the uniform release's BER", errors(totals, "uniform", own), expected_ber(totals, "uniform")
            ),
            Comparison("the best release's BER", errors(totals, "best", own), expected_ber(totals, "best")),
            Comparison("Pr(p > ψ)", efficient, Analytic(chance)),
        ]
        if link != real_link(link):
            seen, expected = errors(totals, "best", _DELIVERED), expected_ber(totals, "delivered")
            like_for_like.append(Comparison("the BER really delivered", seen, expected))
        bit_points = (
            *ber_points("Uniform, simulated", totals, "uniform", own, "uniform"),
            *ber_points("Best, simulated", totals, "best", own, "simulation"),
            *ber_points("Best, real channel", totals, "best", REAL, "real"),
        )
        if (followed := particles.errors(totals)) is not None:
            shown = some_of(link.bits)
            seen = Share(followed.events[shown], followed.trials)
            bit_points += (*log_points("Best, particles", shown + 1, seen, "static"),)
        plots: tuple[Plot, ...] = (
            Plot("ber", "Error rate of each bit", Axis("Bit i"), Axis("BER", log=True), bit_points),
            overlay(frame(scenario).plot("efficiency"), points("Simulated", times, efficient)),
        )
        if _checks_budgets(link):
            budgets = Share(totals.events("budgets"), totals.count)
            like_for_like.append(
                Comparison("the worst BER against A", budgets, Analytic(totals.stored("budget ber")))
            )
            axes = Axis("Molecules a frame A", log=True), Axis("Worst BER", log=True)
            plots += (
                Plot(
                    "ber_budget",
                    "What more molecules buy",
                    *axes,
                    tuple(log_points("Simulated", BUDGETS, budgets)),
                ),
            )
        reflected = Comparison(
            "Pr(p > ψ)", Share(totals.events("efficient, reflected"), totals.count), Analytic(chance)
        )
        judged = verdict(
            like_for_like,
            link_runs.omissions(link, totals, "best", reflected),
            final=final,
            overall=link_runs.overall(totals, "best"),
        )
        rest = Answer(notices=particles.notices(totals), plots=plots)
        return (
            link_runs.real_numbers(totals, "best")
            + judged
            + link_runs.worst_bits(link, totals, "best")
            + rest
        )


def _runs_of_best(link: mc.OokLink) -> list[Run]:
    return [*ladder(link), *([] if link == real_link(link) else [_DELIVERED])]


def _costs(link: mc.OokLink) -> list[float]:
    """Seconds for one realisation of the frames, of the budgets and of the efficiency."""
    frames = sum(run.seconds(link) for run in [like(link), *_runs_of_best(link)])
    return [frames, _checks_budgets(link) * BUDGETS.size * like(link).seconds(link), _EFFICIENCY_SECONDS]


def _checks_budgets(link: mc.OokLink) -> bool:
    """With interference, each budget would cost as much as the whole check."""
    return not link.isi and link.objective == "worst"


def _send_budgets(scenario: Scenario, draw: Draw) -> Tally:
    """For each budget's best design, the errors in its worst bit."""
    link, seen, expected = link_of(scenario), [], []
    if not _checks_budgets(link):
        return {}
    for molecules, part in zip(BUDGETS, draw.split([1] * BUDGETS.size), strict=True):
        _, best = designs_of(scenario.changed({"molecules": molecules}))
        (wrong,) = link_runs.send(link, [("best", best, like(link))], part).values()
        seen.append(np.asarray(wrong)[best.ber.argmax()])
        expected.append(best.max_ber)
    return {"budgets": np.array(seen), "budget ber": np.array(expected)}


def _efficiency_times(scenario: Scenario) -> Floats:
    span = np.max(frame(scenario).plot("efficiency").series[0].x)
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
