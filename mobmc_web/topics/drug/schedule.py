"""The schedule in use: its picture, and the parts of it that the plan does not cover."""

import math

import numpy as np

import mobmc_core as mc
from mobmc_web.results import Answer, Axis, Notice, Plot, Remedy, Series
from mobmc_web.results.formatting import duration, time_unit
from mobmc_web.scenario import Scenario
from mobmc_web.topics.common.topic import section

_HOUR, _DAY = 3600.0, 86400.0
_UNIT_NAMES = {"d": "days", "h": "hours", "min": "minutes", "s": "seconds"}
# A step counts as missed if it is this many times what the checks around it ask for.
_MISSED = 1.1
_MOST_RELEASES_ADVISED = 30_000


@section(applies=lambda scenario: scenario["target_shape"] == "schedule")
def schedule(scenario: Scenario) -> Answer:
    target = scenario.schedule
    if target is None:
        return Answer()
    horizon = scenario["horizon"] or scenario["duration"]
    notices = (*_past_the_end(scenario, target, horizon), *_between_checks(scenario, target, horizon))
    return Answer(notices=notices, plots=(_plot(target, horizon),))


def _end(target: mc.Schedule) -> float:
    """The last row's time, not counting rows that only repeat a final 0."""
    wanted = np.flatnonzero(target.rates)
    return float(target.times[min(wanted[-1] + 1, target.times.size - 1)]) if wanted.size else 0.0


def _span(target: mc.Schedule) -> float:
    """A period that covers the schedule. A new rate in the last row gets the rest of its day or hour."""
    end, last = _end(target), target.rates[-1]
    if not last or target.interpolation == "linear" or (target.rates[-2:] == last).sum() == 2:
        return end
    unit = _DAY if end >= _DAY else _HOUR
    return unit * (end // unit + 1)


def _past_the_end(scenario: Scenario, target: mc.Schedule, horizon: float) -> list[Notice]:
    end, span = _end(target), _span(target)
    if end <= horizon * (1 + 1e-9):
        return []
    unit, length = time_unit(end)
    text = (
        f"{(end - horizon) / length:.4g} of {end / length:.4g} {_UNIT_NAMES[unit]} of the schedule "
        f"lie past T_Rx = {duration(horizon)}. The plan and its dose leave them out."
    )
    if span <= scenario["duration"]:
        return [Notice(text, "warning", Remedy("End the treatment at T", {"horizon": None}))]
    settings = {"duration": span} | ({"horizon": None} if scenario["horizon"] else {})
    is_allowed = not scenario.merged(settings)[1]
    return [
        Notice(text, "warning", Remedy(f"Extend T to {duration(span)}", settings) if is_allowed else None)
    ]


def _between_checks(scenario: Scenario, target: mc.Schedule, horizon: float) -> list[Notice]:
    if target.interpolation != "steps":
        return []
    checks = scenario["releases"] * scenario["checks_per_interval"]
    gap = scenario["duration"] / checks
    rows = np.flatnonzero((target.times[:-1] >= scenario["onset"]) & (target.times[:-1] < horizon))
    starts = target.times[rows]
    around = np.maximum([np.floor(starts / gap), np.ceil(starts / gap)], 1) * gap
    missed = rows[target.rates[rows] / _MISSED > target(around).max(axis=0)]
    if not missed.size:
        return []
    steps = "A step" if missed.size == 1 else f"{missed.size:,} steps"
    text = (
        f"{steps} of the schedule, from {duration(target.times[missed[0]])} on, "
        f"{'falls' if missed.size == 1 else 'fall'} between checks that are {duration(gap)} apart. "
        "The plan sees only the target at the checks."
    )
    shortest = float(np.diff(target.times)[rows][target.rates[rows] > 0].min())
    enough = 1.01 * scenario["releases"] * gap / shortest
    if enough > _MOST_RELEASES_ADVISED:
        return [Notice(text, "warning")]
    releases = math.ceil(enough)
    return [Notice(text, "warning", Remedy(f"Use {releases:,} releases", {"releases": releases}))]


def _plot(target: mc.Schedule, horizon: float) -> Plot:
    last = 1.04 * max(horizon, min(target.times[-1], 1e300))
    before = [0.0, target.times[0]] if target.times[0] else []
    times = np.concatenate([before, target.times, [last]])
    rates = np.concatenate([np.zeros(len(before)), target.rates, target.rates[-1:]])
    top = 1.08 * min(float(rates.max()), 1e300)
    return Plot(
        "target",
        "The schedule, as it was read",
        Axis.time("Time t", last),
        Axis("Target θ", "1/s", range=(-0.02 * top, top) if top else None),
        (
            Series("Target θ", times, rates, "cir", "steps" if target.interpolation == "steps" else "line"),
            Series("End of the treatment, T_Rx", [horizon], 0.0, "reference", "mark"),
        ),
    )
