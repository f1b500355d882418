"""Questions for a class."""

from dataclasses import replace

import mobmc_core as mc
from mobmc_core.channel import receptor_coverage, share_ever_touching
from mobmc_web.results.formatting import count, duration, length, percent, rounded
from mobmc_web.scenario import Scenario
from mobmc_web.topics.common.flow import for_still_fluid
from mobmc_web.topics.common.teaching import Prediction, Question, bracket


@for_still_fluid
def _wandering_away(scenario: Scenario) -> str:
    distance = scenario.channel.distance(scenario["t"])
    return (
        f"A random walk has no favourite direction, but in three dimensions there is more room far from the "
        f"receiver than near it. After {duration(scenario['t'])} the carrier is farther than it started with "
        f"probability {percent(distance.sf(scenario['r0']))}, and the mean distance has gone from "
        f"{length(scenario['r0'])} to {length(distance.mean())}. Drag t to watch it grow."
    )


def _typical_response(scenario: Scenario) -> str:
    cir = scenario.channel.cir(scenario["t"], scenario["tau"])
    return (
        f"The mean CIR is {rounded(cir.mean())} and the median is {rounded(cir.median())}: "
        f"{percent(cir.cdf(cir.mean()))} of carriers deliver no more than the mean. The response falls steeply "
        "with distance, so once the carriers have spread, a lucky few near the receiver make most of the "
        "average. Drag t toward 0 and the two numbers meet."
    )


@for_still_fluid
def _escaping(scenario: Scenario) -> str:
    channel = scenario.channel
    return (
        f"From {length(channel.r0)}, {percent(channel.absorption_at(channel.r0, scenario['t_b']))} of "
        f"the molecules are received within {duration(scenario['t_b'])}. However long an absorbing receiver "
        f"waits, it gets at most a_rx/r_0 = {percent(share_ever_touching(channel))}: in three dimensions the rest "
        "wander off and never return. Change the counting window to test it."
    )


def _uptake(scenario: Scenario) -> float:
    """What the receiver takes within the counting window, as a share of what a perfect one would."""
    channel = scenario.channel
    taken, most = (
        each.absorption_at(channel.r0, scenario["t_b"])
        for each in (channel, replace(channel, receiver="absorbing", reactivity=None))
    )
    return taken / most if most else 1.0


def _as_receptors(scenario: Scenario) -> str:
    """A sentence on the reactivity as a number of small receptors, where their formula holds."""
    channel = scenario.channel
    radius = channel.a_rx / 1000
    receptors = (scenario["reactivity"] or 0.0) / mc.receptor_reactivity(1, radius, channel.a_rx, channel.d1)
    covered = receptor_coverage(receptors, radius, channel.a_rx)
    if receptors < 1 or covered > 0.05:
        return ""
    return (
        f"Its reactivity is that of about {count(receptors)} receptors of radius {rounded(radius * 1e9)} nm, "
        f"which cover {rounded(100 * covered, 2)}% of its surface. "
    )


@for_still_fluid
def _few_receptors(scenario: Scenario) -> str:
    caught = scenario.channel.absorption_at(scenario["r0"], scenario["t_b"])
    return (
        f"This receiver catches {percent(caught)} of the molecules, which is {percent(_uptake(scenario))} of what "
        f"a perfect absorber would. {_as_receptors(scenario)}"
        "A molecule that touches the surface once touches it many times before it leaves, so a few receptors "
        "go a long way, and more add less and less. Drag the reactivity to see it level off."
    )


def _mean_cirs(scenario: Scenario) -> tuple[float, float]:
    """For a carrier that passes through the receiver, and for one that bounces."""
    free, bouncing = (
        replace(scenario.channel, reflect=reflect).cir(scenario["t"], scenario["tau"]).mean()
        for reflect in (False, True)
    )
    return free, bouncing


@for_still_fluid
def _bouncing(scenario: Scenario) -> str:
    free, bouncing = _mean_cirs(scenario)
    within = replace(scenario.channel, reflect=False).distance(scenario["t"]).cdf(scenario.channel.contact)
    return (
        f"The mean CIR is {rounded(bouncing)} for a carrier that bounces, and {rounded(free)} for the paper's, "
        f"which overlaps the receiver with probability {percent(within)}. From inside an absorbing receiver a "
        "release adds nothing to h. A carrier that bounces lingers just outside instead, where the early response "
        "is strongest. But its radius keeps it from the very surface: drag a_tx up to see the effect reverse."
    )


def _change_by_bouncing(scenario: Scenario) -> int:
    free, bouncing = _mean_cirs(scenario)
    return bracket(bouncing, 0.95 * free, 1.05 * free)


def _chance_farther(scenario: Scenario) -> int:
    return bracket(scenario.channel.distance(scenario["t"]).sf(scenario["r0"]), 0.45, 0.55)


def _share_below_mean(scenario: Scenario) -> int:
    cir = scenario.channel.cir(scenario["t"], scenario["tau"])
    return bracket(cir.cdf(cir.mean()), 0.4, 0.6)


def _share_received(scenario: Scenario) -> int:
    return bracket(scenario.channel.absorption_at(scenario["r0"], scenario["t_b"]), 0.3, 0.75)


QUESTIONS = (
    Question(
        "Does a random walk lead away from the receiver?",
        "An hour of diffusion.",
        {"t": 3600},
        _wandering_away,
        controls=("t",),
        prediction=Prediction(
            "The carrier wanders for an hour, with no favourite direction. Where is it more likely to be then?",
            ("Nearer to the receiver", "Either, with even odds", "Farther away"),
            _chance_farther,
        ),
    ),
    Question(
        "Is the mean response a typical one?",
        "Nearly three hours of diffusion.",
        {"t": 10_000},
        _typical_response,
        controls=("t",),
        prediction=Prediction(
            "Many carriers diffuse for nearly three hours, then each releases. How many deliver less than the mean?",
            ("Well under half", "About half", "Well over half"),
            _share_below_mean,
        ),
    ),
    Question(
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
    Question(
        "How much of a cell must be receptors?",
        "A receiver that absorbs only at 3,000 small patches.",
        {"reactivity": 7.64e-5, "d_tx": 0, "t_b": 1000},
        _few_receptors,
        controls=("reactivity",),
        prediction=Prediction(
            "Receptors cover under a thousandth of the receiver. How much of a perfect absorber's catch does it get?",
            ("About a thousandth", "A few percent", "About half"),
            lambda scenario: bracket(_uptake(scenario), 0.005, 0.2),
        ),
    ),
    Question(
        "Does it matter that a carrier bounces?",
        "A quick carrier beside a large cell.",
        {"reflect": True, "d_tx": 1e-13, "a_rx": 5e-6, "t": 78, "tau": 0.003},
        _bouncing,
        controls=("reflect", "a_tx"),
        prediction=Prediction(
            "The paper's carrier passes through the receiver. What does bouncing do to the mean response after 3 ms?",
            ("Lowers it", "Hardly anything", "Raises it"),
            _change_by_bouncing,
        ),
    ),
)
