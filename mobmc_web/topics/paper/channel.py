"""Figs. 2 and 3: the impulse response, by formula and by simulation."""

from functools import cache

import numpy as np

import mobmc_core as mc
from mobmc_core._validation import Floats
from mobmc_web.results import Axis, Series
from mobmc_web.scenario import Scenario
from mobmc_web.topics.channel.settings import FORM
from mobmc_web.topics.paper.claim import About, Claim, checked
from mobmc_web.topics.paper.figure import PALETTE, Drawing, Figure

_TABLE_I = Scenario.build(FORM, {"tau": 0.17})
_TIMES = (36, 360, 3600)
_SETTINGS = {f"t = {t} s": _TABLE_I.changed({"t": t}) for t in _TIMES}
_PATHS = 100_000
_BINS = 18
_Z95 = 1.96


@cache
def _distances() -> Floats:
    """Of carriers that bounce off the receiver, as in the paper's simulation: one row a time."""
    return mc.simulate_distances(_TABLE_I.channel, _TIMES, _PATHS, _TABLE_I["seed"]).T


def _simulated(name: str, x: Floats, y: Floats, error: Floats, role: str) -> Series:
    return Series(f"{name}, simulated", x, y, role, "points", y - _Z95 * error, y + _Z95 * error)


def _mean_cir() -> Drawing:
    channel, delays = _TABLE_I.channel, np.geomspace(5e-3, 10, 133)
    series = []
    for (name, scenario), distances, role in zip(_SETTINGS.items(), _distances(), PALETTE, strict=True):
        samples = channel.cir_at(distances, delays[::11, None])
        error = samples.std(axis=1) / np.sqrt(_PATHS)
        series.append(Series(name, delays, channel.cir(scenario["t"], delays).mean(), role))
        series.append(_simulated(name, delays[::11], samples.mean(axis=1), error, role))
    return Axis("Delay τ", "s", log=True), Axis("Mean CIR", "1/s"), series


def _largest_cir(scenario: Scenario) -> float:
    return scenario.channel.cir(scenario["t"], scenario["tau"]).support()[1]


def _cir_density() -> Drawing:
    channel, tau, top = _TABLE_I.channel, _TABLE_I["tau"], _largest_cir(_TABLE_I)
    # Denser towards the ends, where the density is infinite.
    levels = top * np.sin(np.linspace(0, np.pi / 2, 202)[1:-1]) ** 2
    edges = np.linspace(0, top, _BINS + 1)
    series = []
    for (name, scenario), distances, role in zip(_SETTINGS.items(), _distances(), PALETTE, strict=True):
        shares = np.histogram(channel.cir_at(distances, tau), edges)[0] / _PATHS
        error = np.sqrt(shares * (1 - shares) / _PATHS)
        series.append(Series(name, levels, channel.cir(scenario["t"], tau).pdf(levels), role))
        series.append(_simulated(name, edges[1:] - edges[1] / 2, shares / edges[1], error / edges[1], role))
    return Axis("CIR h", "1/s"), Axis("Density", "s", range=(0, 20)), series


FIGURES = (
    Figure(
        "fig2",
        "Fig. 2. Mean of the CIR",
        f"Lines: Theorem 1. Points: {_PATHS:,} simulated carriers that bounce off the receiver, with 95% "
        "intervals. A curve's points share their carriers, so they stray together. The paper's text names no "
        "release times for this figure, so these are those of Fig. 3.",
        _mean_cir,
        _SETTINGS,
    ),
    Figure(
        "fig3",
        "Fig. 3. PDF of the CIR at τ = 0.17 s",
        "Lines: Theorem 2. Points: the same carriers, counted in bins. The density is infinite at the largest h, and "
        "for t = 3600 s at 0 too. There a bin's average lies off the line.",
        _cir_density,
        _SETTINGS,
    ),
)


def claims() -> list[Claim]:
    printed = About("0.29 /s", 0.29, 0.01)
    subject = "Largest possible CIR at τ = 0.17 s"
    return [checked("Fig. 3", subject, printed, _largest_cir, _SETTINGS["t = 36 s"], show="{:.4f} /s".format)]
