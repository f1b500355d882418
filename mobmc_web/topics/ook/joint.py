"""The OOK threshold and release chosen together, beside the page's two-step design, with both simulated."""

from dataclasses import replace

import numpy as np

import mobmc_core as mc
from mobmc_core.channel import bars_bouncing
from mobmc_core.ook import full_rates, score
from mobmc_web.results import Answer, Axis, Notice, Number, Plot, Remedy, Series
from mobmc_web.scenario import Scenario
from mobmc_web.topics.common.points import RISK
from mobmc_web.topics.common.sampled import Draw, SampledJob, Tally, Totals
from mobmc_web.topics.common.workload import AFTER_DESIGN, Workload
from mobmc_web.topics.ook import link_runs
from mobmc_web.topics.ook.bit_errors import compared, stored_design
from mobmc_web.topics.ook.designs import designs_jointly, designs_of, link_of
from mobmc_web.topics.ook.link_runs import FULL_WITH_BOUNCING, ladder, like
from mobmc_web.topics.ook.link_verdict import Trial, rate_numbers, stored_motion
from mobmc_web.topics.ook.rates import NAMES, ber_plot, ber_text, key_for, line_style, threshold_text
from mobmc_web.topics.ook.settings import FORM


class JointDesign(SampledJob):
    form = FORM
    realisations = "frames"

    def workload(self, scenario: Scenario) -> Workload:
        link = link_of(scenario)
        return Workload.of(
            scenario,
            sum(run.seconds(link) for run in [*ladder(link), FULL_WITH_BOUNCING]),
            AFTER_DESIGN,
            chunks=1,
        )

    def simulate(self, scenario: Scenario, draw: Draw) -> Tally:
        link = link_of(scenario)
        designing, sending = draw.split([1 if link.isi else 0.05, 1])
        _, stepwise = designs_of(scenario.changed({"design": "sequential"}))
        joint = link.best_design(scenario["molecules"], designing.tick)
        orders = [
            ("stepwise", stepwise, FULL_WITH_BOUNCING),
            *(("joint", joint, run) for run in ladder(link)),
        ]
        tally = link_runs.send(link, orders, sending) | {"converged": np.array(joint.converged)}
        for name, design in (("stepwise", stepwise), ("joint", joint)):
            tally[name] = stored_design(design, link.channel)
            tally |= {f"{name} alpha": design.alpha, f"{name} threshold": np.array(design.threshold)}
        return tally | stored_motion(full_rates(link, joint))

    def report(self, scenario: Scenario, totals: Totals, final: bool) -> Answer:
        link = link_of(scenario)
        joint = Trial(link, totals, "joint")
        before = ber_text(score(link, totals.stored("stepwise")[0]))
        sentence = f"With threshold and release chosen one by one, the formula gives {before}."
        notices = []
        if not totals.stored("converged"):
            notices.append(Notice("The search stopped early, so a better design may exist.", "warning"))
        elif link.isi or link.objective == "mean":
            notices.append(Notice("The search is local, so a better design may exist."))
        stepwise = FULL_WITH_BOUNCING.errors(totals, "stepwise")
        (low, high), (least, most) = (
            each.score(link.objective).interval(RISK) for each in (joint.errors(FULL_WITH_BOUNCING), stepwise)
        )
        if low <= most and least <= high:
            sentence += " The simulation cannot tell the two designs apart."
        rival = rate_numbers(
            link,
            "stepwise_real",
            f"simulated, one by one, {joint.full_name}",
            stepwise,
        )
        like_for_like = compared(joint.errors(like(link)), joint.predicted)
        return (
            joint.full_rates()
            + Answer(numbers=rival)
            + Answer(sentence, _numbers(link, totals), tuple(notices), _plots(joint))
            + joint.own_rates()
            + joint.verdict(like_for_like, _no_particles(scenario), final=final)
        )


def _no_particles(scenario: Scenario) -> Notice:
    text = (
        "The receiver's motion matters here, but this job leaves it out. With this design on the page, "
        "“Simulate” includes it by following each molecule."
    )
    remedy = Remedy("Put this design on the page", {"design": "joint", "threshold": None})
    return Notice(text, "warning", None if designs_jointly(scenario) else remedy)


def _numbers(link: mc.OokLink, totals: Totals) -> tuple[Number, ...]:
    numbers = []
    for objective, name in NAMES.items():
        together, before = (
            score(replace(link, objective=objective), totals.stored(design)[0])
            for design in ("joint", "stepwise")
        )
        label, detail = f"{name}, together", f"{ber_text(before)} one by one"
        key, aside = key_for("joint", objective), objective != link.objective
        numbers.append(Number(key, label, together, ber_text(together), detail, aside=aside))
    together, before = (float(totals.stored(f"{design} threshold")) for design in ("joint", "stepwise"))
    detail = f"{threshold_text(before)} one by one"
    return *numbers, Number("threshold", "Threshold ξ", together, threshold_text(together), detail)


def _plots(joint: Trial) -> tuple[Plot, Plot]:
    link, totals = joint.link, joint.totals
    bits, style = np.arange(1, link.bits + 1), line_style(link.bits)
    designs = (("stepwise", "One by one", "uniform"), ("joint", "Together", "design"))
    releases = tuple(
        Series(label, bits, totals.stored(f"{name} alpha"), role, style) for name, label, role in designs
    )
    rates = []
    for name, label, role in designs:
        rates.append(Series(label, bits, totals.stored(name)[0], role, "line" if bits.size > 1 else style))
        rates += FULL_WITH_BOUNCING.errors(totals, name).points(f"{label}, {joint.full_name}", role)
    bouncing = "" if bars_bouncing(link.channel) else ", and a carrier that bounces"
    note = (
        f"Lines are the selected model. Points are simulated with binomial counts and interference{bouncing}."
    )
    own = score(link, joint.predicted.ber)
    return (
        Plot("joint_release", "Molecules released for a 1", Axis("Bit i"), Axis("Molecules α_i"), releases),
        ber_plot("joint_ber", "Error rate of each bit", Axis("Bit i"), rates, own, note),
    )
