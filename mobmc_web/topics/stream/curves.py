"""Error rates against the bit duration, the molecules and the threshold."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace

import numpy as np

import mobmc_core as mc
from mobmc_web.results import Answer, Axis, Plot, Series
from mobmc_web.scenario import Scenario
from mobmc_web.topics.common.topic import section
from mobmc_web.topics.stream.headline import HOPELESS
from mobmc_web.topics.stream.links import POINT, Link, TypedTaps, link_of, rate_of, stream_of
from mobmc_web.topics.stream.settings import NAMES

# The plots stop at this rate.
FLOOR = 1e-9
# Points lie on one lattice, so that a slider's next position finds most of them computed.
STEPS_PER_DECADE = 6
_MULTIPLES = (1, 2, 3, 4, 5, 6, 8, 10)

Curve = Mapping[float, mc.ErrorRate]


def lattice(start: float, direction: int, steps: int) -> list[float]:
    """The next points above `start`, or below it."""
    position = STEPS_PER_DECADE * math.log10(start)
    first = math.floor(position + 1.2) if direction > 0 else math.ceil(position - 1.2)
    return [10 ** ((first + direction * step) / STEPS_PER_DECADE) for step in range(steps)]


def durations(link: Link, direction: int, steps: int) -> list[float]:
    """Typed taps say nothing of a shorter bit, or of one that is no whole number of their slots."""
    if isinstance(link.medium, TypedTaps):
        return [link.bit_duration * multiple for multiple in _MULTIPLES[1:]] if direction > 0 else []
    return lattice(link.bit_duration, direction, steps)


def _curve(name: str, own: float, sides: Iterable[list[float]], link_at: Callable[[float], Link]) -> Curve:
    """Outwards from the page's own value, while there is something to see."""
    rates = {own: rate_of(link_at(own), name, POINT)}
    for side in sides:
        last = rates[own]
        for x in side:
            try:
                rates[x] = rate = rate_of(link_at(x), name, POINT)
            except mc.ParameterError:  # Past a limit of the stream.
                break
            if rate.value < min(FLOOR / 1e3, last.value) or rate.value > max(1.2 * HOPELESS, last.value):
                break
            last = rate
    return dict(sorted(rates.items()))


def _series(scenario: Scenario, name: str, curve: Curve) -> Series:
    is_chosen, rates = name == scenario["detector"], list(curve.values())
    # Far below the plot's floor, a rate only steers its line.
    values, low, high = np.maximum([(rate.value, *rate.interval) for rate in rates], 1e-300).T
    is_exact = all(rate.method == "exact" for rate in rates)
    style = "linepoints" if is_chosen and len(rates) < 30 else "line"
    series = Series(NAMES[name], list(curve), values, name, style, keep=is_chosen)
    return series if is_exact else replace(series, low=np.maximum(low, values / 100), high=high)


def _plot(
    scenario: Scenario, plot_id: str, title: str, x: Axis, curves: Mapping[str, Curve], *marks: Series
) -> Plot:
    series = [_series(scenario, name, curve) for name, curve in curves.items()]
    least = min(np.min(np.asarray(each.y)) for each in series)
    hidden = [each.name for each in series if np.max(np.asarray(each.y)) < FLOOR]
    note = f"Off the plot, below 10⁻⁹: {', '.join(hidden).lower()}." if hidden else ""
    y = Axis("Bit error rate", log=True, range=(max(FLOOR, min(least / 2, 0.05)), 0.7))
    return Plot(plot_id, title, x, y, (*series, *marks), note)


def duration_axis(link: Link) -> Axis:
    return replace(Axis.time("Bit duration T_b", link.bit_duration), log=True)


def own_duration(link: Link) -> Series:
    return Series("Your bit duration", [link.bit_duration], [0], "reference", "mark")


@section(plots_only=True)
def by_duration(scenario: Scenario) -> Answer:
    link = link_of(scenario)
    sides = [durations(link, -1, 5), durations(link, 1, 5)]
    curves = {name: _curve(name, link.bit_duration, sides, link.lasting) for name in NAMES}
    plot = _plot(
        scenario, "ber", "Error rate against bit duration", duration_axis(link), curves, own_duration(link)
    )
    if isinstance(link.medium, TypedTaps):
        plot = replace(plot, note=f"A longer bit adds up the counts of several slots. {plot.note}".strip())
    return Answer(plots=(plot,))


@section(plots_only=True)
def by_molecules(scenario: Scenario) -> Answer:
    link = link_of(scenario)
    sides = [lattice(link.molecules, -1, 8)[1::2], lattice(link.molecules, 1, 10)[1::2]]
    curves = {
        name: _curve(name, link.molecules, sides, lambda n: replace(link, molecules=n)) for name in NAMES
    }
    mark = Series("Your N", [link.molecules], [0], "reference", "mark")
    x = Axis("Sum of the taps" if isinstance(link.medium, TypedTaps) else "Molecules per bit N", log=True)
    return Answer(plots=(_plot(scenario, "ber_molecules", "Error rate against molecules", x, curves, mark),))


@section(plots_only=True)
def by_threshold(scenario: Scenario) -> Answer:
    stream = stream_of(link_of(scenario))
    rates = {name: stream.ber_by_threshold(name, effort=4 * POINT) for name in NAMES}
    curves = {
        name: {float(rate.threshold or 0): rate for rate in row}
        for name, row in rates.items()
        if len(row) > 2
    }
    # A high background puts the other thresholds so far from this one's that no valley could be seen.
    if {"difference", "threshold"} <= set(curves) and scenario["detector"] != "difference":
        near_zero = list(curves["difference"])
        if min(curves["threshold"]) > max(near_zero) + 2 * np.ptp(near_zero):
            del curves["difference"]
    if not any(rate.value > FLOOR for curve in curves.values() for rate in curve.values()):
        return Answer()
    plot = _plot(
        scenario, "ber_threshold", "Error rate against the threshold", Axis("Threshold ξ (molecules)"), curves
    )
    return Answer(plots=(plot,))
