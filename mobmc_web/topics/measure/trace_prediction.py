"""A measured link's error rates at other bit durations."""

from dataclasses import replace

import numpy as np

import mobmc_core as mc
from mobmc_web.results import Answer, Axis, Notice, Number, Plot, Series
from mobmc_web.results.formatting import duration, rounded
from mobmc_web.topics.stream.settings import NAMES

_STEP = 2**0.5
_LONGEST_STRETCH = 3.9
_GOOD_ENOUGH, _POOR, _FLOOR = 0.01, 0.15, 3e-4

Rates = dict[str, mc.TracePrediction]


def _rates(fit: mc.TraceFit, bit_duration: float) -> Rates:
    return {name: fit.predict(bit_duration, name) for name in NAMES}


def _text(rate: mc.TracePrediction) -> tuple[str, str]:
    low, high = (rounded(end, 2) for end in rate.interval)
    return f"{'below ' * rate.is_bound}{rounded(rate.value, 2)}", f"{low} to {high}"


def at(fit: mc.TraceFit, bit_duration: float) -> Answer:
    shortest, longest = fit.predictable
    if not shortest <= bit_duration <= longest:
        reason = f"must be from {duration(shortest)} to {duration(longest)}: the recording says nothing beyond that"
        raise mc.ParameterError("predict", reason)
    rates = _rates(fit, bit_duration)
    numbers = [
        Number(
            f"{name}_predicted_{key}", f"Predicted, {name}", value, rounded(value), aside=True, is_repeat=True
        )
        for name, rate in rates.items()
        for key, value in zip(("ber", "low", "high"), (rate.value, *rate.interval), strict=True)
    ]
    listed = "; ".join("{} {} ({})".format(name, *_text(rate)) for name, rate in rates.items())
    text = f"Predicted error rates at {duration(bit_duration)} per bit, with 95% intervals: {listed}."
    return Answer(numbers=tuple(numbers), notices=(Notice(f"{text} {rates['sequence'].note}"),))


def across_durations(fit: mc.TraceFit) -> Answer:
    shortest, longest = fit.predictable
    own = fit.bit_duration or (shortest * longest) ** 0.5
    curve = {own: _rates(fit, own)}
    for step in (1 / _STEP, _STEP):
        last = own
        while shortest <= last * step <= longest and _is_worth_going_on(curve[last], step, last / own):
            last *= step
            curve[last] = _rates(fit, last)
    return Answer(_reach(curve), plots=(_plot(fit, own, curve),))


def _is_worth_going_on(rates: Rates, step: float, stretch: float) -> bool:
    """Towards short bits until the best detector is poor, and towards long ones until the plainest is good."""
    if step < 1:
        return rates["sequence"].value < _POOR
    return stretch < _LONGEST_STRETCH and not rates["threshold"].is_bound


def _reach(curve: dict[float, Rates]) -> str:
    """By the top of the 95% interval, so that the claim is no bolder than the band that is drawn."""
    good = [each for each, rates in curve.items() if rates["sequence"].interval[1] < _GOOD_ENOUGH]
    if not good:
        return "No bit rate is predicted with confidence to keep the errors under 1 in 100."
    return f"By extrapolation, the sequence detector misreads under 1 bit in 100 at {rounded(1 / min(good), 2)} bit/s."


def _plot(fit: mc.TraceFit, own: float, curve: dict[float, Rates]) -> Plot:
    durations = sorted(curve)
    series = [_series(name, durations, [curve[x][name] for x in durations]) for name in NAMES]
    if fit.errors.get("sequence"):
        low, high = fit.error_intervals["sequence"]
        series.append(
            Series(
                "Sequence, measured",
                [own],
                fit.errors["sequence"] / fit.tested,
                "reference",
                "points",
                low,
                high,
            )
        )
    elif fit.tested:
        series.append(
            Series(
                "Sequence, measured upper limit",
                [own],
                fit.error_intervals["sequence"][1],
                "reference",
                "bounds",
            )
        )
    x = replace(Axis.time("Bit duration", own), log=True)
    y = Axis("Bit error rate", log=True, range=(_FLOOR, 0.7))
    note = curve[own]["sequence"].note
    if any(all(rates[name].value < _FLOOR for rates in curve.values()) for name in NAMES):
        note += " A detector with no line stays below the plot throughout."
    return Plot("prediction", "Other bit durations: an extrapolation", x, y, tuple(series), note)


def _series(name: str, durations: list[float], rates: list[mc.TracePrediction]) -> Series:
    """Only the sequence detector has its band drawn, since four would hide each other."""
    values, low, high = np.array([(rate.value, *rate.interval) for rate in rates]).T
    # Below the floor too few simulated bits are wrong to give a rate, and the line leaves the plot.
    values = np.where([rate.is_bound for rate in rates], _FLOOR / 5, values)
    line = Series(NAMES[name], durations, values, name, "dash")
    return replace(line, low=np.maximum(low, _FLOOR / 10), high=high) if name == "sequence" else line
