"""A schedule or a release profile against the period that is planned: its picture, and what is cut off."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

import mobmc_core as mc
from mobmc_web.results import Axis, Notice, Plot, Remedy, Series
from mobmc_web.results.formatting import duration, time_unit
from mobmc_web.results.units import Amounts
from mobmc_web.scenario import Scenario
from mobmc_web.scenario.form import TABLES
from mobmc_web.topics.drug.missed_rows import enough_releases, missed_rows

_HOUR, _DAY = 3600.0, 86400.0
_UNIT_NAMES = {"d": "days", "h": "hours", "min": "minutes", "s": "seconds"}
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Table:
    """One of a scenario's `TABLES`. It counts up to `limit`: T_Rx for a schedule, and T for a profile."""

    rows: mc.Schedule
    limit: float
    limit_name: str

    @classmethod
    def in_use(cls, scenario: Scenario, name: str) -> "Table | None":
        key, choice = TABLES[name]
        if scenario[key] != choice or name not in scenario.tables:
            return None
        if name == "profile":
            return cls(scenario.tables[name], scenario["duration"], "T")
        return cls(scenario.tables[name], scenario["horizon"] or scenario["duration"], "T_Rx")

    @property
    def end(self) -> float:
        """The last row's time, not counting rows that only repeat a final 0."""
        times, wanted = self.rows.times, np.flatnonzero(self.rows.rates)
        return float(times[min(wanted[-1] + 1, times.size - 1)]) if wanted.size else 0.0

    @property
    def span(self) -> float:
        """A period that covers the table. A new rate in the last row gets the rest of its day, or of a shorter unit."""
        end, rates = self.end, self.rows.rates
        is_joined = self.rows.interpolation == "linear" and rates.size > 1
        if not rates[-1] or is_joined or (rates[-2:] == rates[-1]).sum() == 2:
            return end
        unit = _DAY if end >= _DAY else time_unit(end)[1] if 0 < end < 60 else _HOUR
        return unit * (end // unit + 1)

    @property
    def is_cut(self) -> bool:
        """A last rate that starts at the limit gets no time at all, and so is cut too."""
        return self.end > self.limit * (1 + (-_ROUNDING if self.span > self.end else _ROUNDING))

    @property
    def rises_at_limit(self) -> bool:
        """The last check time then asks for a dose that has no time left."""
        return bool(self.rows(self.limit) > 0 == self.rows(self.limit * (1 - _ROUNDING)))

    def molecules(self, start: float, stop: float) -> float:
        times = self.rows.times
        edges = np.concatenate([[start], times[(times > start) & (times < stop)], [stop]])
        with np.errstate(over="ignore"):
            return float(self.rows(edges[:-1] + np.diff(edges) / 2) @ np.diff(edges))

    def plot(self, plot_id: str, title: str, rate: str, limit: str) -> Plot:
        rows = self.rows
        last = 1.04 * max(self.limit, min(rows.times[-1], 1e300))
        before = [0.0, rows.times[0]] if rows.times[0] else []
        times = np.concatenate([before, rows.times, [last]])
        rates = np.concatenate([np.zeros(len(before)), rows.rates, rows.rates[-1:]])
        top = 1.08 * min(float(rows.rates.max()), 1e300)
        return Plot(
            plot_id,
            title,
            Axis.time("Time t", last),
            Axis(rate, "1/s", range=(-0.02 * top, top) if top else None, typical_amount=top / 1.08),
            (
                Series(rate, times, rates, "cir", "steps" if rows.interpolation == "steps" else "line"),
                Series(f"{limit}, {self.limit_name}", [self.limit], 0.0, "reference", "mark"),
            ),
        )


def cut_notices(scenario: Scenario, name: str) -> tuple[Notice, ...]:
    table = Table.in_use(scenario, name)
    if table is None or not table.is_cut:
        return ()
    text = _what_is_cut(table, name, Amounts.of(scenario))
    if remedy := _covering_remedy(scenario):
        return (Notice(text, "warning", remedy),)
    longest = duration(scenario.parameters["duration"].limits[1])
    return (Notice(f"{text} T can be at most {longest}, so check the file's unit of time.", "warning"),)


def _what_is_cut(table: Table, name: str, amounts: Amounts) -> str:
    end, limit = table.end, f"{table.limit_name} = {duration(table.limit)}"
    is_profile = name == "profile"
    if end <= table.limit * (1 + _ROUNDING):
        outcome = "none of it is released" if is_profile else "the plan meets only its first instant"
        return f"The last rate of the {name} starts just as the period ends, at {limit}, so {outcome}."
    unit, length = time_unit(end)
    text = (
        f"{(end - table.limit) / length:.4g} of {end / length:.4g} {_UNIT_NAMES.get(unit, unit)} of the {name} "
        f"lie past {limit}"
    )
    cut, whole = table.molecules(table.limit, end), table.molecules(0.0, end)
    if cut and math.isfinite(whole):
        text += (
            f", with {amounts.text(cut)} of the {amounts.phrase(whole)} "
            f"that it {'releases' if is_profile else 'asks for'}"
        )
        if table.span > end:
            text += " before its last row"
    if is_profile:
        return f"{text}. Your dose and its margin leave them out."
    if table.rises_at_limit:
        return f"{text}. A dose starts just as the treatment ends, and the plan meets only its first instant."
    return f"{text}. The plan and its dose leave them out."


def _covering_remedy(scenario: Scenario) -> Remedy | None:
    """One change that covers both tables, with check times close enough for the longer period."""
    tables = [table for name in TABLES if (table := Table.in_use(scenario, name))]
    span = max(table.span for table in tables if table.is_cut)
    return extension(scenario, span)


def extension(scenario: Scenario, span: float) -> Remedy | None:
    """Releases and check times up to `span`, if the settings allow that."""
    settings: dict[str, Any] = {"duration": span} if span > scenario["duration"] else {}
    label = f"Extend T to {duration(span)}" if settings else "End the treatment at T"
    target = Table.in_use(scenario, "schedule")
    # A profile may outlast a treatment period that was chosen, but a schedule needs all of its own.
    if scenario["horizon"] and target and target.is_cut:
        settings["horizon"] = None
    longer, problems = scenario.merged(settings)
    if problems:
        return None
    is_coarse = target and missed_rows(longer, target.rows).size
    if target and is_coarse and (releases := enough_releases(longer, target.rows)):
        return Remedy(f"{label}, with {releases:,} releases", settings | {"releases": releases})
    return Remedy(label, settings)
