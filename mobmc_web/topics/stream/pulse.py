"""The pulse with its taps, and where the model of it stops holding."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

import mobmc_core as mc
from mobmc_core._poisson import POISSON_HOLDS_BELOW
from mobmc_core.stream import Slots, medium_of
from mobmc_web.results import Answer, Axis, Notice, Plot, Remedy, Series
from mobmc_web.results.formatting import percent, rounded
from mobmc_web.scenario import Scenario
from mobmc_web.topics.common.topic import section
from mobmc_web.topics.stream.headline import rate_text
from mobmc_web.topics.stream.links import POINT, Link, TypedTaps, link_of, rate_of, stream_of

_FEWEST_LAGS, _MOST_LAGS = 8, 300
_WATER_VISCOSITY, _LAMINAR_BELOW = 1e-6, 2000  # Kinematic, in m²/s, and a Reynolds number.


def shown_lags(taps: np.ndarray) -> np.ndarray:
    """From just before the pulse until it has fallen to a fiftieth."""
    strong = np.flatnonzero(taps > taps.max() / 50)
    first = strong[0] - 2 if strong[0] > 10 else 0
    return np.arange(
        first, min(max(strong[-1] + 3, first + _FEWEST_LAGS), max(first + _MOST_LAGS, taps.argmax() + 20))
    )


def _plot(link: Link) -> Plot:
    taps = stream_of(link).taps
    if isinstance(link.medium, TypedTaps):
        typed = Series("Taps", np.arange(taps.size) * link.bit_duration, taps, "design", "points")
        x = Axis.time("Time since the release", taps.size * link.bit_duration)
        return Plot("pulse", "The taps", x, Axis("Mean count", range=(0, 1.08 * taps.max())), (typed,))
    slots = Slots(medium_of(link.medium), link.bit_duration)
    lags = shown_lags(taps)
    fine = np.linspace(lags[0] - 1, lags[-1], 400)
    fine = np.union1d(fine[slots.count_times(fine) > 0], lags)
    times, counts = slots.count_times(lags), link.molecules * slots.shares_at(lags)
    kept = lags <= (np.inf if link.memory is None else link.memory)
    name = "Absorbed within the last T_b" if slots.medium.absorbs else "Inside the sensor"
    name = "The pulse" if isinstance(link.medium, mc.SampledPulse) else name
    series = [
        Series(name, slots.count_times(fine), link.molecules * slots.shares_at(fine), "cir", keep=True),
        Series("Taps", times[kept], counts[kept], "design", "points"),
        *([Series("Cut off", times[~kept], counts[~kept], "uniform", "points")] if not kept.all() else []),
    ]
    stream = stream_of(link)
    others = stream.taps.sum() + stream.tail - taps.max()
    note = (
        f"The largest tap is {rounded(taps.max())} molecules, and all the others add up to {rounded(others)}."
    )
    x = Axis.time("Time since the release", times[-1])
    return Plot("pulse", "The pulse of a 1, and its taps", x, Axis("Mean count"), tuple(series), note)


def _cut(link: Link) -> Iterator[Notice]:
    if link.memory is None:
        return
    whole = replace(link, memory=None)
    try:
        stream, rate = stream_of(whole), rate_of(whole, "threshold", POINT)
    except mc.ParameterError as refusal:
        if refusal.parameter == "memory":
            yield Notice(
                "Only the cut memory keeps the counts finite: with no flow, molecules pile up in a tube."
            )
        return
    hidden = 1 - stream_of(link).taps.sum() / (stream.taps.sum() + stream.tail)
    if hidden >= 1e-3:
        text = (
            f"A memory of {link.memory} hides {percent(hidden)} of what is counted. With the whole tail, the "
            f"threshold's error rate is {rate_text(rate)}."
        )
        matters = rate.value > 1.2 * rate_of(link, "threshold", POINT).value
        yield Notice(text, "warning" if matters else "info", Remedy("Count the whole tail", {"memory": None}))


def _limits(link: Link) -> Iterator[Notice]:
    medium, taps = link.medium, stream_of(link).taps
    if isinstance(medium, TypedTaps):
        return
    if isinstance(medium, mc.SampledPulse):
        yield Notice(
            "For a recording's pulse, counts stand in for the sensor's unit: N sets the signal's height, and the "
            "noise's deviation is about √η. These rates are an extrapolation, for pulses that add and white noise."
        )
        return
    if (share := taps.max() / link.molecules) > POISSON_HOLDS_BELOW:
        yield Notice(
            f"These rates are for Poisson counts. One slot catches {percent(share)} of a release, so a sender that "
            "releases exactly N molecules would give steadier counts, and usually fewer errors."
        )
    reynolds = 2 * medium.radius * medium.flow / _WATER_VISCOSITY if isinstance(medium, mc.Tube) else 0
    if reynolds > _LAMINAR_BELOW:
        text = f"In water this flow would not be laminar: its Reynolds number is {rounded(reynolds, 2)}."
        yield Notice(f"{text} Use a slower flow or a narrower tube.", "warning")
    if isinstance(medium, mc.Line) and taps.argmax() > 0 and np.sort(taps)[-2:].sum() > 0.6 * link.molecules:
        yield Notice(
            "Slots start at the release, so the pulse may fall within one or straddle two. The rates swing "
            "with the bit duration, more than the curves' points show."
        )


def _notices(scenario: Scenario) -> Answer:
    return Answer(notices=(*_cut(link_of(scenario)), *_limits(link_of(scenario))))


@section(brief=_notices)
def pulse(scenario: Scenario) -> Answer:
    return replace(_notices(scenario), plots=(_plot(link_of(scenario)),))
