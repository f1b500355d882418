"""A testbed's recording to its decoded bits, its pulse, and how fast it could go."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

import mobmc_core as mc
from mobmc_web.results import Answer, Notice, Number, Remedy
from mobmc_web.results.exports.tables import csv_file
from mobmc_web.results.formatting import duration, percent, rounded
from mobmc_web.topics.measure import trace_plots, trace_prediction
from mobmc_web.topics.measure.reading import Download, Finding, quantity
from mobmc_web.topics.measure.trace_options import first_shown
from mobmc_web.topics.stream.settings import NAMES

_PARAMETERS = {
    "travel_time": "travel time d/v",
    "peclet": "Péclet number v·d/D",
    "mixing": "mixing D·d/(v·R²)",
    "diffusion_time": "diffusion time d²/D",
}


def link_in(trace: mc.Trace, fit: mc.TraceFit, texts: Mapping[str, Any]) -> Iterator[Finding]:
    """Ever fuller findings, since the later parts take seconds: the decoding, the media, and the prediction's plot."""
    wanted, first = quantity("predict", texts.get("predict"), "s"), first_shown(texts.get("first_shown"))
    found = _decoding(trace, fit, texts.get("detector") or _best_that_errs(fit), first)
    if wanted is not None and not fit.is_chance:
        found = replace(found, answer=found.answer + trace_prediction.at(fit, wanted))
    yield replace(found, goes_on=not fit.is_chance)
    if fit.is_chance:
        return
    found = replace(
        found,
        answer=found.answer + Answer(plots=(trace_plots.pulse(trace, fit),)),
        table=[
            ["Medium", "Fits the pulse", "Parameters that the pulse determines, with 95% intervals"],
            *map(_row, fit.media),
        ],
        data=found.data | {"media": [_medium_data(each) for each in fit.media]},
    )
    yield replace(found, goes_on=True)
    yield replace(found, answer=found.answer + trace_prediction.across_durations(fit))


def _best_that_errs(fit: mc.TraceFit) -> str:
    erring = [name for name in reversed(fit.errors) if fit.errors[name]]
    return min(erring, key=fit.errors.__getitem__, default="sequence")


def _decoding(trace: mc.Trace, fit: mc.TraceFit, detector: str, first: int | None) -> Finding:
    if detector not in NAMES:
        raise mc.ParameterError("detector", f"must be {' or '.join(NAMES)}")
    doubts = (*fit.doubts, *(each for each in trace.doubts if each not in fit.doubts))
    answer = Answer(
        notices=tuple(Notice(each, "warning") for each in doubts),
        plots=(trace_plots.whole(trace, fit, detector),),
    )
    notes = [each for each in dict.fromkeys((*trace.notes, *fit.notes)) if each not in doubts]
    if fit.is_chance:
        answer = replace(answer, sentence="These bits were not found in this recording.")
        return Finding(answer, trace.reading, tuple(notes), (), {"is_chance": True})
    files = {"measured_pulse.csv": Download("Save the pulse", partial(_pulse_file, trace, fit))}
    if fit.tested and fit.bit_duration:
        plots = (
            trace_plots.close_up(trace, fit, detector, fit.bit_duration, first),
            trace_plots.eye(trace, fit, fit.bit_duration),
        )
        answer += Answer(_sentence(fit, fit.bit_duration), tuple(_errors(fit)), plots=plots)
        files = {"decoded_bits.csv": Download("Save the decoded bits", partial(_bits_file, fit)), **files}
        notes.append(
            f"The first {fit.bits.size - fit.tested:,} bits were learnt from, and the last {fit.tested:,} were tested."
        )
    else:
        answer += Answer("No bits were given, so no errors are counted.")
    facts = tuple(replace(each, aside=bool(fit.tested)) for each in _facts(trace, fit))
    notes += [f"{each.label}: {each.text}, {each.detail}." for each in facts if each.aside]
    data: dict[str, Any] = {
        "is_chance": False,
        "bit_duration": fit.bit_duration,
        "sign": fit.sign,
        "tested": fit.tested,
    }
    data |= {"error_intervals": {name: list(ends) for name, ends in fit.error_intervals.items()}}
    answer += Answer(numbers=tuple(replace(each, is_repeat=each.aside) for each in facts))
    return Finding(answer, trace.reading, tuple(notes), (_as_stream(fit),), data, files=files)


