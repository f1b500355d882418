"""A measured link's error rates at other bit durations."""

from dataclasses import replace

import numpy as np

import mobmc_core as mc
from mobmc_web.results import Answer, Axis, Notice, Number, Plot, Series
from mobmc_web.results.formatting import duration, rounded
from mobmc_web.topics.stream.headline import HOPELESS
from mobmc_web.topics.stream.settings import NAMES

_STEP, _STEPS = 2**0.5, 4
_GOOD_ENOUGH, _FLOOR = 0.01, 3e-4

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


def plot(fit: mc.TraceFit) -> Plot:
    shortest, longest = fit.predictable
    own = fit.bit_duration or (shortest * longest) ** 0.5
    curve = {own: _rates(fit, own)}
    for step in (1 / _STEP, _STEP):
        last = own
        for _ in range(_STEPS):
            best, plain = curve[last]["sequence"], curve[last]["threshold"]
            if not shortest <= last * step <= longest or (
                best.value > HOPELESS if step < 1 else plain.is_bound
            ):
                break
            last *= step
            curve[last] = _rates(fit, last)
    durations = sorted(curve)
    series = [_series(name, durations, [curve[x][name] for x in durations]) for name in NAMES]
    if fit.errors.get("sequence"):
        low, high = fit.error_intervals["sequence"]
        series.append(
            Series(
                "Measured, sequence",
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
                "Measured, sequence: at most",
                [own],
                fit.error_intervals["sequence"][1],
                "reference",
                "bounds",
            )
        )
    good = [each for each in durations if curve[each]["sequence"].value < _GOOD_ENOUGH]
    reach = (
        f"At {rounded(1 / good[0], 2)} bit/s the sequence detector should misread under 1 bit in 100."
        if good
        else "At none of these durations would the sequence detector misread under 1 bit in 100."
    )
    x = replace(Axis.time("Bit duration", own), log=True)
    y = Axis("Bit error rate", log=True, range=(_FLOOR, 0.7))
    note = f"{reach} {curve[own]['sequence'].note}"
    return Plot("prediction", "Other bit durations: an extrapolation", x, y, tuple(series), note)


def _series(name: str, durations: list[float], rates: list[mc.TracePrediction]) -> Series:
    """Only the sequence detector has its band drawn, since four would hide each other."""
    values, low, high = np.array([(rate.value, *rate.interval) for rate in rates]).T
    # Below the floor too few simulated bits are wrong to give a rate, and the line leaves the plot.
    values = np.where([rate.is_bound for rate in rates], _FLOOR / 5, values)
    line = Series(NAMES[name], durations, values, name, "dash")
    return replace(line, low=np.maximum(low, _FLOOR / 10), high=high) if name == "sequence" else line
