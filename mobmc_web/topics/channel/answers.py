"""The channel page: the statistics of r, h and p."""

import math
from dataclasses import replace

import numpy as np

import mobmc_core as mc
from mobmc_core._validation import Floats
from mobmc_core.channel import is_random, receiver_of, rough_quantiles, travel_time
from mobmc_core.channel._flow.validity import relative_pulse_width
from mobmc_web.results import Answer, Axis, Notice, Number, Plot, Series
from mobmc_web.results.formatting import duration, length, length_unit, percent, rounded
from mobmc_web.results.units import log_time_axis
from mobmc_web.scenario import Scenario
from mobmc_web.topics.common.remedies import moves
from mobmc_web.topics.common.topic import section
from mobmc_web.topics.common.workload import sums_series

_CURVE_POINTS = 80
_LAW_POINTS = 200
_TAIL = 5e-4
_NEGLIGIBLE = 1e-250
_NARROW_PULSE = 0.4
_QUANTILES = np.array([0.05, 0.5, 0.95])


def delay_range(scenario: Scenario) -> tuple[float, float]:
    """Around the delay at which the response peaks, and wide enough to hold the chosen one."""
    channel, tau = scenario.channel, scenario["tau"]
    peak = travel_time(channel)
    return min(peak / 30, tau / 1.5), max(peak * 200, tau * 1.5)


def time_range(scenario: Scenario) -> tuple[float, float]:
    """Five decades from a little above the molecules' travel time, and wide enough to hold the chosen time."""
    start = 10.0 ** math.ceil(math.log10(travel_time(scenario.channel)))
    t = scenario["t"] or start
    return min(start, t / 1.5), max(1e5 * start, t * 1.5)


def _statistics(scenario: Scenario) -> Answer:
    channel, t, tau = scenario.channel, scenario["t"], scenario["tau"]
    cir, distance, share = channel.cir(t, tau), channel.distance(t), channel.absorption(t, scenario["t_b"])
    mean, std, start = cir.mean(), cir.std(), channel.cir_at(channel.r0, tau)
    unit = _cir_axis(channel).unit
    per = " /s" if unit else ""
    received = "absorbed" if receiver_of(channel).absorbs else "inside"
    numbers = (
        Number(
            "cir_mean",
            "Mean response h",
            mean,
            rounded(mean) + per,
            f"{rounded(start)}{per} if nothing moved",
            unit,
        ),
        Number("cir_std", "Deviation of h", std, rounded(std) + per, _relative_spread(std, mean), unit),
        Number(
            "distance_mean",
            "Mean distance",
            distance.mean(),
            length(distance.mean()),
            f"deviation {length(distance.std())}",
            "m",
        ),
        Number(
            "absorption_mean",
            f"Mean share {received}",
            share.mean(),
            rounded(share.mean()),
            f"after {duration(scenario['t_b'])}; deviation {rounded(share.std())}",
        ),
    )
    notices: tuple[Notice, ...] = ()
    if mean < _NEGLIGIBLE:
        notices += (Notice(_why_none_arrive(channel, distance, tau)),)
    return Answer(_sentence(channel, t, mean, std, start), numbers, notices)


def _why_none_arrive(channel: mc.Channel, distance: mc.Distribution, tau: float) -> str:
    if channel.flow and distance.cdf(receiver_of(channel).inner) > 0.5:
        return "The flow has taken the carrier inside the receiver, where h is 0. Change t or the flow angle."
    if channel.flow:
        return f"No molecule arrives at τ = {duration(tau)}. Change τ, shorten r_0, or lower the flow or the advection."
    return f"No molecule can arrive within τ = {duration(tau)}. Raise τ, or shorten r_0."


@section(brief=_statistics)
def headline(scenario: Scenario) -> Answer:
    return _statistics(scenario) + Answer(plots=(_against_delay(scenario),))


@section(plots_only=True)
def over_time(scenario: Scenario) -> Answer:
    return Answer(plots=(_against_time(scenario),))


@section(plots_only=True)
def laws(scenario: Scenario) -> Answer:
    channel, t, tau, t_b = scenario.channel, scenario["t"], scenario["tau"], scenario["t_b"]
    distance = channel.distance(t)
    likely = np.linspace(distance.ppf(_TAIL), distance.isf(_TAIL), 400)
    inside = distance.cdf(receiver_of(channel).inner)
    atom = (
        f"The carrier is inside the receiver with probability {rounded(inside, 2)}: " if inside > 1e-4 else ""
    )
    cir, share = channel.cir(t, tau), channel.absorption(t, t_b)
    if channel.flow:  # h and p then depend on the angle too.
        levels = np.array([_TAIL, 0.5, 1 - _TAIL])
        likely_h, likely_p = cir.ppf(levels), share.ppf(levels * ((1 - inside) or 1.0))
    else:
        likely_h = channel.cir_at(likely, tau)
        likely_p = channel.absorption_at(likely[likely > channel.contact] if inside else likely, t_b)
    plots = (
        *_law_plots(
            "r", Axis("Distance r", "m", *length_unit(distance.mean())), "distance", distance, likely, ""
        ),
        *_law_plots("h", _cir_axis(channel), "cir", cir, likely_h, atom and f"{atom}a point mass at h = 0."),
        *_law_plots(
            "p",
            Axis("Probability p"),
            "probability",
            share,
            likely_p,
            atom and f"{atom}a point mass at p = 1.",
        ),
    )
    # Where even the distance is known, the headline numbers say all that these would.
    return Answer(plots=tuple(replace(plot, aside=not distance.std()) for plot in plots))


