"""Warnings about a plan that nobody would use. Each change is tried before it is advised."""

from collections.abc import Callable

import mobmc_core as mc
from mobmc_web.results import Answer, Notice, Remedy
from mobmc_web.results.formatting import count, duration, percent, rounded
from mobmc_web.scenario import Scenario
from mobmc_web.topics.common.topic import section
from mobmc_web.topics.drug.dose import baselines_of, plan_of

_ABSURD_BURST = 100
_ABSURD_DOSE = 10
# A change is advised if it leaves at most this share of the trouble.
_WORTH_ADVISING = 0.7


@section()
def advice(scenario: Scenario) -> Answer:
    plan, baselines = plan_of(scenario), baselines_of(scenario)
    notices = []
    if plan.burst_ratio > _ABSURD_BURST or (plan.alpha.size > 4 and plan.alpha.max() > plan.total / 2):
        text = (
            f"This plan needs a burst of {count(plan.alpha.max())} molecules, {rounded(plan.burst_ratio, 2)} times "
            "an ordinary release."
        )
        notices.append(_with_remedy(scenario, text, "burst", lambda each: float(each.alpha.max())))
    elif baselines and plan.total > _ABSURD_DOSE * baselines[1].total:
        text = f"This dose is {rounded(plan.total / baselines[1].total, 2)} times that of a still carrier."
        notices.append(_with_remedy(scenario, text, "dose", lambda each: each.total))
    return Answer(notices=(*notices, *rounding_notices(plan, scenario["cap"])))


def rounding_notices(plan: mc.ReleasePlan, cap: float | None) -> tuple[Notice, ...]:
    if plan.rounding_shortfall <= 1e-4:
        return ()
    text = f"In whole molecules the plan misses a check by {percent(plan.rounding_shortfall)}."
    if cap and cap % 1:
        return (Notice(text, "warning", Remedy("Round the cap up", {"cap": cap // 1 + 1})),)
    return (Notice(f"{text} Covering that would pass the largest dose that a plan may have."),)


def _with_remedy(
    scenario: Scenario, text: str, trouble: str, size: Callable[[mc.ReleasePlan], float]
) -> Notice:
    plan = plan_of(scenario)
    for reason, remedy in _candidates(scenario, plan):
        try:
            after = size(plan_of(scenario.changed(remedy.settings)))
        except ValueError:
            continue
        if 0 < after <= _WORTH_ADVISING * size(plan):
            return Notice(f"{text} {reason} the {trouble} falls to {count(after)}.", "warning", remedy)
    return Notice(text)


def _candidates(scenario: Scenario, plan: mc.ReleasePlan) -> list[tuple[str, Remedy]]:
    """Changes with the start of a sentence on each, those for the likeliest cause first."""
    channel, beta = plan.channel, scenario["beta"]
    onset = float(f"{(channel.r0 - channel.a_rx) ** 2 / (3 * channel.d1):.2g}")
    mover = scenario.parameters["d_tx" if channel.d_tx >= channel.d_rx else "d_rx"]
    uncertain = "Later releases are too uncertain to count, so an early one does their work."
    # The setting, its new value, whether that is a change for the better, the sentence, and the button.
    changes = [
        ("onset", onset, onset > max(scenario["onset"], plan.check_times[0]),
         "The first check comes before molecules can arrive. With an onset,", f"Set an onset of {duration(onset)}"),
        ("horizon", None, plan.horizon > scenario["duration"],
         "The last releases must cover the time after T. Without it,", "End the treatment at T"),
        ("checks_per_interval", 1, scenario["checks_per_interval"] > 1,
         "The paper's rule is far too cautious just after a release. With K = 1,", "Check once an interval"),
        ("beta", beta / 2, beta * channel.d2 > 0, f"{uncertain} With β = {beta / 2:g},", "Halve β"),
        ("beta", 0.0, beta * channel.d2 > 0, f"{uncertain} With no safety margin,", "Set β to 0"),
        (mover.key, float(f"{scenario[mover.key] / 10:.12g}"), channel.d2 > 0,
         "Carrier and receiver drift far apart. With slower drift,", f"Lower {mover.symbol} tenfold"),
        ("cap", float(f"{plan.alpha.max() / 2:.2g}"), True,
         "Other releases can share the work. Under a cap,", "Cap the releases"),
    ]  # fmt: skip
    likeliest_first = sorted(changes, key=lambda change: change[0] != plan.burst_cause)
    return [
        (reason, Remedy(label, {key: value})) for key, value, helps, reason, label in likeliest_first if helps
    ]
