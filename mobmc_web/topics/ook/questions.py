"""Questions for a class."""

import math

from mobmc_web.results.formatting import count, length, rounded
from mobmc_web.scenario import Scenario
from mobmc_web.topics.common.flow import for_still_fluid
from mobmc_web.topics.common.teaching import Prediction, Question, bracket
from mobmc_web.topics.ook.designs import designs_of, link_of
from mobmc_web.topics.ook.detectors import detectors
from mobmc_web.topics.ook.full_model import full_model
from mobmc_web.topics.ook.headline import headline


@for_still_fluid
def _later_bits(scenario: Scenario) -> str:
    link, (uniform, best) = link_of(scenario), designs_of(scenario)
    return (
        f"The distance is known at the first bit. By the last it is uncertain by "
        f"{length(link.channel.distance(link.times[-1]).std())}, and errors come from the frames in "
        f"which it has grown. A uniform release gives the first bit a BER of {rounded(uniform.ber[0])} and the "
        f"last {rounded(uniform.ber[-1])}. Giving them {count(best.alpha[0])} and {count(best.alpha[-1])} "
        f"molecules levels the worst at {rounded(best.max_ber)}."
    )


def _louder(scenario: Scenario) -> str:
    selected, full = headline(scenario).number("max_ber"), full_model(scenario).number("real_ber")
    link, best = link_of(scenario), designs_of(scenario)[1]
    first, second = link.channel.absorption_at(link.channel.r0, [link.interval, 2 * link.interval])
    return (
        f"The selected model gives a worst BER of {selected.text}, and the full model {full.text}. An absorbing "
        f"receiver gets about {rounded(max(second - first, 0) * best.alpha.mean())} molecules of each 1 during the "
        f"next bit, against a threshold of {rounded(best.threshold)}. Once these late molecules pass the "
        "threshold, a 0 reads as 1, and more molecules only add to them. Drag A down to see."
    )


def _decay(scenario: Scenario) -> str:
    rate = scenario["degradation"]
    with_decay, without = (
        full_model(each).number("real_ber").text
        for each in (scenario, scenario.changed({"degradation": 0.0}))
    )
    return (
        f"At k = {rate:g} per second, a molecule survives one bit with probability "
        f"{rounded(math.exp(-rate * link_of(scenario).interval), 2)}. Decay takes some of the signal, and far more "
        f"of the slow molecules that would spill into later bits. The full model's worst BER is {with_decay}, "
        f"against {without} with no decay. Raise k: too much of it kills the signal too."
    )


def _feedback(scenario: Scenario) -> str:
    fixed, fed_back = detectors(scenario.changed({"isi": True})).numbers[:2]
    return (
        f"With its best design, a fixed threshold reaches an error rate of {fixed.text}. A receiver that remembers "
        f"its decisions can subtract the interference that it expects, and reaches {fed_back.text}. It cannot "
        "remove it all: it knows only the mean, and a wrong decision can cause further errors. Drag A down: where "
        "noise dominates, feedback gains little."
    )


def _gain_of_feedback(scenario: Scenario) -> int:
    fixed, fed_back = detectors(scenario).numbers[:2]
    return bracket(fed_back.value / fixed.value, 0.8, 1.25)


def _last_against_first(scenario: Scenario) -> int:
    alpha = designs_of(scenario)[1].alpha
    return bracket(alpha[-1] / alpha[0], 0.95, 1.05)


def _full_model_change(scenario: Scenario, before: dict[str, float]) -> int:
    now, then = (full_model(each).number("real_ber").value for each in (scenario, scenario.changed(before)))
    return bracket(now / then, 0.8, 1.25)


_CHANGES = ("It falls", "It stays about the same", "It rises")

QUESTIONS = (
    Question(
        "Which bits need the most molecules?",
        "A frame of five minutes.",
        {},
        _later_bits,
        controls=("d_rx", "molecules"),
        prediction=Prediction(
            "A fixed number of molecules is shared among the bits of a frame. Which bits should get the most?",
            ("The first", "All the same", "The last"),
            _last_against_first,
        ),
    ),
    Question(
        "Do more molecules always mean fewer errors?",
        "Ten times the budget.",
        {"molecules": 1e5},
        _louder,
        controls=("molecules",),
        prediction=Prediction(
            "The frame gets ten times as many molecules. What does the error rate do, with interference between bits?",
            _CHANGES,
            lambda scenario: _full_model_change(scenario, {"molecules": scenario["molecules"] / 10}),
        ),
    ),
    Question(
        "Can destroying molecules improve the link?",
        "Molecules that last about two seconds.",
        {"molecules": 1e5, "degradation": 0.5},
        _decay,
        controls=("degradation",),
        prediction=Prediction(
            "An enzyme now destroys most molecules on their way. What does the error rate do, with interference "
            "between bits?",
            _CHANGES,
            lambda scenario: _full_model_change(scenario, {"degradation": 0.0}),
        ),
    ),
    Question(
        "Should a receiver trust its own decisions?",
        "The full model, and a detector with a memory.",
        {"molecules": 1e5, "counting": "poisson", "isi": True, "design": "joint", "detector": "feedback"},
        _feedback,
        controls=("detector", "molecules"),
        prediction=Prediction(
            "The receiver subtracts the interference of the bits that it thinks were sent, wrong ones too. "
            "What does the error rate do?",
            _CHANGES,
            _gain_of_feedback,
        ),
    ),
)
