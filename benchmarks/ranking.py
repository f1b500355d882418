"""From tracks to the motion, on made-up films whose simulator shares no code with the fit."""

import time
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import trackpy

import mobmc_core as mc
from tests.core.measurement.filming import film_motion

Row = tuple[str, str, str, bool]

_RUNS = 180  # For each row, shared among its settings.
_D = 3e-13
_TETHERS = [{"confinement": length} for length in (4e-7, 5.5e-7, 7e-7)]
_MOTIONS: dict[str, tuple[str, list[dict[str, float]], dict[str, Any]]] = {
    "Brownian": ("brownian", [{}], {}),
    "γ = 0.4, 0.6 and 0.75": ("anomalous", [{"msd_exponent": each} for each in (0.4, 0.6, 0.75)], {}),
    "L = 0.4, 0.55 and 0.7 µm": ("confined", _TETHERS, {}),
    "the same L, from the centre": ("confined", _TETHERS, {"from_centre": True}),
}
_FILMS: dict[str, dict[str, Any]] = {
    "no blur or drift": {},
    "full blur and drift": {"exposure": 1, "drift": 2e-7},
}


def measure() -> Iterator[Row]:
    for motion in _MOTIONS:
        for film in _FILMS:
            yield from _accuracy(motion, film)
    for what, tracks, limit in (("60 tracks", 60, 1), ("a million rows", 10_000, 5)):
        filmed = film_motion(0, msd_exponent=0.6, tracks=tracks)
        began = time.process_time()
        mc.rank_motions(filmed)
        seconds = time.process_time() - began
        yield f"The motions ranked for {what}", f"{limit} s", f"{seconds:.2f} s", seconds < limit


def _accuracy(motion: str, film: str) -> Iterator[Row]:
    name, cases, start = _MOTIONS[motion]
    named, covered, errors = [], [], []
    for seed in range(_RUNS):
        truth: dict[str, Any] = {"d_tx": _D, **cases[seed % len(cases)]}
        tracks = film_motion(seed, **truth, **start, **_FILMS[film])
        fits = mc.rank_motions(tracks)
        fit = next(fit for fit in fits if fit.name == name)
        named.append(fit is fits[0])
        covered.append([low <= truth[key] <= high for key, (low, high) in fit.intervals.items()])
        if name == "anomalous":
            exponents = [fit.settings["msd_exponent"], *_trackpy_exponents(tracks, "drift" in _FILMS[film])]
            errors.append(np.array(exponents) - truth["msd_exponent"])
    right, shares = np.reshape(named, (-1, len(cases))).mean(axis=0).min(), np.mean(covered, axis=0)
    coverage = ", ".join(f"`{key}` {share:.0%}" for key, share in zip(truth, shares, strict=True))
    yield (
        f"60 tracks of 100 points: {motion}; {film}",
        "named rightly, and covered, in 90%",
        f"named in {right:.0%} at the worst setting; covered: {coverage}",
        bool(min(right, *shares) >= 0.9),
    )
    if errors:
        ours, default, short = np.sqrt(np.mean(np.square(errors), axis=0))
        yield (
            f"Root-mean-square error in γ; {film}",
            "below that of trackpy's power law",
            f"{ours:.3f}; trackpy {default:.3f} over all lags, and {short:.3f} over the first 10",
            bool(ours < min(default, short)),
        )


def _trackpy_exponents(tracks: mc.Tracks, drifts: bool) -> list[float]:
    """As in its walkthrough: a straight line through the logarithm of the ensemble's MSD."""
    x, y = tracks.positions.T * 1e6
    table = pd.DataFrame({"particle": tracks.track, "frame": tracks.frames, "x": x, "y": y})
    if drifts:
        table = trackpy.subtract_drift(table, trackpy.compute_drift(table)).reset_index(drop=True)
    msd = trackpy.emsd(table, mpp=1, fps=1 / tracks.frame_time)
    return [float(trackpy.utils.fit_powerlaw(part, plot=False)["n"].iloc[0]) for part in (msd, msd.iloc[:10])]
