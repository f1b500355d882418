"""The rows of a schedule that no check time falls on, and so no plan meets."""

import math

import numpy as np
from numpy.typing import NDArray

import mobmc_core as mc
from mobmc_core.drug._kernel.program import MAX_CHECKS, TIME_TOLERANCE
from mobmc_web.scenario import Scenario

# A row counts as missed if it is this many times what the check times around it ask for.
_MISSED = 1.1
_MOST_RELEASES_ADVISED = 30_000


def check_spacing(scenario: Scenario) -> float:
    return float(scenario["duration"] / (scenario["releases"] * scenario["checks_per_interval"]))


def missed_rows(scenario: Scenario, target: mc.Schedule) -> NDArray[np.intp]:
    """Of those between the onset and T_Rx."""
    gap, onset = check_spacing(scenario), scenario["onset"]
    horizon = scenario["horizon"] or scenario["duration"]
    is_stepped = target.interpolation == "steps"
    is_late = np.append(target.times[1:], np.inf) > onset if is_stepped else target.times >= onset
    rows = np.flatnonzero(is_late & (target.times < horizon * (1 - 1e-9)))
    places = np.maximum(target.times[rows], onset) / gap
    first = max(math.ceil(onset / gap * (1 - TIME_TOLERANCE)), 1)
    last = int(horizon / gap * (1 + TIME_TOLERANCE))
    around = np.clip([np.floor(places), np.ceil(places * (1 - TIME_TOLERANCE))], first, max(first, last))
    if is_stepped:
        return rows[target.rates[rows] / _MISSED > target(around * gap).max(axis=0)]
    # On a slope the next check time sees what a row leads to. Only a peak can hide.
    sides = np.concatenate([[0], target.rates, [0]])
    peaks = target.rates[rows] >= np.maximum(sides[rows], sides[rows + 2])
    return rows[peaks & (target.rates[rows] / _MISSED > target(around * gap).max(axis=0))]


def enough_releases(scenario: Scenario, target: mc.Schedule) -> int | None:
    """A number of releases whose check times miss no row, if a moderate one does."""
    horizon = scenario["horizon"] or scenario["duration"]
    lengths = np.diff(np.clip(np.append(target.times, np.inf), scenario["onset"], horizon))
    shortest = float(lengths[(lengths > 1e-9 * horizon) & (target.rates > 0)].min(initial=horizon))
    fitting = 1.01 * scenario["releases"] * check_spacing(scenario) / shortest
    # Check times that are closer than the shortest row see every step. A peak between lines may need more.
    releases = math.ceil(fitting if fitting <= _MOST_RELEASES_ADVISED else 1.5 * scenario["releases"])
    while releases <= _MOST_RELEASES_ADVISED:
        finer = scenario.changed({"releases": releases})
        if horizon / check_spacing(finer) > MAX_CHECKS:
            break
        if releases > scenario["releases"] and not missed_rows(finer, target).size:
            return releases
        releases = math.ceil(1.5 * releases)
    return None
