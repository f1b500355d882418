"""Guided experiments for a class."""

from mobmc_web.results.formatting import duration, percent, rounded
from mobmc_web.scenario import Scenario
from mobmc_web.topics.common.topic import Experiment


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


# fmt: off
EXPERIMENTS = (
    Experiment("Does a random walk lead away from the receiver?", "An hour of drift.",
               {"t": 3600}, _drifting_away),
    Experiment("Is the mean response a typical one?", "Compare the band with the mean.",
               {"t": 10_000}, _typical_response),
    Experiment("Does every molecule arrive in the end?", "A still carrier and a long wait.",
               {"d_tx": 0, "t_b": 1000}, _escaping),
)
# fmt: on
