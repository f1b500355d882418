"""Tracks to D and the motion, and what its uncertainty does to the dose."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

import mobmc_core as mc
from mobmc_core.measurement._drift import steady_speed
from mobmc_web.results import KEPT_COLOURS, Answer, Axis, Notice, Number, Plot, Remedy, Series
from mobmc_web.results.formatting import rounded
from mobmc_web.scenario import Scenario
from mobmc_web.scenario.study import setting_text
from mobmc_web.topics.measure.drift import advection_offer
from mobmc_web.topics.measure.motions import MICRON, Motions, changes_for, dose_of, dose_text, sentence_on
from mobmc_web.topics.measure.reading import Finding

_TRACKS_DRAWN, _POINTS_DRAWN = 24, 300
_KINDS = {
    "simple": "The particles diffuse with",
    "simple at long lags": "Over longer lags the particles diffuse with",
    "anomalous": "No single D describes this motion. Over short lags it is like",
}


def lags_in(text: str | None) -> tuple[int, int] | None:
    if not (text and text.strip()):
        return None
    if not (ends := re.fullmatch(r"\s*([0-9]{1,6})\s*(?:[-–:,]|to)\s*([0-9]{1,6})\s*", text)):
        raise mc.ParameterError("lags", "must be a first and a last lag in frames, such as 1-10")
    return int(ends[1]), int(ends[2])


def diffusion_in(tracks: mc.Tracks, drug: Scenario, lags: tuple[int, int] | None, drift: str) -> Finding:
    """The doses are for the settings in `drug`."""
    estimate = mc.estimate_diffusion(tracks, lags=lags, drift=drift)
    doses = {
        key: [dose_of(drug, _as(key, each, drug)) for each in (estimate.value, *estimate.interval)]
        for key in ("d_tx", "d_rx")
    }
    uses = [
        Remedy(f"Use as {drug.parameters[key].symbol}", _as(key, float(f"{estimate.value:.3g}"), drug))
        for key in doses
    ]
    data = {
        "interval": list(estimate.interval),
        "motion": estimate.motion,
        "lags": list(estimate.lags),
        "drift": estimate.drift.tolist(),
    }
    data |= {f"dose_as_{key}_interval": each[1:] for key, each in doses.items()}
    sentence = f"{_KINDS[estimate.motion]} D = {rounded(estimate.value)} m²/s."
    numbers = _estimate_numbers(tracks, estimate)
    understood = [note for note in tracks.notes if note not in estimate.notes]
    try:
        motions = Motions(mc.rank_motions(tracks, drift=drift), drug)
    except mc.InputError as error:
        understood.append(f"Other motions than Brownian were not fitted: {str(error).rstrip('.')}.")
        warnings, ranked, table, msd = estimate.notes, Answer(), [], _line_series(estimate)
    else:
        warnings = tuple(dict.fromkeys((*estimate.notes, *motions.best.notes)))
        ranked, table = motions.answer(), motions.table()
        msd = motions.msd_series() + (_line_series(estimate)[1:] if lags else [])
        data["motions"] = motions.data()
        if motions.uses:
            sentence, uses = sentence_on(motions.best), motions.uses
            if not lags:  # Nobody asked for the straight line, so the motion takes its place.
                numbers = (motions.shape_number(), replace(numbers[0], aside=True), *numbers[1:])
                warnings = motions.best.notes
        ranked += Answer(notices=advection_offer(steady_speed(tracks, motions.best), uses[0].settings, drug))
    answer = Answer(
        sentence,
        (
            *numbers,
            *(replace(_dose_number(drug, key, *each), aside=bool(table)) for key, each in doses.items()),
        ),
        tuple(Notice(note, "warning") for note in warnings),
        (_msd_plot(msd), _tracks_plot(tracks)),
    )
    if speed := float(np.linalg.norm(estimate.drift)):
        understood.append(f"A mean drift of {rounded(speed / MICRON)} µm/s was taken out.")
    usable = tuple(use for use in uses if not drug.merged(use.settings)[1])
    return Finding(answer + ranked, tracks.reading, (*understood, _basis(drug)), usable, data, table)


def _as(key: str, diffusion: float, drug: Scenario) -> dict[str, Any]:
    return changes_for(drug, {key: diffusion}) if key == "d_tx" else {key: diffusion}


def _basis(drug: Scenario) -> str:
    changed = [
        setting_text(row, drug[key]) for key, row in drug.parameters.items() if drug[key] != row.default
    ]
    return "The doses are for the drug page's defaults" + (
        f", but with {', '.join(changed)}." if changed else "."
    )


def _estimate_numbers(tracks: mc.Tracks, estimate: mc.DiffusionEstimate) -> tuple[Number, ...]:
    value, low, high = (rounded(each / MICRON**2) for each in (estimate.value, *estimate.interval))
    label = "D, over short lags" if estimate.motion == "anomalous" else "Diffusion coefficient D"
    points = f"{tracks.times.size:,} points in {tracks.dimensions} dimensions"
    return (
        Number(
            "diffusion", label, estimate.value, f"{value} µm²/s", f"95% interval {low} to {high}", "m^2/s"
        ),
        Number("tracks", "Tracks", len(tracks), f"{len(tracks):,}", points),
    )


def _dose_number(drug: Scenario, key: str, *doses: float) -> Number:
    value, low, high = map(dose_text, doses)
    label = f"Least dose, if it is {drug.parameters[key].symbol}"
    return Number(f"dose_as_{key}", label, doses[0], value, f"{low} to {high} over D's interval")


def _tracks_plot(tracks: mc.Tracks) -> Plot:
    lengths = np.bincount(tracks.track)
    starts, longest = np.cumsum(lengths) - lengths, np.argsort(-lengths, kind="stable")[:_TRACKS_DRAWN]
    series = []
    for colour in range(min(len(KEPT_COLOURS), longest.size)):
        paths = [
            tracks.positions[starts[each] :][: min(lengths[each], _POINTS_DRAWN), :2]
            for each in longest[colour :: len(KEPT_COLOURS)]
        ]
        x, y = np.vstack([np.vstack([path - path[0], [np.nan, np.nan]]) for path in paths]).T
        series.append(Series("", x, y, f"kept{colour}", "thin"))
    axes = (Axis(letter, "m", "µm", MICRON) for letter in "xy")
    note = f"The {longest.size} longest, with any drift left in, up to {_POINTS_DRAWN} points each."
    return Plot("tracks", "Tracks, each from its start", next(axes), next(axes), tuple(series), note)


def _line_series(estimate: mc.DiffusionEstimate) -> list[Series]:
    times, msd, margin = estimate.lag_times, estimate.msd, 1.96 * estimate.msd_errors
    return [
        Series("Measured, 95% interval", times, msd, "cir", "points", msd - margin, msd + margin),
        Series(
            "Line through lags {} to {}".format(*estimate.lags), times, estimate.fitted_msd, "static", "dot"
        ),
    ]


def _msd_plot(series: list[Series]) -> Plot:
    note = "Brownian motion gives a straight line, whose slope gives D. Noise and blur only shift it."
    axes = Axis("Lag", "s"), Axis("MSD", "m^2", "µm^2", MICRON**2)
    return Plot("msd", "Mean squared displacement", *axes, tuple(series), note)
