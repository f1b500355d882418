"""The on-off keying page: the designs, what they really deliver, and the longest frame."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

import mobmc_core as mc
from mobmc_core._validation import Floats
from mobmc_web.results import Answer, Axis, Notice, Number, Plot, Series
from mobmc_web.results.formatting import count, duration, percent, rounded
from mobmc_web.scenario import Scenario
from mobmc_web.topics.common.topic import section
from mobmc_web.topics.common.validity import contact_notices

# Beyond this, a design under interference is too slow for a slider.
MOST_BITS_LIVE_WITH_ISI = 40
_BUDGETS = np.geomspace(1e2, 1e7, 11)
_SMALLEST_BER = 1e-300
# Student's factor for a 95% interval, as a sampled BER's error comes from eight replicates.
_T95 = 2.365
# Counts are binomial, and Poisson's law fits them only while a small share of a release arrives.
_POISSON_HOLDS_BELOW = 0.15

Designs = tuple[mc.OokDesign, mc.OokDesign]


def link_of(scenario: Scenario) -> mc.OokLink:
    options = {key: scenario[key] for key in ("duration", "bits", "noise", "counting", "isi")}
    return mc.OokLink(scenario.channel, sampling_time=_sampling_time(scenario), **options)


def designing_link(scenario: Scenario) -> mc.OokLink:
    """The link that the page designs for: the selected one, or without interference where that is too slow."""
    link = link_of(scenario)
    return replace(link, isi=False) if link.bits > MOST_BITS_LIVE_WITH_ISI else link


def designs_jointly(scenario: Scenario) -> bool:
    """Whether the page itself chooses threshold and release together. With interference the worker does."""
    return scenario["design"] == "joint" and not scenario["isi"] and scenario["threshold"] is None


def designs_of(scenario: Scenario) -> Designs:
    """The uniform release and the best one, each with its error rates under the selected model."""
    link, designer = link_of(scenario), designing_link(scenario)
    uniform, best = _designs(
        designer, scenario["molecules"], scenario["threshold"], designs_jointly(scenario)
    )
    if designer == link:
        return uniform, best
    return _evaluated(link, uniform), _evaluated(link, best)


@section()
def headline(scenario: Scenario) -> Answer:
    link, (uniform, best) = link_of(scenario), designs_of(scenario)
    gain = uniform.max_ber / best.max_ber if best.max_ber > 0 else np.nan
    how = "fixed by you" if scenario["threshold"] is not None else "best for a uniform release"
    numbers = (
        Number(
            "max_ber",
            f"Worst BER, {_model_name(link)}",
            best.max_ber,
            _ber_text(best.max_ber),
            _error_text(best),
        ),
        Number(
            "threshold",
            "Threshold ξ",
            best.threshold,
            rounded(best.threshold, 4),
            "chosen with the release" if designs_jointly(scenario) else how,
        ),
        Number(
            "gain",
            "Gain over uniform",
            gain,
            f"{rounded(gain)}×" if best.max_ber > 0 else "—",
            f"whose worst BER is {_ber_text(uniform.max_ber)}",
        ),
    )
    sentence = (
        f"Sharing {count(scenario['molecules'])} molecules unevenly takes the worst bit's error rate from "
        f"{_ber_text(uniform.max_ber)} to {_ber_text(best.max_ber)}."
    )
    if _ber_text(uniform.max_ber) == _ber_text(best.max_ber):
        sentence = f"Here an uneven release gains next to nothing: the worst error rate is {_ber_text(best.max_ber)}."
    bits = np.arange(1, link.bits + 1)
    style = "linepoints" if link.bits <= 60 else "line"
    plots = (
        Plot(
            "release",
            "Molecules released for a 1",
            Axis("Bit i"),
            Axis("Molecules α_i"),
            (
                Series("Uniform", bits, uniform.alpha, "uniform", "dash" if link.bits > 1 else style),
                Series("Best release", bits, best.alpha, "design", style, keep=True),
            ),
        ),
        Plot(
            "ber",
            "Error rate of each bit",
            Axis("Bit i"),
            Axis("BER", log=True),
            (
                _ber_series("Uniform", uniform, "uniform", "dash" if link.bits > 1 else style),
                replace(_ber_series("Best release", best, "design", style), keep=True),
            ),
        ),
    )
    return Answer(sentence, numbers, _design_notices(scenario, best), plots)


@section()
def real(scenario: Scenario) -> Answer:
    """The design on screen, under Poisson counts and interference, against the paper's formula."""
    link, (_, best) = link_of(scenario), designs_of(scenario)
    truth = replace(link, counting="poisson", isi=True)
    delivered = best if link == truth else _evaluated(truth, best)
    promised = _evaluated(replace(link, counting="gaussian", isi=False), best).max_ber
    worst = delivered.max_ber
    paper = (link.counting, link.isi) == ("gaussian", False)
    detail = (
        _error_text(delivered) if delivered.ber_error.any() else "with Poisson counts and interference"
    ) + ("" if paper else f"; paper's model {_ber_text(promised)}")
    number = Number("real_ber", "Worst BER, really delivered", worst, _ber_text(worst), detail)
    notices: tuple[Notice, ...] = ()
    if max(worst, promised) > 2 * min(worst, promised):
        remedy = (
            "" if link == truth
            else " Under “Model”, design for Poisson counts and interference, or add degradation."
        )  # fmt: skip
        text = (
            f"The paper's formula gives this design a worst BER of {_ber_text(promised)}. With Poisson counts "
            f"and the late molecules of earlier bits, it is {_ber_text(worst)}.{remedy}"
        )
        notices = (Notice(text, "info" if link == truth else "warning"),)
    if (
        share := link.channel.absorption_at(link.channel.r0, link.sampling_time or link.interval)
    ) > _POISSON_HOLDS_BELOW:
        text = (
            f"{percent(share)} of a release is received, which is too much for Poisson counts to be exact. “Really "
            "delivered” can then be off by a factor of a few. “Check by simulation” uses the true binomial counts."
        )
        notices += (Notice(text),)
    series = () if link == truth else (_ber_series("Really delivered", delivered, "real", "line"),)
    return Answer("", (number,), notices, (Plot("ber", "", Axis("Bit i"), Axis("BER", log=True), series),))


