"""Warnings about a plan that nobody would use. Each change is tried before it is advised."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import mobmc_core as mc
from mobmc_core.channel import travel_time
from mobmc_web.results import Answer, Notice, Remedy
from mobmc_web.results.formatting import duration, percent, rounded
from mobmc_web.results.units import Amounts
from mobmc_web.scenario import Scenario
from mobmc_web.topics.common.remedies import Trouble, less_motion, moves, with_remedy
from mobmc_web.topics.common.topic import section
from mobmc_web.topics.drug.flow import dose_in
from mobmc_web.topics.drug.formulation import rival_of
from mobmc_web.topics.drug.plans import (
    baselines_of,
    given_parameters,
    held_by,
    is_free,
    is_given,
    is_uncertain,
    plan_of,
)
from mobmc_web.topics.drug.tables import Table, extension

_ABSURD_BURST = 100
_ABSURD_DOSE = 10


@section()
def advice(scenario: Scenario) -> Answer:
    if not is_free(scenario):
        return Answer(notices=() if is_given(scenario) else _wasteful_law(scenario))
    plan, baselines = plan_of(scenario), baselines_of(scenario)
    notices = []
    if plan.burst_ratio > _ABSURD_BURST or (plan.alpha.size > 4 and plan.alpha.max() > plan.total / 2):
        text = (
            f"This plan needs a burst of {Amounts.of(scenario).phrase(plan.alpha.max())}, "
            f"{rounded(plan.burst_ratio, 2)} times an ordinary release."
        )
        notices.append(_with_remedy(scenario, text, "burst", lambda each: float(each.alpha.max())))
    elif baselines and plan.total > _ABSURD_DOSE * baselines[1].total:
        text = f"This dose is {rounded(plan.total / baselines[1].total, 2)} times that of a still carrier."
        notices.append(_with_remedy(scenario, text, "dose", lambda each: each.total))
    elif scenario["flow"] and plan.total > _ABSURD_DOSE * (still := dose_in(scenario, 0.0)):
        text = f"This dose is {rounded(plan.total / still, 2)} times that in still fluid."
        notices.append(_with_remedy(scenario, text, "dose", lambda each: each.total))
    return Answer(notices=(*notices, *rounding_notices(plan, scenario["cap"])))


def _wasteful_law(scenario: Scenario) -> tuple[Notice, ...]:
    load, rival = held_by(plan_of(scenario)), rival_of(scenario)
    if rival is None or load <= _ABSURD_DOSE * rival.total:
        return ()
    text = f"This law suits the target badly: it takes {rounded(load / rival.total, 2)} times what the best shape does."
    return (_with_remedy(scenario, text, "load", held_by),)


def rounding_notices(plan: mc.ReleasePlan, cap: float | None) -> tuple[Notice, ...]:
    if plan.rounding_shortfall <= 1e-4:
        return ()
    text = f"In whole molecules the plan misses the target at a check time by {percent(plan.rounding_shortfall)}."
    if cap and cap % 1:
        return (Notice(text, "warning", Remedy("Round the cap up", {"cap": cap // 1 + 1})),)
    return (Notice(f"{text} Making up for that would exceed the largest dose allowed."),)


def _with_remedy(scenario: Scenario, text: str, name: str, size: Callable[[mc.ReleasePlan], float]) -> Notice:
    in_words = partial(Amounts.of(scenario).text, least=not is_free(scenario))
    trouble = Trouble(name, lambda each: size(plan_of(each)), in_words)
    return with_remedy(scenario, text, trouble, _candidates(scenario, plan_of(scenario)))


def _candidates(scenario: Scenario, plan: mc.ReleasePlan) -> list[tuple[str, Remedy]]:
    """Changes with the start of a sentence on each, those for the likeliest cause first."""
    channel, beta = plan.channel, scenario["beta"]
    onset = float(f"{2 * travel_time(channel):.2g}")
    slower = less_motion(scenario, plan.horizon)
    ((mover, lowered),) = slower.settings.items()
    strays = (
        "The flow takes the carrier far from its start. With less advection,"
        if mover == "carrier_advection"
        else "Carrier and receiver end up far apart. If they stray less,"
    )
    has_margin = beta > 0 and is_uncertain(scenario)
    uncertain = "Later releases vary too much to add to the margin, so an early one must cover for them."
    # To end the treatment at T would lessen the trouble only by dropping a part of the schedule.
    table = Table.in_use(scenario, "schedule")
    outlasts = table is not None and replace(table, limit=scenario["duration"]).is_cut
    longer = extension(scenario, plan.horizon) if outlasts and plan.horizon > scenario["duration"] else None
    first = (
        [("The last releases must cover the schedule after T. With a longer T,", longer)] if longer else []
    )
    if scenario["clearance"] and beta:
        swarm = 100 * scenario["carriers"]
        first.append(
            (
                "A few carriers may all be cleared. With many,",
                Remedy(f"Use {swarm:,} carriers", {"carriers": swarm}),
            )
        )
    # The setting, its new value, whether that is a change for the better, the sentence, and the button.
    changes = [
        ("onset", onset, onset > max(scenario["onset"], plan.check_times[0]),
         "The target starts before molecules can arrive. With an onset,", f"Set an onset of {duration(onset)}"),
        ("horizon", None, plan.horizon > scenario["duration"] and not outlasts,
         "The last releases must cover the time after T. Without it,", "End the treatment at T"),
        ("checks_per_interval", 1, scenario["checks_per_interval"] > 1,
         "The paper's rule is far too cautious just after a release. With K = 1,", "Set K to 1"),
        ("beta", beta / 2, has_margin, f"{uncertain} With β = {beta / 2:g},", "Halve β"),
        ("beta", 0.0, has_margin, f"{uncertain} With no safety margin,", "Set β to 0"),
        (mover, lowered, moves(channel),
         strays, slower.label),
        ("release", "steady", channel.flow > 0 and plan.release == "pulse",
         "The flow sweeps each pulse away before its check time. With a steady release,", "Release steadily"),
        ("flow_angle", 0.0, channel.flow > 0 and channel.flow_angle > 0,
         "The flow takes the drug past the receiver, or away from it. From upstream,", "Start upstream"),
        ("clearance", scenario["clearance"] / 10, scenario["clearance"] > 0,
         "Few carriers are left at the end. If they lasted longer,", "Lower λ tenfold"),
        ("cap", float(f"{plan.alpha.max() / 2:.2g}"), is_free(scenario),
         "Other releases can share the work. Under a cap,", "Cap the releases"),
    ]  # fmt: skip
    if not is_free(scenario):
        return [*first, *_law_candidates(scenario), *_offers(changes)]
    return first + _offers(sorted(changes, key=lambda change: change[0] != plan.burst_cause))


def _offers(changes: Sequence[tuple[str, Any, Any, str, str]]) -> list[tuple[str, Remedy]]:
    return [(reason, Remedy(label, {key: value})) for key, value, helps, reason, label in changes if helps]


def _law_candidates(scenario: Scenario) -> list[tuple[str, Remedy]]:
    onset, carriers = float(f"{scenario['duration'] / 24:.2g}"), 10 * scenario["carriers"]
    offers = _offers([
        ("onset", onset, onset > scenario["onset"],
         "It starts too slowly to meet the target at first. With an onset,", f"Set an onset of {duration(onset)}"),
        ("carriers", carriers, scenario["beta"] > 0 and is_uncertain(scenario),
         "So few carriers need a wide margin. With more,", f"Use {carriers:,} carriers"),
    ])  # fmt: skip
    if given := given_parameters(scenario):
        freed = dict.fromkeys([*given, "measured_until"])
        offers.append(
            ("If it could be made with other parameters,", Remedy("Find the best parameters", freed))
        )
    return offers