def _coherence(scenario: Scenario) -> Answer:
    coherence = scenario.channel.coherence_time(scenario["t"], scenario["tau"])
    number = Number(
        "coherence_time", "Coherence time", coherence, duration(coherence), "correlation 0.5", "s"
    )
    return Answer(numbers=(number,))


@section(brief=_coherence)
def memory(scenario: Scenario) -> Answer:
    channel, t, tau = scenario.channel, scenario["t"], scenario["tau"]
    answer = _coherence(scenario)
    coherence = answer.numbers[0].value
    fades = 0 < coherence < np.inf
    lags = (coherence if fades else t or time_range(scenario)[0]) * np.geomspace(1e-2, 1e2, 33)
    series = [Series("Correlation", lags, channel.cir_correlation(t, t + lags, tau), "cir", keep=True)]
    if fades:
        series.append(
            Series(f"Coherence time, {duration(coherence)}", [coherence], [0.5], "reference", "mark")
        )
        note = f"A measurement of h at t = {duration(t)} has lost half its correlation {duration(coherence)} later."
    elif coherence and channel.carrier_speed:
        note = (
            "The correlation never falls to 0.5, though the response changes as the flow moves the carrier."
            if is_random(channel)
            else "The flow moves the carrier along a known line, so h changes, but nothing about it is random."
        )
    elif coherence and channel.d2:
        note = "The carrier stays near where it started, so the correlation never falls to 0.5."
    elif coherence:
        note = "Nothing moves, so the channel stays the same for ever."
    else:
        note = "At t = 0 the CIR is known exactly, so it has no variation to correlate. Raise t."
    plot = Plot(
        "correlation",
        "How long the channel remembers",
        log_time_axis("Lag between two releases", lags),
        Axis("Correlation of h", range=(min(0.0, float(np.min(series[0].y))) - 0.03, 1.03)),
        tuple(series),
        note,
        aside=bool(coherence) and not is_random(channel),
    )
    return answer + Answer(plots=(plot,))


def _cir_axis(channel: mc.Channel, top: float = 0.0) -> Axis:
    limits = (0.0, top) if top > _NEGLIGIBLE else None
    if receiver_of(channel).absorbs:
        return Axis("Impulse response h", "1/s", range=limits)
    return Axis("Response h, chance inside", range=limits)


def _relative_spread(std: float, mean: float) -> str:
    if std == 0:
        return "no randomness"
    return f"{percent(std / mean)} of the mean" if std < 10 * mean else "over ten times the mean"


def _sentence(channel: mc.Channel, t: float, mean: float, std: float, start: float) -> str:
    has_moved = t > 0 and channel.d2 > 0
    is_carried = t > 0 and channel.carrier_speed > 0
    if is_carried and not (has_moved or channel.start_spread):
        return (
            f"In {duration(t)} the flow has moved the carrier {length(channel.carrier_speed * t)}. Nothing else "
            "moves it, so the channel is known exactly."
        )
    if not (has_moved or channel.start_spread):
        return "Nothing has moved, so the channel is known exactly."
    if mean < _NEGLIGIBLE:
        return "At this delay the response is too small to compute."
    ratio = f"{percent(mean / start)} of" if mean < 10 * start else "over ten times"
    cause = f"After {duration(t)} of diffusion" if has_moved else "With so uncertain a start,"
    if is_carried:
        cause = f"After {duration(t)} of {'diffusion and ' * has_moved}advection"
    known = "that from r_0" if channel.start_spread else "its starting value"
    return (
        f"{cause} the mean response is {ratio} {known}, and its deviation is {_relative_spread(std, mean)}."
    )


def _response_series(
    channel: mc.Channel, x: Floats, t: float | Floats, tau: float | Floats
) -> tuple[Series, ...]:
    """The law is skewed, so a band of one deviation would reach below 0 and far above most carriers."""
    cir, still = channel.cir(t, tau), channel.cir_at(channel.r0, tau)
    mean = Series("Mean", x, cir.mean(), "cir", keep=True)
    series = [mean]
    if np.any(channel.distance(t).std()):
        low, median, high = rough_quantiles(cir, _QUANTILES)
        series.append(Series("Median, and the middle 90% of carriers", x, median, "cir", "dot", low, high))
    if not np.allclose(np.asarray(mean.y), still, rtol=1e-9, atol=0):
        series.append(Series("If nothing moved", x, still, "static", "dash"))
    return tuple(series)


