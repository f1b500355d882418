"""Warnings about a poor link, each with a change that was tried."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace

from mobmc_core import InputError
from mobmc_core.channel import fullest_delay
from mobmc_core.ook import FULL_MODEL, full_link, score
from mobmc_web.results import Answer, Notice, Remedy
from mobmc_web.results.formatting import duration
from mobmc_web.scenario import Scenario
from mobmc_web.topics.common.remedies import Trouble, less_motion, moves, with_remedy
from mobmc_web.topics.common.topic import section
from mobmc_web.topics.common.validity import Effect, contact_warning
from mobmc_web.topics.ook.designs import designs_of, full_rates_of, link_of
from mobmc_web.topics.ook.full_model import full_model_design
from mobmc_web.topics.ook.rates import ber_text

_GUESSING = 0.4
_LEAST_TOUCHING = 1e-4
_FULL_RATE = Trouble(
    "full model's error rate", lambda each: score(link_of(each), full_rates_of(each).ber), ber_text
)


@section(on_request=True)
def advice(scenario: Scenario) -> Answer:
    link, best = link_of(scenario), designs_of(scenario)[1]
    fullest = float(f"{fullest_delay(link.channel):.2g}")
    notices: tuple[Notice, ...] = ()
    if (
        scenario.applies("sampling_time")
        and scenario["sampling_time"] is None
        and fullest < link.interval / 3
    ):
        text = f"A passive receiver's count peaks about {duration(fullest)} after a release."
        then = "If it counts then,", Remedy(f"Count after {duration(fullest)}", {"sampling_time": fullest})
        notices = (with_remedy(scenario, text, _FULL_RATE, [then]),)
    elif score(link, best.ber) > _GUESSING:
        text = "The link is little better than guessing."
        notices = (with_remedy(scenario, text, _FULL_RATE, _promising(scenario, _rescues(scenario))),)
    last = link.duration - link.interval
    contact = contact_warning(
        scenario, last, link.interval, lambda bouncing: _effects(scenario, bouncing), _LEAST_TOUCHING
    )
    return Answer(notices=notices) + contact


def _rescues(scenario: Scenario) -> Iterator[tuple[str, Remedy]]:
    def scaled(key: str, factor: float) -> dict[str, float]:
        return {key: float(f"{scenario[key] * factor:.12g}")}

    link = link_of(scenario)
    if scenario["threshold"] is not None:
        yield "With the threshold chosen for you,", Remedy("Use the best threshold", {"threshold": None})
    yield "With ten times the molecules,", Remedy("Use ten times as many", scaled("molecules", 10))
    if moves(link.channel):
        yield "If the ends stray less,", less_motion(scenario, link.duration)
    if link.channel.flow and link.channel.flow_angle:
        yield "From upstream,", Remedy("Start upstream", {"flow_angle": 0.0})
    yield "With longer bits,", Remedy("Lengthen the frame tenfold", scaled("duration", 10))
    if link != full_link(link):
        yield "Designed for the full model,", full_model_design(scenario)


def _promising(scenario: Scenario, rescues: Iterable[tuple[str, Remedy]]) -> Iterator[tuple[str, Remedy]]:
    """Interference does not mend a link that guesses without it, so the selected model sifts them, at less cost."""
    for reason, remedy in rescues:
        with suppress(InputError):
            changed = scenario.changed(
                {key: value for key, value in remedy.settings.items() if key not in FULL_MODEL}
            )
            if score(link_of(changed), designs_of(changed)[1].ber) <= _GUESSING:
                yield reason, remedy


def _effects(free: Scenario, bouncing: Scenario) -> Iterator[Effect]:
    link, best = link_of(free), designs_of(free)[1]
    other = replace(link, channel=bouncing.channel).evaluate(best.alpha, best.threshold)
    # Two sampled rates differ by chance too.
    if abs(score(link, other.ber) - score(link, best.ber)) > 2 * (other.ber_error + best.ber_error).max():
        yield Effect("the error rate", score(link, best.ber), score(link, other.ber))
