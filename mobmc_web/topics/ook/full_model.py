"""The error rates of the design on screen in the full model."""

from dataclasses import replace

import numpy as np

from mobmc_core.ook import FULL_MODEL, full_link, score, share_past_poisson
from mobmc_web.results import Answer, Axis, Notice, Number, Plot, Remedy, Series
from mobmc_web.results.formatting import percent, rounded
from mobmc_web.scenario import Scenario
from mobmc_web.topics.common.topic import section
from mobmc_web.topics.ook.designs import designs_of, full_rates_of, link_of
from mobmc_web.topics.ook.rates import NAMES, PHRASES, ber_series, ber_text, error_text, model_phrase

_WORTH_WARNING = 1.5
_WORTH_REDESIGNING = 1.1
_CURVE = "Full model, with the best release"


def full_model_design(scenario: Scenario) -> Remedy:
    wanted = FULL_MODEL | {"design": "joint", "threshold": None}
    changes = {key: value for key, value in wanted.items() if scenario[key] != value}
    return Remedy("Design for the full model", changes)


@section()
def full_model(scenario: Scenario) -> Answer:
    link, delivery = link_of(scenario), full_rates_of(scenario)
    numbers = [
        Number(
            key,
            f"{NAMES[objective]}, full model",
            value,
            ber_text(value),
            "an estimate, with the receiver's motion"
            if delivery.receiver_matters
            else error_text(delivery.independent, objective) or "of the same design",
            aside=objective != link.objective,
        )
        for key, objective, value in (
            ("real_ber", "worst", float(delivery.ber.max())),
            ("real_mean_ber", "mean", float(delivery.ber.mean())),
        )
    ]
    series: tuple[Series, ...] = ()
    if delivery.receiver_matters:
        shown = replace(delivery.independent, ber=delivery.ber, ber_error=np.zeros(link.bits))
        series = (ber_series(_CURVE, shown, "real", "line"),)
    elif link != full_link(link):
        series = (ber_series(_CURVE, delivery.independent, "real", "line"),)
    # Where the two models agree, a design for the full one would gain nothing.
    falls_short = score(link, delivery.independent.ber) > _WORTH_REDESIGNING * score(
        link, designs_of(scenario)[1].ber
    )
    return Answer(
        _sentence(scenario),
        tuple(numbers),
        (*_receiver_motion(scenario), *_poisson_limit(scenario)),
        (Plot("ber", "", Axis("Bit i"), Axis("BER", log=True), series),),
        full_model_design(scenario) if falls_short else None,
    )


def _sentence(scenario: Scenario) -> str:
    link, (uniform, best) = link_of(scenario), designs_of(scenario)
    delivered = ber_text(score(link, full_rates_of(scenario).ber))
    selected, plain = (ber_text(score(link, design.ber)) for design in (best, uniform))
    holds = "Poisson counts, all interference"
    if full_rates_of(scenario).receiver_matters:
        holds += ", the receiver's motion"
    sentence = f"In the full model ({holds}), the {PHRASES[link.objective]} is {delivered}."
    if link != full_link(link):
        return f"{sentence} The link is designed for {model_phrase(link)}, which is simpler and gives {selected}."
    if plain == selected:
        return f"{sentence} An uneven release gains next to nothing here."
    if full_rates_of(scenario).receiver_matters:
        return f"{sentence} With independent molecules it would be {selected}, and {plain} for a uniform release."
    return f"{sentence} A uniform release gives {plain}."


def _receiver_motion(scenario: Scenario) -> tuple[Notice, ...]:
    link, delivery = link_of(scenario), full_rates_of(scenario)
    if not delivery.receiver_matters:
        return ()
    shared, independent = score(link, delivery.ber), score(link, delivery.independent.ber)
    ratio = link.variance_ratio(delivery.independent.alpha.mean())
    text = (
        f"All molecules meet one moving receiver, so a count has about {rounded(ratio, 2)} times the variance that "
        f"the formulas assume. That takes the error rate from {ber_text(independent)} to about {ber_text(shared)} "
        "in the full model. That is an estimate: “Simulate” follows each molecule."
    )
    return (Notice(text, "warning" if shared > _WORTH_WARNING * independent else "info"),)


def _poisson_limit(scenario: Scenario) -> tuple[Notice, ...]:
    if (share := share_past_poisson(link_of(scenario))) is None:
        return ()
    text = (
        f"{percent(share)} of a release is received, which is too much for Poisson counts to be exact. The full "
        "model's error rate can then be off by a factor of a few. “Simulate” uses exact, binomial counts."
    )
    return (Notice(text),)
