"""Guided experiments for a class. An explanation is written from the numbers now on screen."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from mobmc_web.answers import headline, section
from mobmc_web.answers.drug import plan_of
from mobmc_web.answers.ook import designs_of, link_of
from mobmc_web.formatting import count, duration, percent, rounded
from mobmc_web.scenario import Scenario


@dataclass(frozen=True)
class Experiment:
    question: str
    hint: str
    settings: dict[str, Any]
    explain: Callable[[Scenario], str]


def _drifting_away(scenario: Scenario) -> str:
    distance = scenario.channel.distance(scenario["t"])
    return (
        f"A random walk has no favourite direction, but in three dimensions there is more room far from the "
        f"receiver than near it. After {duration(scenario['t'])} the carrier is farther than it started with "
        f"probability {percent(distance.sf(scenario['r0']))}, and the mean distance has gone from "
        f"{rounded(scenario['r0'] * 1e6)} to {rounded(distance.mean() * 1e6)} µm. Drag t to watch it grow."
    )


def _typical_response(scenario: Scenario) -> str:
    cir = scenario.channel.cir(scenario["t"], scenario["tau"])
    return (
        f"The mean CIR is {rounded(cir.mean())} and the median is {rounded(cir.median())}: "
        f"{percent(cir.cdf(cir.mean()))} of carriers deliver no more than the mean. The response falls steeply "
        "with distance, so once the carriers have spread, a lucky few near the receiver make most of the "
        "average. Drag t toward 0 and the two numbers meet."
    )


def _escaping(scenario: Scenario) -> str:
    channel = scenario.channel
    return (
        f"From {rounded(channel.r0 * 1e6)} µm, {percent(channel.absorption_at(channel.r0, scenario['t_b']))} of "
        f"the molecules are received within {duration(scenario['t_b'])}. However long an absorbing receiver "
        f"waits, it gets at most a_rx/r_0 = {percent(channel.a_rx / channel.r0)}: in three dimensions the rest "
        "wander off and never return. Change the counting window under “Physics” to test it."
    )


def _three_phases(scenario: Scenario) -> str:
    plan = plan_of(scenario)
    least = int(plan.alpha.argmin())
    return (
        f"The first release, {count(plan.alpha[0])} molecules, must meet the target alone. Later ones are helped "
        f"by molecules still lingering, and the smallest is {count(plan.alpha[least])}, at "
        f"{duration(plan.times[least])}. Meanwhile the carrier drifts, to a mean distance of "
        f"{rounded(plan.channel.distance(plan.times[-1]).mean() * 1e6)} µm at the end, where the release is "
        f"{count(plan.alpha[-1])}. Drag D_Tx to 0 and the rise disappears."
    )


def _price_of_safety(scenario: Scenario) -> str:
    plans = plan_of(scenario), plan_of(scenario.changed({"beta": 0.0}))
    safe, bare = (percent(plan.success_probability(plan.horizon)) for plan in plans)
    return (
        f"With β = 0 only the mean meets the target: that takes {count(plans[1].total)} molecules, and at the end "
        f"of the treatment Theorem 3 puts the chance of being on target at {bare}. With β = {plans[0].beta:g} it "
        f"takes {count(plans[0].total)}, and the chance is {safe}. Drag β on: each further step costs more and "
        "buys less."
    )


def _too_early(scenario: Scenario) -> str:
    plan, channel = plan_of(scenario), scenario.channel
    travel = (channel.r0 - channel.a_rx) ** 2 / (6 * channel.d1)
    later = plan_of(scenario.changed({"onset": min(2 * travel, plan.horizon)}))
    return (
        f"Molecules need about {duration(travel)} to cross {rounded(channel.r0 * 1e6)} µm, and a release comes "
        f"every {duration(plan.interval)}. A check before they arrive can be met only by the rare fastest ones. "
        f"This plan takes {count(plan.total)} molecules; with an onset of {duration(2 * travel)} (under "
        f"“Target”) it takes {count(later.total)}."
    )


def _later_bits(scenario: Scenario) -> str:
    link, (uniform, best) = link_of(scenario), designs_of(scenario)
    return (
        f"The distance is known at the first bit. By the last it is uncertain by "
        f"{rounded(link.channel.distance(link.times[-1]).std() * 1e6)} µm, and errors come from the frames in "
        f"which it has grown. A uniform release gives the first bit a BER of {rounded(uniform.ber[0])} and the "
        f"last {rounded(uniform.ber[-1])}. Giving them {count(best.alpha[0])} and {count(best.alpha[-1])} "
        f"molecules levels the worst at {rounded(best.max_ber)}."
    )


def _louder(scenario: Scenario) -> str:
    promised, real = headline(scenario).number("max_ber"), section(scenario, "real").number("real_ber")
    link, best = link_of(scenario), designs_of(scenario)[1]
    first, second = link.channel.absorption_at(link.channel.r0, [link.interval, 2 * link.interval])
    return (
        f"The selected model promises a worst BER of {promised.text}, and the real channel delivers {real.text}. "
        f"An absorbing receiver gets about {rounded(max(second - first, 0) * best.alpha.mean())} molecules of "
        f"each 1 during the next bit, against a threshold of {rounded(best.threshold)}. Once the latecomers "
        "pass the threshold, a 0 reads as 1, and more molecules only add to them. Drag A down to see."
    )


def _decay(scenario: Scenario) -> str:
    rate = scenario["degradation"]
    with_decay, without = (
        section(each, "real").number("real_ber").text
        for each in (scenario, scenario.changed({"degradation": 0.0}))
    )
    return (
        f"At k = {rate:g} per second, a molecule survives one bit with probability "
        f"{rounded(math.exp(-rate * link_of(scenario).interval), 2)}. Decay takes some of the signal, and far more "
        f"of the slow molecules that would spill into later bits. The real worst BER is {with_decay}, against "
        f"{without} with no decay. Move k under “Model”: too much of it kills the signal too."
    )


# fmt: off
EXPERIMENTS = {
    "channel": (
        Experiment("Does a random walk lead away from the receiver?", "An hour of drift.",
                   {"t": 3600}, _drifting_away),
        Experiment("Is the mean response a typical one?", "Compare the band with the mean.",
                   {"t": 10_000}, _typical_response),
        Experiment("Does every molecule arrive in the end?", "A still carrier and a long wait.",
                   {"d_tx": 0, "t_b": 1000}, _escaping),
    ),
    "drug": (
        Experiment("Why does the best release fall and then rise?", "A faster carrier.",
                   {"d_tx": 5e-14, "beta": 0.4}, _three_phases),
        Experiment("What does reliability cost?", "Two deviations of margin.",
                   {"beta": 2}, _price_of_safety),
        Experiment("Can a target ask too early?", "A distant carrier that releases often.",
                   {"r0": 100e-6, "duration": 3600}, _too_early),
    ),
    "ook": (
        Experiment("Why do later bits need more molecules?", "A frame of five minutes.",
                   {}, _later_bits),
        Experiment("Do more molecules always mean fewer errors?", "Ten times the budget.",
                   {"molecules": 1e5}, _louder),
        Experiment("Can destroying molecules improve the link?", "Molecules that last about two seconds.",
                   {"molecules": 1e5, "degradation": 0.5}, _decay),
    ),
}
# fmt: on