@section()
def frame(scenario: Scenario) -> Answer:
    channel, psi, wanted = scenario.channel, scenario["psi"], scenario["probability"]
    interval, sampling_time = link_of(scenario).interval, _sampling_time(scenario)
    longest = mc.max_frame_duration(channel, interval, psi, wanted, sampling_time=sampling_time)
    finite = 0 < longest < np.inf
    span = max(scenario["duration"], 1.5 * (longest - interval) if finite else 0)
    # Denser near 0, where a fast receiver's curve drops.
    times = span * np.linspace(0, 1, 121) ** 2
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
        note = "Nothing moves, so a frame can be as long as you like."
    else:
        note = (
            f"No frame qualifies: even at the starting distance, p is only "
            f"{rounded(channel.absorption_at(channel.r0, sampling_time or interval))}. Lower ψ."
        )
    plot = Plot(
        "efficiency",
        f"Chance that over {percent(psi)} of a release is received",
        Axis.time("Release time t", span),
        Axis("Pr(p > ψ)", range=(-0.02, 1.02)),
        tuple(series),
        note,
    )
    number = Number("longest_frame", "Longest frame T*", longest, duration(longest), unit="s")
    return Answer(numbers=(number,), plots=(plot,))


@section(plots_only=True)
def budget(scenario: Scenario) -> Answer:
    link, molecules = link_of(scenario), scenario["molecules"]
    uniform, best = _budget_curves(replace(link, isi=False), scenario["threshold"], designs_jointly(scenario))
    here = designs_of(scenario)[1].max_ber
    floor = max(min(1e-12, here / 10), min(best.min(), here) / 3, _SMALLEST_BER)
    without = ", no interference" if link.isi else ""
    plot = Plot(
        "ber_budget",
        "What more molecules buy",
        Axis("Molecules a frame A", log=True),
        Axis("Worst BER", log=True, range=(floor, 1.0)),
        (
            Series(f"Uniform{without}", _BUDGETS, uniform, "uniform", "dash"),
            Series(f"Best release{without}", _BUDGETS, best, "design", keep=True),
            Series("This design", [molecules], [here], "real" if link.isi else "design", "points"),
        ),
        "The curves leave interference out, as it would take a minute; the point includes it."
        if link.isi
        else "",
    )
    return Answer(plots=(plot,))