def _response_axis(channel: mc.Channel, series: tuple[Series, ...]) -> Axis:
    """It holds the whole band, and is logarithmic if the mean would be lost under the rest."""
    top = max(float(np.max(each.y if each.high is None else each.high)) for each in series)
    axis, tallest = _cir_axis(channel, 1.08 * top), float(np.max(series[0].y))
    if _NEGLIGIBLE < tallest < top / 30:
        return replace(axis, log=True, range=(tallest / 100, 2 * top))
    return axis


def _delays(scenario: Scenario) -> Floats:
    """A fast flow makes the pulse too narrow for an even grid."""
    delays, width = (
        np.geomspace(*delay_range(scenario), _CURVE_POINTS),
        relative_pulse_width(scenario.channel),
    )
    if width > _NARROW_PULSE:
        return delays
    reach = 4 * width + 2 * scenario["a_rx"] / scenario["r0"]
    return np.union1d(delays, travel_time(scenario.channel) * np.exp(reach * np.linspace(-1, 1, 41)))


def _against_delay(scenario: Scenario) -> Plot:
    channel, delays = scenario.channel, _delays(scenario)
    series = _response_series(channel, delays, scenario["t"], delays)
    return Plot(
        "cir_tau",
        "The response to one release",
        log_time_axis("Delay τ after the release", delays),
        _response_axis(channel, series),
        (*series, Series("Chosen τ", [scenario["tau"]], [0], "reference", "mark")),
        _about_the_band(channel, series),
    )


def _about_the_band(channel: mc.Channel, series: tuple[Series, ...]) -> str:
    mean, notes = np.asarray(series[0].y), []
    for band in (each for each in series if each.high is not None):
        if np.any(mean - np.asarray(band.high) > 0.05 * mean.max()):
            notes.append(
                "Where the mean lies above the band, it comes from the few carriers that are very near."
            )
        if sums_series(channel):
            notes.append("In a flow, the share of carriers below each edge is right to about 2 points.")
    return " ".join(notes)


def _against_time(scenario: Scenario) -> Plot:
    channel, times = scenario.channel, np.geomspace(*time_range(scenario), _CURVE_POINTS)
    series = _response_series(channel, times, times, scenario["tau"])
    mark = (Series("Chosen t", [scenario["t"]], [0], "reference", "mark"),) if scenario["t"] else ()
    return Plot(
        "cir_t",
        f"The same delay, as the carrier {'moves' if channel.carrier_speed else 'diffuses'}",
        log_time_axis("Release time t", times),
        _response_axis(channel, series),
        (*series, *mark),
        _about_the_band(channel, series),
        aside=not moves(channel),
    )


def _law_plots(
    symbol: str, axis: Axis, role: str, law: mc.Distribution, likely: Floats, note: str
) -> tuple[Plot, Plot]:
    """The PDF and CDF over the range of the `likely` values."""
    low, high = (likely.min(), likely.max()) if likely.size else (0.0, 1.0)
    skewed = False
    if high < _NEGLIGIBLE or high - low < 1e-13 * high:
        at = float(likely[0]) if high >= _NEGLIGIBLE else 0.0
        x = np.array([0.0, at, at, 2 * at or 1.0])
        density = Series("All of the probability", [at], [0], role, "mark")
        cumulative = Series("CDF", x, [0, 0, 1, 1], role, keep=True)
        nearly = "" if law.std() == 0 else " for almost every carrier"
        note = f"Here {symbol} takes a single value{nearly}, so there is no density to draw."
        limits, top = (-0.05 * x[-1], x[-1]), 1 / axis.factor
    else:
        skewed = likely.size > 0 and bool(np.median(likely) < 1e-3 * high)
        edges = (np.geomspace if skewed else np.linspace)(max(low, 1e-9 * high), high, _LAW_POINTS + 1)
        x = (edges[:-1] + edges[1:]) / 2  # Off the ends, where the density of h is infinite.
        pdf = law.pdf(x)
        density = Series("PDF", x, pdf, role, keep=True)
        cumulative = Series("CDF", x, law.cdf(x), role, keep=True)
        # A density that is highest at an end is on its way to infinity there, and is cut off.
        singular = pdf.argmax() in (0, pdf.size - 1)
        limits, top = (
            (edges[0], edges[-1]),
            1.08 * min(pdf.max(), 10 * np.quantile(pdf, 0.9) if singular else np.inf),
        )
        if skewed and (below := law.cdf(edges[0])) > 0.01:
            note = f"{percent(below).capitalize()} of the probability lies below this range. {note}".strip()
    x_axis = replace(axis, log=skewed, range=limits)
    per_unit = {"m": "1/m", "1/s": "s", "": ""}[axis.unit]
    per_shown = axis.shown_unit and f"1/{axis.shown_unit}"
    y_axis = Axis(
        "Density",
        per_unit,
        per_shown,
        1 / axis.factor,
        skewed,
        (0.0, top) if top > 0 and not skewed else None,
    )
    return (
        Plot(f"{symbol}_pdf", f"Probability density of {symbol}", x_axis, y_axis, (density,), note),
        Plot(
            f"{symbol}_cdf",
            f"Cumulative distribution of {symbol}",
            x_axis,
            Axis("Probability", range=(-0.02, 1.02)),
            (cumulative,),
        ),
    )
