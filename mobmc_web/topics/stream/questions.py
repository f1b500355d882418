"""Questions for a class."""

from dataclasses import replace

from mobmc_web.results.formatting import count, rounded
from mobmc_web.scenario import Scenario
from mobmc_web.topics.common.teaching import Prediction, Question, bracket
from mobmc_web.topics.stream.headline import rate_text
from mobmc_web.topics.stream.links import FULL, information_of, link_of, rate_of, stream_of


def _gain_from_more(scenario: Scenario) -> float:
    link = link_of(scenario)
    louder = replace(link, molecules=100 * link.molecules)
    return rate_of(link, "threshold", FULL).value / rate_of(louder, "threshold", FULL).value


def _louder(scenario: Scenario) -> str:
    link, stream = link_of(scenario), stream_of(link_of(scenario))
    plain, feedback = (rate_text(rate_of(link, name, FULL)) for name in ("threshold", "feedback"))
    return (
        f"A 1 adds {count(stream.taps.max())} molecules to its own slot, and "
        f"{count(stream.taps.sum() + stream.tail - stream.taps.max())} to others. Both grow with N. Where a run of "
        f"1s leaves more behind than a lone 1 brings, no threshold can tell them apart: its rate is {plain} here. "
        f"Feedback subtracts what is left behind, so more molecules do help it: {feedback}. Drag N to see."
    )


def _gain_from_haste(scenario: Scenario) -> float:
    link = link_of(scenario)
    now, halved = (information_of(each, FULL).value for each in (link, link.lasting(link.bit_duration / 2)))
    return 2 * halved / now if now else 0.0


def _faster(scenario: Scenario) -> str:
    link = link_of(scenario)
    if (bits := information_of(link, FULL).value) < 0.01:
        return "This link carries next to nothing. Try more molecules, longer bits or less noise."
    return (
        f"With bits of {rounded(link.bit_duration, 2)} s, the sequence detector's error rate is "
        f"{rate_text(rate_of(link, 'sequence', FULL))}. Yet a slot holds {rounded(bits, 2)} bits of information, "
        f"or {rounded(bits / link.bit_duration, 2)} per second, and a code can deliver that much with no errors. "
        f"Bits half as long would carry {rounded(_gain_from_haste(scenario), 2)} times as much per second. Shorten "
        "them until that gain is gone."
    )


QUESTIONS = (
    Question(
        "Can more molecules fix it?",
        "Short bits, and a plain threshold.",
        {"bit_duration": 0.1},
        _louder,
        ("molecules",),
        Prediction(
            "With a hundred times as many molecules, the threshold's errors become:",
            ("Less than twice as rare", "About ten times as rare", "A hundred times as rare, or more"),
            lambda scenario: bracket(_gain_from_more(scenario), 2, 50),
        ),
    ),
    Question(
        "Is a faster link with more errors worth it?",
        "Bits per second, with an ideal code.",
        {},
        _faster,
        ("bit_duration",),
        Prediction(
            "Bits half as long have many more errors. With an ideal code, the information per second:",
            ("Falls", "Rises a little", "Nearly doubles"),
            lambda scenario: bracket(_gain_from_haste(scenario), 1, 1.6),
        ),
    ),
)
