"""The design under the selected model. The sentence waits for the full model's rates."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

import mobmc_core as mc
from mobmc_core.ook import full_link, score
from mobmc_web.results import Answer, Axis, Notice, Number, Plot, Series
from mobmc_web.results.formatting import rounded
from mobmc_web.scenario import Scenario
from mobmc_web.topics.common.topic import section
from mobmc_web.topics.ook.designs import designs_jointly, designs_of, link_of
from mobmc_web.topics.ook.rates import (
    NAMES,
    ber_plot,
    ber_series,
    ber_text,
    error_text,
    line_style,
    model_name,
    model_phrase,
    threshold_text,
)

_AS_UNIFORM = 1e-3


@section()
def headline(scenario: Scenario) -> Answer:
    link, (uniform, best) = link_of(scenario), designs_of(scenario)
    reached, plain = score(link, best.ber), score(link, uniform.ber)
    gain = plain / reached if reached > 0 else np.nan
    how = "fixed by you" if scenario["threshold"] is not None else "best for a uniform release"
    rates = [
        Number(
            key,
            f"{NAMES[objective]}, {model_name(link)}",
            value,
            ber_text(value),
            error_text(best, objective) or "with the best release",
            aside=objective != link.objective,
        )
        for key, objective, value in (("max_ber", "worst", best.max_ber), ("mean_ber", "mean", best.mean_ber))
    ]
    rates.sort(key=lambda number: number.aside)
    numbers = (
        rates[0],
        Number(
            "threshold",
            "Threshold ξ",
            best.threshold,
            threshold_text(best.threshold),
            "chosen with the release" if designs_jointly(scenario) and best is not uniform else how,
        ),
        Number(
            "gain",
            "Gain over uniform",
            gain,
            f"{rounded(gain)}×" if reached > 0 else "—",
            f"{model_name(link)}, from {ber_text(plain)}",
            kind="ratio",
        ),
        rates[1],
        *_uniform_numbers(uniform),
    )
    return Answer("", numbers, _notices(scenario), _plots(scenario))


def _uniform_numbers(uniform: mc.OokDesign) -> Iterator[Number]:
    for key, objective, value in (
        ("uniform_max_ber", "worst", uniform.max_ber),
        ("uniform_mean_ber", "mean", uniform.mean_ber),
    ):
        label = f"{NAMES[objective]}, uniform release"
        yield Number(key, label, value, ber_text(value), error_text(uniform, objective), aside=True)
    text = threshold_text(uniform.threshold)
    yield Number("uniform_threshold", "Threshold ξ, uniform release", uniform.threshold, text, aside=True)


def _plots(scenario: Scenario) -> tuple[Plot, Plot]:
    link, (uniform, best) = link_of(scenario), designs_of(scenario)
    bits, style = np.arange(1, link.bits + 1), line_style(link.bits)
    dumped = link.isi and link.bits > 2 and best.alpha[-1] > 5 * best.alpha[:-1].max() > 0
    release = Plot(
        "release",
        "Molecules released for a 1",
        Axis("Bit i"),
        Axis("Molecules α_i", log=bool(dumped and best.alpha.min() > 0)),
        (
            Series("Uniform", bits, uniform.alpha, "uniform", "dash" if link.bits > 1 else style),
            Series("Best release", bits, best.alpha, "design", style, keep=True),
        ),
        "The last bit gets the spare molecules, which would interfere if sent earlier. They need not be sent."
        if dumped
        else "",
        aside=bool(np.allclose(best.alpha, uniform.alpha, rtol=_AS_UNIFORM)),
    )
    curves = (
        ber_series("Uniform", uniform, "uniform", "dash"),
        replace(ber_series("Best release", best, "design", style), keep=True),
    )
    note = f"“Uniform” and “Best release” are in {model_phrase(link)}." * (link != full_link(link))
    # The page draws the first at once.
    return ber_plot(
        "ber", "Error rate of each bit", Axis("Bit i"), curves, score(link, best.ber), note
    ), release


def _notices(scenario: Scenario) -> tuple[Notice, ...]:
    notices = []
    if not designs_of(scenario)[1].converged:
        text = "The search stopped early. The error rates are right for this release, but a better one may exist."
        notices.append(Notice(text))
    if scenario["design"] == "joint" and not designs_jointly(scenario):
        notices.append(Notice("The threshold is fixed under “Link”, so only the release is chosen."))
    return tuple(notices)
