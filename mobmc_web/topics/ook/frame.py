"""How long a frame may be before the distance must be measured again."""

import numpy as np

import mobmc_core as mc
from mobmc_web.results import Answer, Axis, Number, Plot, Series
from mobmc_web.results.formatting import duration, percent, rounded
from mobmc_web.scenario import Scenario
from mobmc_web.topics.common.remedies import moves
from mobmc_web.topics.common.topic import section
from mobmc_web.topics.ook.designs import link_of


def _longest(scenario: Scenario) -> Answer:
    link = link_of(scenario)
    longest = mc.max_frame_duration(
        link.channel,
        link.interval,
        scenario["psi"],
        scenario["probability"],
        sampling_time=link.sampling_time,
    )
    return Answer(
        numbers=(
            Number(
                "longest_frame",
                "Longest frame T*",
                longest,
                duration(longest),
                unit="s",
                aside=not moves(link.channel),
            ),
        )
    )


@section(brief=_longest)
def frame(scenario: Scenario) -> Answer:
    channel, psi, wanted = scenario.channel, scenario["psi"], scenario["probability"]
    interval, sampling_time = link_of(scenario).interval, link_of(scenario).sampling_time
    found = _longest(scenario)
    longest = found.number("longest_frame").value
    finite = 0 < longest < np.inf
    span = max(scenario["duration"], 1.5 * (longest - interval) if finite else 0)
    # Denser near 0, where a fast receiver's curve drops. In a flow each point is costly.
    times = span * np.linspace(0, 1, 41 if channel.flow else 121) ** 2
    chance = channel.absorption(times, sampling_time or interval).sf(psi)
    series = [
        Series("Pr(p > ψ)", times, chance, "probability", keep=True),
        Series(f"P = {wanted:g}", [0, span], wanted, "reference", "dash"),
    ]
    if finite:
        series.append(Series(f"T* = {duration(longest)}", [longest], [wanted], "design", "mark"))
        note = (
            f"The longest frame is T* = {duration(longest)}. Its last bit is released one interval earlier."
        )
    elif longest:
        cause = "The chance never falls below P" if moves(channel) else "Nothing moves"
        note = f"{cause}, so a frame can be as long as you like."
    else:
        note = (
            f"No frame qualifies: even from the start, p is only "
            f"{rounded(channel.absorption_at(channel.r0, sampling_time or interval))}. Lower ψ."
        )
    plot = Plot(
        "efficiency",
        f"Chance that over {percent(psi)} of a release is received",
        Axis.time("Release time t", span),
        Axis("Pr(p > ψ)", range=(-0.02, 1.02)),
        tuple(series),
        note,
        aside=not moves(channel),
    )
    return found + Answer(plots=(plot,))
