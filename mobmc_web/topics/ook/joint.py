"""The OOK threshold and release chosen together, beside the page's two-step design, with both simulated."""

import numpy as np

from mobmc_web.results import Answer, Axis, Notice, Number, Plot, Series
from mobmc_web.results.formatting import rounded
from mobmc_web.scenario import Scenario
from mobmc_web.topics.common.points import number
from mobmc_web.topics.common.sampled import Draw, SampledCheck, Tally, Totals
from mobmc_web.topics.common.verdict import Comparison, verdict
from mobmc_web.topics.common.workload import AFTER_DESIGN, Workload
from mobmc_web.topics.ook import link_runs
from mobmc_web.topics.ook.designs import delivery_of, designs_of, link_of
from mobmc_web.topics.ook.link_runs import REAL, ber_points, errors, expected_ber, ladder, like
from mobmc_web.topics.ook.settings import FORM


class JointDesign(SampledCheck):
    form = FORM
    realisations = "frames"

    def workload(self, scenario: Scenario) -> Workload:
        link = link_of(scenario)
        return Workload.of(
            scenario, sum(run.seconds(link) for run in [*ladder(link), REAL]), AFTER_DESIGN, chunks=1
        )

    def simulate(self, scenario: Scenario, draw: Draw) -> Tally:
        link = link_of(scenario)
        designing, sending = draw.split([1 if link.isi else 0.05, 1])
        _, stepwise = designs_of(scenario.changed({"design": "sequential"}))
        joint = link.best_design(scenario["molecules"], designing.tick)
        orders = [("stepwise", stepwise, REAL), *(("joint", joint, run) for run in ladder(link))]
        tally = link_runs.send(link, orders, sending) | {"converged": np.array(joint.converged)}
        for name, design in (("stepwise", stepwise), ("joint", joint)):
            tally[name] = link_runs.stored_ber(design)
            tally |= {f"{name} alpha": design.alpha, f"{name} threshold": np.array(design.threshold)}
        return tally

    def report(self, scenario: Scenario, totals: Totals, final: bool) -> Answer:
        link = link_of(scenario)
        joint, stepwise = expected_ber(totals, "joint"), expected_ber(totals, "stepwise")
        worst, before = float(joint.value.max()), float(stepwise.value.max())
        threshold = float(totals.stored("joint threshold"))
        sentence = f"With threshold and release chosen one by one, it gives {rounded(before)}."
        numbers = (
            Number(
                "joint_ber", "Worst BER, together", worst, rounded(worst), f"{rounded(before)} one by one"
            ),
            Number(
                "threshold",
                "Threshold ξ",
                threshold,
                rounded(threshold, 4),
                f"{rounded(float(totals.stored('stepwise threshold')), 4)} one by one",
            ),
        )
        notices = []
        if delivery_of(scenario).shares_path:
            text = (
                "This simulation takes molecules as independent. “Check by simulation” follows the particles."
            )
            notices.append(Notice(text))
        if not totals.stored("converged"):
            notices.append(Notice("The search stopped early, so a better design may exist.", "warning"))
        elif link.isi:
            notices.append(Notice("With interference the search is local, so a better design may exist."))
        comparison = Comparison("the BER", errors(totals, "joint", like(link)), joint)
        judged = verdict(
            [comparison],
            link_runs.omissions(link, totals, "joint"),
            final=final,
            overall=link_runs.overall(totals, "joint"),
        )
        rival = number("stepwise_real_ber", "The same, one by one", link_runs.worst_real(totals, "stepwise"))
        return (
            link_runs.real_numbers(totals, "joint")
            + Answer(sentence, numbers, tuple(notices), _plots(totals))
            + link_runs.worst_bits(link, totals, "joint")
            + Answer(numbers=(rival,))
            + judged
        )


def _plots(totals: Totals) -> tuple[Plot, Plot]:
    bits = np.arange(1, totals.stored("joint alpha").size + 1)
    style = "linepoints" if bits.size <= 60 else "line"
    designs = (("stepwise", "One by one", "uniform"), ("joint", "Together", "design"))
    releases = tuple(
        Series(label, bits, totals.stored(f"{name} alpha"), role, style) for name, label, role in designs
    )
    rates = []
    for name, label, role in designs:
        rates.append(
            Series(label, bits, expected_ber(totals, name).value, role, "line" if bits.size > 1 else style)
        )
        rates += ber_points(f"{label}, real channel", totals, name, REAL, role)
    note = "Lines are the selected model. Points are simulated with binomial counts, interference and reflection."
    return (
        Plot("joint_release", "Molecules released for a 1", Axis("Bit i"), Axis("Molecules α_i"), releases),
        Plot("joint_ber", "Error rate of each bit", Axis("Bit i"), Axis("BER", log=True), tuple(rates), note),
    )
