"""The motions that tracks allow, and the dose under each."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

import mobmc_core as mc
from mobmc_core.channel import motion_of
from mobmc_web.results import Answer, Axis, Notice, Number, Plot, Remedy, Series
from mobmc_web.results.formatting import count, duration, length, rounded
from mobmc_web.results.units import log_time_axis
from mobmc_web.scenario import Scenario
from mobmc_web.topics.drug.plans import plan_of

MICRON = 1e-6
_BROWNIAN = {"msd_exponent": 1.0, "confinement": None}
_ROLES = {"brownian": "design", "anomalous": "probability", "confined": "real"}
_UNITS = {"d_tx": (MICRON**2, " µm²/s"), "msd_exponent": (1.0, ""), "confinement": (MICRON, " µm")}
_D_NAMES = {"brownian": "D", "anomalous": "D at 1 s", "confined": "D at short lags"}
_WORTH_WARNING = 1.2  # The greatest dose over the least.


def changes_for(drug: Scenario, settings: dict[str, Any]) -> dict[str, Any]:
    """A motion's settings, with those that undo any other motion on the drug page."""
    undone = _BROWNIAN | ({"reflect": False} if len(settings) > 1 else {})
    return settings | {
        key: value for key, value in undone.items() if key not in settings and drug[key] != value
    }


def dose_of(drug: Scenario, changes: dict[str, Any]) -> float:
    """NaN if there is none."""
    try:
        return plan_of(drug.changed(changes)).total
    except mc.InputError:
        return math.nan


def dose_text(dose: float) -> str:
    return "none" if math.isnan(dose) else count(dose)


def _range_text(low: float, high: float) -> str:
    """As in "6.69 to 6.81 million"."""
    first, last = dose_text(low), dose_text(high)
    for word in (" million", " billion"):
        first = first.removesuffix(word) if last.endswith(word) else first
    return f"{first} to {last}"


@dataclass(frozen=True)
class _Candidate:
    fit: mc.FittedMotion
    drug: Scenario

    @property
    def label(self) -> str:
        return self.fit.name.capitalize()

    @cached_property
    def versions(self) -> list[dict[str, Any]]:
        """The drug page's changes: for the fit, and for the lower and the upper ends of all its intervals."""
        ends = [{key: interval[end] for key, interval in self.fit.intervals.items()} for end in (0, 1)]
        return [changes_for(self.drug, self._typable(each)) for each in (self.fit.settings, *ends)]

    @cached_property
    def doses(self) -> list[float]:
        return [dose_of(self.drug, each) for each in self.versions]

    @property
    def dose_range(self) -> tuple[float, float]:
        """Its upper end is NaN if some version has no dose."""
        return float(np.fmin.reduce(self.doses)), float(np.max(self.doses))

    def _typable(self, settings: dict[str, float]) -> dict[str, float]:
        rows = self.drug.parameters
        return {key: float(f"{np.clip(value, *rows[key].limits):.3g}") for key, value in settings.items()}


