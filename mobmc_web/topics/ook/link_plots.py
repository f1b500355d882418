"""The plots that most papers give: BER against threshold and bit duration, the counts, and the taps."""

from dataclasses import replace

import numpy as np

import mobmc_core as mc
from mobmc_core._validation import Floats
from mobmc_core.ook import score
from mobmc_web.results import Answer, Axis, Plot, Series
from mobmc_web.results.formatting import duration
from mobmc_web.results.units import log_time_axis
from mobmc_web.scenario import Scenario
from mobmc_web.topics.common.topic import section
from mobmc_web.topics.ook.designs import cuts_memory, designs_of, link_of
from mobmc_web.topics.ook.rates import ber_plot, threshold_text

_THRESHOLDS = 80
_ZOOMS, _ZOOMED = 2, 12
_DURATIONS = np.geomspace(0.1, 10, 9)
_MOST_TAPS = 20


@section(plots_only=True, applies=lambda scenario: scenario["link_plots"])
def link_plots(scenario: Scenario) -> Answer:
    link, (uniform, best) = link_of(scenario), designs_of(scenario)
    thresholds, own = _thresholds(link, best), score(link, best.ber)
    alarms, misses = link.error_chances(best.alpha, thresholds)
    mark = Series(f"ξ = {threshold_text(best.threshold)}", [best.threshold], 0.0, "reference", "mark")
    curves = _mean_and_worst(
        *_valley(link, best, thresholds, (alarms + misses) / 2), "Best release", "design"
    )
    if uniform is not best:
        fewer = np.union1d(thresholds[::3], thresholds[-1:])  # With feedback, each threshold is costly.
        valley = _valley(link, uniform, fewer, _ber(link, uniform, fewer))
        curves += tuple(replace(each, keep=False) for each in _mean_and_worst(*valley, "Uniform", "uniform"))
    against_threshold = ber_plot(
        "ber_threshold",
        "BER against the threshold",
        Axis("Threshold ξ"),
        (*curves, mark),
        own,
        "Each release stays as it is on screen while the threshold varies."
        if uniform is not best
        else "The best release is the uniform one here.",
    )
    counts = _counts(link, thresholds, 1 - alarms.mean(axis=1), misses.mean(axis=1), mark)
    return Answer(
        plots=(against_threshold, _against_duration(link, scenario["molecules"], own), counts, _taps(link))
    )


def _ber(link: mc.OokLink, design: mc.OokDesign, thresholds: Floats) -> Floats:
    return np.mean(link.error_chances(design.alpha, thresholds), axis=0)


def _valley(link: mc.OokLink, design: mc.OokDesign, thresholds: Floats, ber: Floats) -> tuple[Floats, Floats]:
    """The curve with more thresholds: the design's own, and some around the lowest point. A valley can be narrow."""
    more = np.array([design.threshold])
    for _ in range(_ZOOMS + 1):
        if (more := np.setdiff1d(more, thresholds)).size:
            order = np.argsort(thresholds := np.r_[thresholds, more])
            thresholds, ber = thresholds[order], np.vstack([ber, _ber(link, design, more)])[order]
        at = int(np.argmin([score(link, row) for row in ber]))
        more = np.linspace(thresholds[max(at - 1, 0)], thresholds[min(at + 1, thresholds.size - 1)], _ZOOMED)
        if link.counting == "poisson":
            more = np.floor(more)
    return thresholds, ber


def _thresholds(link: mc.OokLink, design: mc.OokDesign) -> Floats:
    """From below a 0 to above most 1s."""
    taps, typical = link.taps[0], float(np.median(design.alpha))
    late = taps[1:].sum() / 2 if link.isi and link.detector == "fixed" else 0.0
    one = link.noise + typical * (taps[0] + late)
    high = max(1.5 * one + 4 * np.sqrt(one + 1), 1.3 * design.threshold)
    low = (
        -high / 4
        if link.isi and link.detector == "feedback"
        else min(link.noise - 3 * np.sqrt(link.noise), 0)
    )
    if link.counting == "gaussian":
        return np.linspace(low, high, _THRESHOLDS)
    return np.arange(np.floor(low) - 1 if low < -3 else -1.0, high + 1, np.ceil((high - low) / _THRESHOLDS))


def _mean_and_worst(x: Floats, ber: Floats, release: str, role: str) -> tuple[Series, ...]:
    return (
        Series(f"{release}, mean", x, ber.mean(axis=1), role, keep=True),
        Series(f"{release}, worst bit", x, ber.max(axis=1), role, "dash"),
    )


def _against_duration(link: mc.OokLink, molecules: float, own: float) -> Plot:
    factors = _DURATIONS[_DURATIONS * link.interval >= (link.sampling_time or 0)]
    ber = np.array(
        [replace(link, duration=link.duration * each).best_threshold(molecules).ber for each in factors]
    )
    mark = Series(f"T_b = {duration(link.interval)}", [link.interval], 0.0, "reference", "mark")
    return ber_plot(
        "ber_interval",
        "BER against the bit duration",
        log_time_axis("Bit duration T_b", factors * link.interval),
        (*_mean_and_worst(factors * link.interval, ber, "Uniform", "uniform"), mark),
        own,
        "For a uniform release of the same bits, with the best threshold at each duration.",
    )


def _counts(link: mc.OokLink, edges: Floats, below_for_0: Floats, below_for_1: Floats, mark: Series) -> Plot:
    middles = (edges[1:] + edges[:-1] + (link.counting == "poisson")) / 2
    series = [
        Series(name, middles, np.maximum(np.diff(below) / np.diff(edges), 0.0), role)
        for name, below, role in (
            ("A 0 was sent", below_for_0, "cir"),
            ("A 1 was sent", below_for_1, "design"),
        )
    ]
    note = "Over all bits of the frame. Errors are the parts on the wrong side of the threshold."
    if link.isi and link.detector == "feedback":
        note += " The counts are those after feedback, and approximate away from the threshold."
    return Plot("counts", "Counts for a 0 and a 1", Axis("Count"), Axis("Probability"), (*series, mark), note)


def _taps(link: mc.OokLink) -> Plot:
    taps = link.taps[:, :_MOST_TAPS]
    lags = np.arange(taps.shape[1])
    series = [Series("First release", lags, taps[0], "cir", "linepoints", keep=True)]
    if (link.channel.d2 or link.channel.carrier_speed) and link.bits > 1:
        series.append(Series("Last release, mean", lags, taps[-1], "probability", "linepoints"))
    note = "Lag 0 is the signal, and the others are interference" + (
        "." if link.isi else ", which this model leaves out."
    )
    if cuts_memory(link):
        note += f" This model leaves out those after lag {link.memory}."
    return Plot(
        "taps",
        "The channel's taps",
        Axis("Bits after the release"),
        Axis("Share received", log=True),
        tuple(series),
        note,
    )
