"""A recording with its fit: as a whole, close up, as an eye diagram, and its pulse."""

import math
from collections.abc import Iterator

import numpy as np

import mobmc_core as mc
from mobmc_core._validation import Floats
from mobmc_web.results import Axis, Plot, Series
from mobmc_web.results.figures import thinned_indices
from mobmc_web.results.formatting import rounded

_CLOSE_UP_BITS, _MOST_MARKED = 30, 1000
# The browser thins a series of over 1000 points, which would break the eye's separate lines.
_EYE_POINTS, _EYE_LINES, _EYE_SERIES = 33, 29, 2
_MEDIUM_ROLES = {"line": "design", "tube": "distance", "sphere": "probability"}


def _signal_axis(label: str, trace: mc.Trace, values: Floats) -> Axis:
    """A sensor's unit may make its values 1e-12, so the power of ten goes into the title."""
    size = float(np.abs(values).max()) or 1.0
    if 1e-3 <= size < 1e5:
        return Axis(label, trace.unit)
    factor = 10.0 ** math.floor(math.log10(size))
    return Axis(label, trace.unit, f"{rounded(factor, 1).removeprefix('1 × ')} {trace.unit}".strip(), factor)


def _curves(trace: mc.Trace, fit: mc.TraceFit, inside: slice) -> Iterator[Series]:
    times, values = trace.times[inside], trace.values[inside]
    kept = thinned_indices(values) if values.size > 20_000 else slice(None)
    yield Series("Recorded", times[kept], values[kept], "uniform", "thin")
    if not fit.is_chance and times.size:
        yield Series("Fitted", times[kept], fit.signal(times[kept]), "cir", "thin")


def wrong_bits(fit: mc.TraceFit, detector: str) -> np.ndarray:
    """The numbers, from 0, of the tested bits that it misreads."""
    first = fit.bits.size - fit.tested
    return first + np.flatnonzero((fit.decoded[detector] != fit.bits)[first:])


def _marks(trace: mc.Trace, fit: mc.TraceFit, detector: str, bits: range) -> Iterator[Series]:
    wrong = wrong_bits(fit, detector)
    wrong = wrong[(wrong >= bits.start) & (wrong < bits.stop)][:_MOST_MARKED]
    if wrong.size and fit.bit_duration:
        times = fit.start + (wrong + 0.5) * fit.bit_duration
        yield Series(
            f"Misread by {detector}", times, np.interp(times, trace.times, trace.values), "design", "rings"
        )


def whole(trace: mc.Trace, fit: mc.TraceFit, detector: str) -> Plot:
    series = list(_curves(trace, fit, slice(None)))
    if fit.tested and fit.bit_duration and not fit.is_chance:
        tested_from = fit.start + (fit.bits.size - fit.tested) * fit.bit_duration
        series += _marks(trace, fit, detector, range(fit.bits.size))
        series.append(Series("First bit", [fit.start], [0], "distance", "mark"))
        series.append(Series("Tested from here", [tested_from], [0], "reference", "mark"))
    note = "Only the highest and lowest samples of each stretch are drawn." * (len(trace) > 20_000)
    return Plot(
        "recording",
        "The recording",
        _time_axis(trace),
        _signal_axis("Signal", trace, trace.values),
        tuple(series),
        note,
    )


def _time_axis(trace: mc.Trace) -> Axis:
    """In seconds unless the recording is shorter, since the start is reported and typed in them."""
    return Axis.time("Time", min(float(np.ptp(trace.times)), 60))


def close_up(trace: mc.Trace, fit: mc.TraceFit, detector: str, duration: float, first: int | None) -> Plot:
    if first is None:
        wrong = wrong_bits(fit, detector)
        first = int(wrong[0]) - _CLOSE_UP_BITS // 3 if wrong.size else fit.bits.size - fit.tested
    first = max(min(first, fit.bits.size - _CLOSE_UP_BITS), 0)
    bits = range(first, min(first + _CLOSE_UP_BITS, fit.bits.size))
    edges = fit.start + duration * np.arange(bits.start, bits.stop + 1)
    inside = slice(*np.searchsorted(trace.times, edges[[0, -1]]))
    seen = np.append(trace.values[inside], fit.signal(edges))
    low, high, span = seen.min(), seen.max(), np.ptp(seen)
    sent = fit.bits[[*bits, bits[-1]]]
    series = (
        Series(
            "Bit boundaries",
            edges.repeat(3),
            np.tile([low - span / 4, high, np.nan], edges.size),
            "grid",
            "thin",
        ),
        *_curves(trace, fit, inside),
        Series("Bits sent", edges, low - span * (0.25 - 0.15 * sent), "distance", "steps"),
        *_marks(trace, fit, detector, bits),
    )
    title = f"Bits {bits.start + 1:,} to {bits.stop:,}"
    note = "Each bit is drawn where its pulse starts to arrive."
    return Plot(
        "close_up", title, _time_axis(trace), _signal_axis("Signal", trace, trace.values), series, note
    )


def eye(trace: mc.Trace, fit: mc.TraceFit, duration: float) -> Plot:
    lags = np.linspace(0, fit.pulse_span, 500)
    offsets = lags[np.argmax(fit.sign * fit.pulse(lags))] + duration * np.linspace(-1, 1, _EYE_POINTS)
    above, series = trace.values - fit.baseline(trace.times), []
    # Means over each step, or a fast sensor's noise would hide the eye.
    sums, half = np.append(0, above.cumsum()), duration / (_EYE_POINTS - 1)
    for bit, role in ((0, "uniform"), (1, "cir")):
        numbers = np.flatnonzero(fit.bits == bit)[-_EYE_LINES * _EYE_SERIES :]
        for group in range(0, numbers.size, _EYE_LINES):
            times = (
                fit.start + duration * numbers[group : group + _EYE_LINES, None] + np.append(offsets, np.nan)
            )
            begin, end = (np.searchsorted(trace.times, times + side * half) for side in (-1, 1))
            between = np.interp(times, trace.times, above, left=np.nan, right=np.nan)
            lines = np.where(end - begin > 1, (sums[end] - sums[begin]) / np.maximum(end - begin, 1), between)
            x = np.tile(np.append(offsets, np.nan), len(lines))
            series.append(Series("" if group else f"A {bit} was sent", x, lines.ravel(), role, "thin"))
    note = "The last bits, laid over each other. A threshold works only where the two colours part."
    x_axis = Axis.time("Time since the bit starts to arrive", duration)
    return Plot(
        "eye", "Eye diagram", x_axis, _signal_axis("Signal less baseline", trace, above), tuple(series), note
    )


def pulse(trace: mc.Trace, fit: mc.TraceFit) -> Plot:
    times = np.linspace(0, fit.pulse_span, 300)
    values = fit.pulse(times)
    series = (
        Series("Measured, 95% interval", times, values, "cir", "line", *fit.pulse_band(times)),
        *(
            Series(
                f"{each.name.capitalize()} model",
                times,
                each.pulse(times),
                _MEDIUM_ROLES[each.name],
                "dash" if each.fits else "dot",
            )
            for each in fit.media
        ),
    )
    x = Axis.time("Time since it starts to arrive", fit.pulse_span)
    return Plot(
        "pulse",
        "The pulse that a 1 makes",
        x,
        _signal_axis("Signal less baseline", trace, values),
        series,
        fit.media[0].verdict,
    )
