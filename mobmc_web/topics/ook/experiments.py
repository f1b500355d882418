"""Guided experiments for a class."""

import math

from mobmc_web.results.formatting import count, rounded
from mobmc_web.scenario import Scenario
from mobmc_web.topics.common.topic import Experiment
from mobmc_web.topics.ook import answers
from mobmc_web.topics.ook.answers import designs_of, link_of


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
    promised, real = answers.headline(scenario).number("max_ber"), answers.real(scenario).number("real_ber")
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
        answers.real(each).number("real_ber").text
        for each in (scenario, scenario.changed({"degradation": 0.0}))
    )
    return (
        f"At k = {rate:g} per second, a molecule survives one bit with probability "
        f"{rounded(math.exp(-rate * link_of(scenario).interval), 2)}. Decay takes some of the signal, and far more "
        f"of the slow molecules that would spill into later bits. The real worst BER is {with_decay}, against "
        f"{without} with no decay. Move k under “Model”: too much of it kills the signal too."
    )


# fmt: off
EXPERIMENTS = (
    Experiment("Why do later bits need more molecules?", "A frame of five minutes.",
               {}, _later_bits),
    Experiment("Do more molecules always mean fewer errors?", "Ten times the budget.",
               {"molecules": 1e5}, _louder),
    Experiment("Can destroying molecules improve the link?", "Molecules that last about two seconds.",
               {"molecules": 1e5, "degradation": 0.5}, _decay),
)
# fmt: on
