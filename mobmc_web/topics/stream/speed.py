"""How fast the link can send: with an ideal code, and with each detector at the target error rate."""

import math
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise

import numpy as np

import mobmc_core as mc
from mobmc_web.results import Answer, Axis, Number, Plot, Series
from mobmc_web.results.formatting import duration, rounded, rounded_up
from mobmc_web.scenario import Scenario
from mobmc_web.topics.common.topic import section
from mobmc_web.topics.stream.curves import STEPS_PER_DECADE, duration_axis, durations, own_duration
from mobmc_web.topics.stream.headline import HOPELESS
from mobmc_web.topics.stream.links import FULL, POINT, Link, TypedTaps, information_of, link_of, rate_of
from mobmc_web.topics.stream.settings import NAMES

# The search goes this many decades to either side of the page's bit duration.
_DECADES = 3
_HALVINGS = 4


def _information_numbers(scenario: Scenario) -> Answer:
    link = link_of(scenario)
    rate = information_of(link, FULL)
    margin = max(rate.value - rate.interval[0], rate.interval[1] - rate.value)

    def texts(span: float) -> tuple[str, str]:
        if rate.is_lower_bound:
            return (
                f"≥ {rounded(-rounded_up(-rate.interval[0] / span))}",
                "a lower bound, at your bit duration",
            )
        return rounded(rate.value / span), f"± {rounded(margin / span, 1)}, at your bit duration"

    numbers = (
        Number(key, label, rate.value / span, *texts(span), unit)
        for key, label, span, unit in (
            ("information", "Bits per slot", 1.0, ""),
            ("information_rate", "Bits per second", link.bit_duration, "1/s"),
        )
    )
    return Answer(numbers=tuple(numbers))


@section(brief=_information_numbers)
def information(scenario: Scenario) -> Answer:
    link = link_of(scenario)
    rates = {link.bit_duration: information_of(link, FULL)}
    for bit_duration in [*durations(link, -1, 7), *durations(link, 1, 4)]:
        with suppress(mc.ParameterError):
            rates[bit_duration] = information_of(link.lasting(bit_duration), 4 * POINT)
    x = np.array(sorted(rates))
    values, low, high = np.array([(rates[each].value, *rates[each].interval) for each in x]).T / x
    is_bound = any(rate.is_lower_bound for rate in rates.values())
    name = "Information rate" + ", at least" * is_bound
    series = (
        Series("Bits sent", x, 1 / x, "uniform", "dash"),
        Series(name, x, values, "probability", "linepoints", low, high, keep=True),
        own_duration(link),
    )
    y = Axis("Bits per second", range=(0, 1.3 * float(high.max())))
    note = "The bound looks eight slots ahead, so it falls short where a pulse fills many more." * is_bound
    plot = Plot("information", "Information rate against bit duration", duration_axis(link), y, series, note)
    return replace(_information_numbers(scenario), plots=(plot,))


def _scanned(link: Link, name: str, target: float) -> list[Link]:
    """Ever longer bits: from ones that are plainly too short, to the first that meets the target."""
    steps, links = _DECADES * STEPS_PER_DECADE, [link]
    with suppress(mc.ParameterError):
        for bit_duration in durations(link, -1, steps):
            # A rate need not fall with the duration, so one miss does not end the search.
            if rate_of(links[0], name, POINT).value > max(HOPELESS, target):
                break
            rate_of(link.lasting(bit_duration), name, POINT)
            links.insert(0, link.lasting(bit_duration))
    with suppress(mc.ParameterError):
        for bit_duration in durations(link, 1, steps):
            if any(rate_of(each, name, POINT).value <= target for each in links):
                break
            rate_of(link.lasting(bit_duration), name, POINT)
            links.append(link.lasting(bit_duration))
    return links


def _fastest(link: Link, name: str, target: float) -> Number:
    def number(bit_duration: float, text: str, detail: str) -> Number:
        return Number(f"{name}_bit_rate", f"Fastest, {name}", 1 / bit_duration, text, detail, "1/s")

    def excess(each: Link) -> float:
        return math.log(rate_of(each, name, POINT).value / target)

    links = _scanned(link, name, target)
    if excess(links[0]) <= 0:
        shortest = links[0].bit_duration
        return number(shortest, f"≥ {rounded(1 / shortest, 2)} bit/s", "no shorter bit was tried")
    if not (crossings := [pair for pair in pairwise(links) if excess(pair[1]) <= 0]):
        best = min(rate_of(each, name, POINT).value for each in links)
        longest = duration(links[-1].bit_duration)
        return number(
            math.inf,
            "none",
            f"least BER {rounded(best, 2)}, up to {longest} per bit",
        )
    short, long = crossings[0]
    if isinstance(link.medium, TypedTaps):
        slots = round(long.bit_duration / link.bit_duration)
        return number(
            long.bit_duration, f"{rounded(1 / long.bit_duration, 2)} bit/s", f"one bit in {slots} slots"
        )
    slope = (excess(short) - excess(long)) / math.log(long.bit_duration / short.bit_duration)
    for _ in range(_HALVINGS):
        middle = link.lasting(math.sqrt(short.bit_duration * long.bit_duration))
        short, long = (short, middle) if excess(middle) <= 0 else (middle, long)
    rate = rate_of(long, name, POINT)
    doubt = math.log(long.bit_duration / short.bit_duration) + math.log(rate.interval[1] / rate.value) / slope
    detail = f"± {math.ceil(100 * doubt)}%, at {duration(long.bit_duration)} per bit"
    return number(long.bit_duration, f"{rounded(1 / long.bit_duration, 2)} bit/s", detail)


@section()
def fastest(scenario: Scenario) -> Answer:
    return Answer(numbers=tuple(_fastest(link_of(scenario), name, scenario["target_ber"]) for name in NAMES))
