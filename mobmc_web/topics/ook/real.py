"""What the design on screen delivers on a real channel: whole molecules, and the latecomers of all earlier bits."""

from dataclasses import replace
from typing import Any

import numpy as np

from mobmc_web.results import Answer, Axis, Notice, Number, Plot, Remedy, Series
from mobmc_web.results.formatting import percent, rounded
from mobmc_web.scenario import Scenario
from mobmc_web.topics.common.topic import section
from mobmc_web.topics.ook.designs import delivery_of, designs_of, link_of, real_link, score
from mobmc_web.topics.ook.rates import NAMES, PHRASES, ber_series, ber_text, error_text, model_name

# Counts are binomial, and Poisson's law fits them only while a small share of a release arrives.
_POISSON_HOLDS_BELOW = 0.15
_WORTH_WARNING = 1.5
_SHORT_OF_PROMISE = 1.1
_FOR_THE_REAL_CHANNEL: dict[str, Any] = {
    "counting": "poisson",
    "isi": True,
    "memory": None,
    "design": "joint",
    "threshold": None,
}


def real_design(scenario: Scenario) -> Remedy:
    changes = {key: value for key, value in _FOR_THE_REAL_CHANNEL.items() if scenario[key] != value}
    return Remedy("Design for the real channel", changes)


@section()
def real(scenario: Scenario) -> Answer:
    link, delivery = link_of(scenario), delivery_of(scenario)
    numbers = [
        Number(
            key,
            f"{NAMES[objective]}, really delivered",
            value,
            ber_text(value),
            "an estimate, with the receiver's motion"
            if delivery.shares_path
            else error_text(delivery.independent, objective) or "with Poisson counts and interference",
            aside=objective != link.objective,
        )
        for key, objective, value in (
            ("real_ber", "worst", float(delivery.ber.max())),
            ("real_mean_ber", "mean", float(delivery.ber.mean())),
        )
    ]
    series: tuple[Series, ...] = ()
    if delivery.shares_path:
        shown = replace(delivery.independent, ber=delivery.ber, ber_error=np.zeros(link.bits))
        series = (ber_series("Really delivered", shown, "real", "line"),)
    elif link != real_link(link):
        series = (ber_series("Really delivered", delivery.independent, "real", "line"),)
    # Where the promise is kept, a design for the real channel would gain nothing.
    falls_short = score(link, delivery.independent.ber) > _SHORT_OF_PROMISE * score(
        link, designs_of(scenario)[1].ber
    )
    return Answer(
        _sentence(scenario),
        tuple(numbers),
        (*_shared_path(scenario), *_poisson_limit(scenario)),
        (Plot("ber", "", Axis("Bit i"), Axis("BER", log=True), series),),
        real_design(scenario) if falls_short else None,
    )


def _sentence(scenario: Scenario) -> str:
    link, (uniform, best) = link_of(scenario), designs_of(scenario)
    delivered = ber_text(score(link, delivery_of(scenario).ber))
    promised, plain = (ber_text(score(link, design.ber)) for design in (best, uniform))
    sentence = f"On a real channel, the {PHRASES[link.objective]} is {delivered}."
    if link != real_link(link):
        model = "The paper's model" if model_name(link) == "paper's model" else "The selected model"
        return f"{sentence} {model} promises {promised}."
    if plain == promised:
        return f"{sentence} An uneven release gains next to nothing here."
    if delivery_of(scenario).shares_path:
        return f"{sentence} With independent molecules it would be {promised}, and {plain} for a uniform release."
    return f"{sentence} A uniform release gives {plain}."


def _shared_path(scenario: Scenario) -> tuple[Notice, ...]:
    link, delivery = link_of(scenario), delivery_of(scenario)
    if not delivery.shares_path:
        return ()
    shared, independent = score(link, delivery.ber), score(link, delivery.independent.ber)
    ratio = link.variance_ratio(delivery.independent.alpha.mean())
    text = (
        f"All molecules meet one moving receiver, so a count has about {rounded(ratio, 2)} times the variance that "
        f"the formulas assume. That takes the error rate from {ber_text(independent)} to about {ber_text(shared)}, "
        "as “really delivered” has it. It is an estimate: “Check by simulation” follows the particles."
    )
    return (Notice(text, "warning" if shared > _WORTH_WARNING * independent else "info"),)


def _poisson_limit(scenario: Scenario) -> tuple[Notice, ...]:
    link = link_of(scenario)
    share = link.channel.absorption_at(link.channel.r0, link.sampling_time or link.interval)
    if share <= _POISSON_HOLDS_BELOW:
        return ()
    text = (
        f"{percent(share)} of a release is received, which is too much for Poisson counts to be exact. “Really "
        "delivered” can then be off by a factor of a few. “Check by simulation” uses the true binomial counts."
    )
    return (Notice(text),)