def _errors(fit: mc.TraceFit) -> Iterator[Number]:
    for name, errors in fit.errors.items():
        low, high = fit.error_intervals[name]
        rate = f"{percent(low)} to {percent(high)}" if errors else f"below {percent(high)}"
        text = f"{errors:,} of {fit.tested:,}"
        yield Number(
            f"{name}_errors",
            f"{name.capitalize()} detector's errors",
            errors,
            text,
            f"BER {rate}, 95% interval",
        )


def _sentence(fit: mc.TraceFit, bit_duration: float) -> str:
    errors = fit.errors
    best = min(reversed(errors), key=errors.__getitem__)
    start = f"At {rounded(1 / bit_duration, 2)} bit/s, a plain threshold misreads {errors['threshold']:,}"
    start += f" of {fit.tested:,} tested bits"
    if errors[best] == errors["threshold"]:
        return f"{start}, and no other detector does better."
    return f"{start}. The {best} detector misreads {f'{errors[best]:,}' if errors[best] else 'none'}."


def _facts(trace: mc.Trace, fit: mc.TraceFit) -> Iterator[Number]:
    def in_unit(value: float) -> str:
        return f"{rounded(value)} {trace.unit}".strip()

    times = np.linspace(0, fit.pulse_span, 1000)
    peak = float(times[np.argmax(fit.sign * fit.pulse(times))])
    height, margin = float(fit.pulse(peak)), float(np.ptp(fit.pulse_band(peak))) / 2
    start = f"{fit.start:.{max(0, 2 - int(np.floor(np.log10(fit.bit_duration or fit.pulse_span))))}f} s"
    yield Number("start", "First arrival", fit.start, start, "on the recording's clock", "s")
    detail = f"± {rounded(margin, 1)}, after {duration(peak)}"
    yield Number("pulse_height", "Pulse height", height, in_unit(height), detail)
    yield Number("noise", "Noise", fit.noise, in_unit(fit.noise), "the deviation of a sample from the fit")
    yield Number(
        "r2", "R²", fit.r2, f"{fit.r2:.2f}", "on the tested bits" if fit.tested else "of the fitted signal"
    )


def _as_stream(fit: mc.TraceFit) -> Remedy:
    link, (shortest, longest) = fit.link(), fit.predictable
    numbers = {
        "pulse_step": link.medium.step,
        "molecules": link.molecules,
        "noise": link.noise,
        "bit_duration": fit.bit_duration or (shortest * longest) ** 0.5,
    }
    settings = {
        "medium": "pulse",
        "pulse": ", ".join(f"{value:g}" for value in link.medium.values),
        "release": "pump" if link.medium.absorbs else "puff",
        "noise_per": "slot",
        "memory": None,
    }
    return Remedy(
        "Open on the Bit stream page",
        settings | {key: float(f"{value:.5g}") for key, value in numbers.items()},
    )


def _row(medium: mc.MediumFit) -> list[str]:
    def text(key: str, value: float) -> str:
        return duration(value) if key.endswith("time") else rounded(value, 2)

    parameters = [
        f"{_PARAMETERS[key]} = {text(key, value)} ({' to '.join(text(key, end) for end in medium.intervals[key])})"
        for key, value in medium.parameters.items()
    ]
    quality = f"{'Yes' if medium.fits else 'No'}: off by {percent(medium.misfit)} of the height"
    return [medium.name.capitalize(), quality, "; ".join(parameters) or "—"]


def _medium_data(medium: mc.MediumFit) -> dict[str, Any]:
    data = {key: getattr(medium, key) for key in ("name", "fits", "misfit", "release", "verdict")}
    intervals = {key: list(ends) for key, ends in medium.intervals.items()}
    return data | {"parameters": dict(medium.parameters), "intervals": intervals}


def _bits_file(fit: mc.TraceFit) -> bytes:
    numbers = np.arange(fit.bits.size)
    columns = {
        "number": numbers + 1,
        "arrival (s)": fit.start + numbers * (fit.bit_duration or 0),
        "tested": (numbers >= fit.bits.size - fit.tested).astype(int),
        "sent": fit.bits,
        **fit.decoded,
    }
    return csv_file({title: column.tolist() for title, column in columns.items()}, None)


def _pulse_file(trace: mc.Trace, fit: mc.TraceFit) -> bytes:
    times, unit = np.linspace(0, fit.pulse_span, 301), f" ({trace.unit})" * bool(trace.unit)
    titles = ["time (s)", *(title + unit for title in ("pulse", "95% low", "95% high"))]
    columns = (times, fit.pulse(times), *fit.pulse_band(times))
    return csv_file({title: column.tolist() for title, column in zip(titles, columns, strict=True)}, None)
