"""Tracks to D, and what its uncertainty does to the dose."""

import math
import re

import numpy as np

import mobmc_core as mc
from mobmc_web.results import KEPT_COLOURS, Answer, Axis, Notice, Number, Plot, Remedy, Series
from mobmc_web.results.formatting import count, rounded
from mobmc_web.scenario import Scenario
from mobmc_web.scenario.study import setting_text
from mobmc_web.topics.drug.plans import plan_of
from mobmc_web.topics.measure.reading import Finding

_MICRON = 1e-6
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
    value, low, high = (rounded(each / _MICRON**2) for each in (estimate.value, *estimate.interval))
    numbers = (
        Number(
            "diffusion",
            "Diffusion coefficient D",
            estimate.value,
            f"{value} µm²/s",
            f"95% interval {low} to {high}",
            "m^2/s",
        ),
        Number(
            "tracks",
            "Tracks",
            len(tracks),
            f"{len(tracks):,}",
            f"{tracks.times.size:,} points in {tracks.dimensions} dimensions",
        ),
    )
    doses = {
        key: [_dose(drug, key, each) for each in (estimate.value, *estimate.interval)]
        for key in ("d_tx", "d_rx")
    }
    uses = [
        Remedy(f"Use as {drug.parameters[key].symbol}", {key: float(f"{estimate.value:.3g}")})
        for key in doses
    ]
    speed = float(np.linalg.norm(estimate.drift))
    drifting = (f"A mean drift of {rounded(speed / _MICRON)} µm/s was taken out.",) if speed else ()
    answer = Answer(
        f"{_KINDS[estimate.motion]} D = {rounded(estimate.value)} m²/s.",
        (*numbers, *(_dose_number(drug, key, *each) for key, each in doses.items())),
        tuple(Notice(note, "warning") for note in estimate.notes),
        (_tracks_plot(tracks), _msd_plot(estimate)),
    )
    data = {
        "interval": list(estimate.interval),
        "motion": estimate.motion,
        "lags": list(estimate.lags),
        "drift": estimate.drift.tolist(),
    }
    data |= {f"dose_as_{key}_interval": each[1:] for key, each in doses.items()}
    changed = [
        setting_text(row, drug[key]) for key, row in drug.parameters.items() if drug[key] != row.default
    ]
    basis = "The doses are for the drug page's defaults" + (
        f", but with {', '.join(changed)}." if changed else "."
    )
    understood = (*(note for note in tracks.notes if note not in estimate.notes), *drifting, basis)
    usable = tuple(use for use in uses if not drug.merged(use.settings)[1])
    return Finding(answer, tracks.reading, understood, usable, data)


def _dose(drug: Scenario, key: str, diffusion: float) -> float:
    try:
        return plan_of(drug.changed({key: diffusion})).total
    except mc.InputError:
        return math.nan


def _dose_number(drug: Scenario, key: str, *doses: float) -> Number:
    value, low, high = ("none" if math.isnan(dose) else count(dose) for dose in doses)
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
    axes = (Axis(letter, "m", "µm", _MICRON) for letter in "xy")
    note = f"The {longest.size} longest, as they were filmed, up to {_POINTS_DRAWN} points each."
    return Plot("tracks", "Tracks, each from its start", next(axes), next(axes), tuple(series), note)


def _msd_plot(estimate: mc.DiffusionEstimate) -> Plot:
    times, msd, margin = estimate.lag_times, estimate.msd, 1.96 * estimate.msd_errors
    return Plot(
        "msd",
        "Mean squared displacement",
        Axis("Lag", "s"),
        Axis("MSD", "m^2", "µm^2", _MICRON**2),
        (
            Series("Measured, 95% interval", times, msd, "cir", "points", msd - margin, msd + margin),
            Series(
                f"Fit to lags {estimate.lags[0]} to {estimate.lags[1]}", times, estimate.fitted_msd, "design"
            ),
        ),
        "The slope gives D. Localisation noise and motion blur only shift the line.",
    )
