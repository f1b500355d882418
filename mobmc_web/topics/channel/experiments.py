"""Guided experiments for a class."""

from mobmc_web.results.formatting import duration, percent, rounded
from mobmc_web.scenario import Scenario
from mobmc_web.topics.common.teaching import Experiment, Prediction, bracket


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
        "wander off and never return. Change the counting window to test it."
    )


def _chance_farther(scenario: Scenario) -> int:
    return bracket(scenario.channel.distance(scenario["t"]).sf(scenario["r0"]), 0.45, 0.55)


def _share_below_mean(scenario: Scenario) -> int:
    cir = scenario.channel.cir(scenario["t"], scenario["tau"])
    return bracket(cir.cdf(cir.mean()), 0.4, 0.6)


def _share_received(scenario: Scenario) -> int:
    return bracket(scenario.channel.absorption_at(scenario["r0"], scenario["t_b"]), 0.3, 0.75)


EXPERIMENTS = (
    Experiment(
        "Does a random walk lead away from the receiver?",
        "An hour of drift.",
        {"t": 3600},
        _drifting_away,
        controls=("t",),
        prediction=Prediction(
            "The carrier wanders for an hour, with no favourite direction. Where is it more likely to be then?",
            ("Nearer to the receiver", "Either, with even odds", "Farther away"),
            _chance_farther,
        ),
    ),
    Experiment(
        "Is the mean response a typical one?",
        "Nearly three hours of drift.",
        {"t": 10_000},
        _typical_response,
        controls=("t",),
        prediction=Prediction(
            "Many carriers drift for nearly three hours, then each releases. How many deliver less than the mean?",
            ("Well under half", "About half", "Well over half"),
            _share_below_mean,
        ),
    ),
    Experiment(
        "Does every molecule arrive in the end?",
        "A still carrier and a long wait.",
        {"d_tx": 0, "t_b": 1000},
        _escaping,
        controls=("t_b", "r0"),
        prediction=Prediction(
            "A molecule needs about a second to cover the distance. How many have arrived after 1000 s?",
            ("About a tenth", "About half", "Nearly all"),
            _share_received,
        ),
    ),
)