@dataclass(frozen=True)
class Motions:
    """The three fits, best first. Doses are for the settings in `drug`."""

    fits: list[mc.FittedMotion]
    drug: Scenario

    @property
    def best(self) -> mc.FittedMotion:
        return self.fits[0]

    @cached_property
    def _candidates(self) -> list[_Candidate]:
        """Those that the tracks allow. If none fits, none can be preferred."""
        return [_Candidate(fit, self.drug) for fit in self.fits if fit.allowed or not self.best.allowed]

    @property
    def _horizon(self) -> float:
        return float(self.drug["horizon"] or self.drug["duration"])

    @property
    def uses(self) -> list[Remedy]:
        """For tracks that are not Brownian."""
        if self.best.name == "brownian" or not self.best.allowed:
            return []
        return [Remedy(f"Design for {each.fit.name} motion", each.versions[0]) for each in self._candidates]

    def answer(self) -> Answer:
        ranges = np.array([each.dose_range for each in self._candidates])
        low, high = float(np.fmin.reduce(ranges[:, 0])), float(ranges[:, 1].max())
        stretch = self._horizon / self.best.longest_lag
        which = "that the tracks allow" if self.best.allowed else "tried, though none fits"
        numbers = (
            Number(
                "dose_low",
                "Least dose",
                low,
                _range_text(low, high),
                f"molecules for the drug page's target, over the motions {which}",
            ),
            Number("dose_high", "Greatest of those doses", high, dose_text(high), aside=True, is_repeat=True),
            Number(
                "stretch",
                "Extrapolated",
                stretch,
                f"{count(float(f'{stretch:.2g}'))} times" if stretch > 1.5 else "hardly",
                f"from lags of {duration(self.best.longest_lag)} to a treatment of {duration(self._horizon)}",
                kind="ratio",
            ),
        )
        notices = self._beyond_the_film(low, high) if stretch > 1 else ()
        return Answer(numbers=numbers, notices=notices, plots=(self._spread_plot(),))

    def shape_number(self) -> Number:
        """What sets the best motion apart from Brownian motion."""
        key = "confinement" if self.best.name == "confined" else "msd_exponent"
        label, unit = ("Confinement L_c", "m") if key == "confinement" else ("MSD exponent γ", "")
        value, interval = _setting_texts(self.best, key)
        return Number(key, label, self.best.settings[key], value, f"95% interval {interval}", unit)

    def _beyond_the_film(self, low: float, high: float) -> tuple[Notice, ...]:
        measured, doubts = self.best.longest_lag, []
        if not high <= _WORTH_WARNING * low:
            doubts.append("The dose is therefore a range.")
        if self.uses and self.best.settings.get("msd_exponent", 0) < 1:
            pace = float(_spread(self.best.settings, measured)) ** 2 / (2 * measured)
            freed = dose_of(self.drug, changes_for(self.drug, {"d_tx": pace}))
            needs = "no dose would do" if math.isnan(freed) else f"the dose would be about {count(freed)}"
            doubts.append(
                f"Hindered particles often turn Brownian later. If these did so at that lag, {needs}."
            )
        if not doubts:
            return ()
        text = f"These tracks say nothing of the motion beyond {duration(measured)}."
        return (
            Notice(" ".join((text, *doubts, "Film for longer, with frames further apart, to find out."))),
        )

    def table(self) -> list[list[str]]:
        doses = {
            each.fit.name: f"{dose_text(each.doses[0])} ({_range_text(*each.dose_range)})"
            for each in self._candidates
        }
        rows = [
            [fit.name.capitalize(), self._verdict(fit), settings_text(fit), doses.get(fit.name, "—")]
            for fit in self.fits
        ]
        return [["Motion", "Verdict", "Settings, with 95% intervals", "Least dose"], *rows]

    def data(self) -> list[dict[str, Any]]:
        doses = {
            each.fit.name: {"dose": each.doses[0], "dose_interval": list(each.dose_range)}
            for each in self._candidates
        }
        return [
            {key: getattr(fit, key) for key in ("name", "allowed", "score", "settings", "longest_lag")}
            | {"intervals": {key: list(ends) for key, ends in fit.intervals.items()}}
            | doses.get(fit.name, {})
            for fit in self.fits
        ]

    def msd_series(self) -> list[Series]:
        best = self.best
        lags, margin = np.geomspace(best.shortest_lag, best.longest_lag, 60), 1.96 * best.msd_errors
        low, high = best.measured_msd - margin, best.measured_msd + margin
        return [
            Series("Measured, 95% interval", best.lag_times, best.measured_msd, "cir", "points", low, high),
            *(
                Series(
                    fit.name.capitalize(),
                    lags,
                    fit.msd(lags),
                    _ROLES[fit.name],
                    "line" if fit is best else "dash",
                )
                for fit in self.fits
            ),
        ]

    def _verdict(self, fit: mc.FittedMotion) -> str:
        if not fit.allowed:
            return "Does not fit"
        return "Fits best" if fit is self.best else "Fits about as well"

    def _spread_plot(self) -> Plot:
        measured = self.best.longest_lag
        times = np.geomspace(self.best.shortest_lag, max(self._horizon, measured), 80)
        series = []
        for each in self._candidates:
            spreads = np.array([_spread(version, times) for version in each.versions])
            band = spreads.min(axis=0), spreads.max(axis=0)
            series.append(Series(each.label, times, spreads[0], _ROLES[each.fit.name], "line", *band))
        return Plot(
            "spread",
            "How far a carrier gets: an extrapolation",
            log_time_axis("Time", times),
            Axis("Deviation along one axis", "m", "µm", MICRON, log=True),
            (*series, Series("Longest lag measured", [measured], [0], "reference", "mark")),
            f"Up to {duration(times[-1])}. Each band spans the 95% intervals of its motion's settings.",
        )


def _spread(changes: dict[str, Any], times: Any) -> Any:
    return motion_of(mc.Channel(**changes)).spread(times)


def _setting_texts(fit: mc.FittedMotion, key: str) -> tuple[str, str]:
    """The value and its interval."""
    size, unit = _UNITS[key]
    value, low, high = (
        "∞" if math.isinf(each) else rounded(each / size) if unit else f"{each:.2f}"
        for each in (fit.settings[key], *fit.intervals[key])
    )
    return value + unit, f"{low} to {high}"


def settings_text(fit: mc.FittedMotion) -> str:
    symbols = {"d_tx": _D_NAMES[fit.name], "msd_exponent": "γ", "confinement": "L_c"}
    return "; ".join("{} = {} ({})".format(symbols[key], *_setting_texts(fit, key)) for key in fit.settings)


def sentence_on(best: mc.FittedMotion) -> str:
    """For a motion that is not Brownian."""
    if best.name == "confined":
        return f"The particles are confined, to about {length(best.settings['confinement'])} along each axis."
    exponent = best.settings["msd_exponent"]
    kind = "subdiffusive" if exponent < 1 else "superdiffusive"
    return f"The particles are {kind}: their mean squared displacement grows with the exponent γ = {exponent:.2f}."
