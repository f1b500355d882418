"""The four detectors' error rates, and what they mean."""

from collections.abc import Iterator
from functools import partial

import mobmc_core as mc
from mobmc_web.results import Answer, Number
from mobmc_web.results.formatting import count, rounded
from mobmc_web.scenario import Scenario
from mobmc_web.topics.common.topic import section
from mobmc_web.topics.stream.links import DRAFT, FULL, link_of, rate_of
from mobmc_web.topics.stream.settings import NAMES

# Past this rate a link is next to useless, and below the other its errors are never seen.
HOPELESS, _NEVER = 0.3, 1e-15


def rate_text(rate: mc.ErrorRate) -> str:
    if rate.method == "bound":
        return f"< {rounded(rate.value, 1).removeprefix('1 × ')}"
    return rounded(rate.value, 3 if rate.interval[1] < 1.01 * rate.value else 2)


def _detail(rate: mc.ErrorRate) -> str:
    low, high = rate.interval
    if rate.method in ("exact", "bound"):
        certainty = {"exact": "exact", "bound": "a bound"}[rate.method]
    elif high > 1.5 * rate.value:
        certainty = f"up to {rounded(high, 2)}"
    else:
        margin = 100 * max(high - rate.value, rate.value - low) / rate.value
        certainty = f"± {max(margin, 0.1):.{int(margin < 1)}f}%"
    if rate.threshold is None:
        return f"{certainty}, by Viterbi"
    return f"{certainty}, threshold ξ = {_threshold_text(rate.threshold)}"


def _threshold_text(threshold: float) -> str:
    is_whole = threshold % 1 == 0 and abs(threshold) < 1e7
    return (
        f"{threshold:,.0f}".replace("-", "−")
        if is_whole
        else rounded(threshold, 3 if abs(threshold) < 100 else 5)
    )


def _numbers(name: str, rate: mc.ErrorRate) -> Iterator[Number]:
    yield Number(f"{name}_ber", f"BER by {name}", rate.value, rate_text(rate), _detail(rate))
    parts = {
        "ber_low": rate.interval[0],
        "ber_high": rate.interval[1],
        "xi": rate.threshold,
        "delay": rate.delay,
    }
    for part, value in parts.items():
        if value is not None:
            yield Number(
                f"{name}_{part}", f"{NAMES[name]}, {part}", value, rounded(value), aside=True, is_repeat=True
            )


def _how_often(rate: mc.ErrorRate) -> str:
    if rate.value < _NEVER:
        return "practically never"
    one_in = float(f"{1 / rate.value:.2g}")
    return f"once in {f'{one_in:g}' if one_in < 100 else count(one_in, 2)} bits"


def _sentence(rates: dict[str, mc.ErrorRate]) -> str:
    plain, best = rates["threshold"], min(rates, key=lambda name: rates[name].interval[1])
    if rates[best].value > HOPELESS:
        return "No detector does much better than guessing. Try more molecules, longer bits or less noise."
    start = f"A plain threshold errs {_how_often(plain)}"
    if plain.value < _NEVER or rates[best].interval[1] > plain.value / 1.5:
        return f"{start}, and the other detectors gain little or nothing."
    return f"{start}. The {best} detector does best: it errs {_how_often(rates[best])}."


def _answer(scenario: Scenario, effort: float) -> Answer:
    rates = {name: rate_of(link_of(scenario), name, effort) for name in NAMES}
    sentence = _sentence(rates)
    where = " in a model of this pulse" if scenario["medium"] == "pulse" else ""
    speed = f"{rounded(1 / link_of(scenario).bit_duration, 2)} bit/s"
    sentence = f"At {speed}{where}, {sentence[0].lower()}{sentence[1:]}"
    return Answer(sentence, tuple(number for name in rates for number in _numbers(name, rates[name])))


@section(draft=partial(_answer, effort=DRAFT))
def headline(scenario: Scenario) -> Answer:
    return _answer(scenario, FULL)