def _sampling_time(scenario: Scenario) -> float | None:
    return scenario["sampling_time"] if scenario.applies("sampling_time") else None


@lru_cache(maxsize=64)
def _designs(link: mc.OokLink, molecules: float, threshold: float | None, joint: bool) -> Designs:
    uniform = (
        link.best_threshold(molecules)
        if threshold is None
        else link.evaluate(molecules / link.bits, threshold)
    )
    return uniform, link.best_design(molecules) if joint else link.best_release(molecules, uniform.threshold)


@lru_cache(maxsize=16)
def _budget_curves(link: mc.OokLink, threshold: float | None, joint: bool) -> Floats:
    worst = [[design.max_ber for design in _designs(link, size, threshold, joint)] for size in _BUDGETS]
    return np.array(worst).T


@lru_cache(maxsize=32)
def _evaluated(link: mc.OokLink, design: mc.OokDesign) -> mc.OokDesign:
    return link.evaluate(design.alpha, design.threshold)


def _model_name(link: mc.OokLink) -> str:
    return {
        ("gaussian", False): "paper's model",
        ("poisson", False): "Poisson counts",
        ("gaussian", True): "with interference",
        ("poisson", True): "full model",
    }[link.counting, link.isi]


def _ber_text(ber: float) -> str:
    return rounded(ber) if ber >= _SMALLEST_BER else "under 10⁻³⁰⁰"


def _error_text(design: mc.OokDesign) -> str:
    error = design.ber_error[design.ber.argmax()]
    if not error:
        return "with the best release"
    return (
        f"± {rounded(_T95 * error, 2)} (95%)"
        if error > 1e-5 * design.max_ber
        else "sampled, to the digits shown"
    )


def _ber_series(name: str, design: mc.OokDesign, role: str, style: str) -> Series:
    series = Series(name, np.arange(1, design.ber.size + 1), design.ber, role, style)
    if not design.ber_error.any():
        return series
    margin = _T95 * design.ber_error
    return replace(series, low=np.maximum(design.ber - margin, design.ber / 100), high=design.ber + margin)


def _design_notices(scenario: Scenario, best: mc.OokDesign) -> tuple[Notice, ...]:
    link, notices = link_of(scenario), []
    if not best.converged:
        text = "The search stopped early. The error rates are right for this release, but a better one may exist."
        notices.append(Notice(text, "warning"))
    if link != designing_link(scenario):
        text = (
            f"Above {MOST_BITS_LIVE_WITH_ISI} bits, designing for interference is too slow for a slider. These "
            "designs ignore it, though their error rates include it. “Design together” below does the full job."
        )
        notices.append(Notice(text, "warning"))
    elif scenario["design"] == "joint" and not designs_jointly(scenario):
        reason = (
            "The threshold is fixed under “Link”, so only the release is chosen."
            if scenario["threshold"] is not None
            else "With interference, choosing both together takes the worker: press “Design together” below. "
            "Until then they are chosen one by one."
        )
        notices.append(Notice(reason))
    fullest = link.channel.r0**2 / (6 * link.channel.d1)
    if (
        scenario.applies("sampling_time")
        and scenario["sampling_time"] is None
        and fullest < link.interval / 3
    ):
        text = f"A passive receiver is fullest about {duration(fullest)} after a release. Try sampling then."
        notices.append(Notice(text))
    elif best.max_ber > 0.4:
        text = "The link is little better than guessing. More molecules, a shorter frame or less drift would help."
        notices.append(Notice(text))
    return (*notices, *contact_notices(link.channel, link.duration - link.interval))
