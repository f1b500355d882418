"""The least dose against the speed of the flow, for a carrier on each side of the receiver."""

import math
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

import mobmc_core as mc
from mobmc_core._validation import Floats
from mobmc_core.drug._kernel.program import checked_program
from mobmc_core.drug._plan import optimal_plan
from mobmc_web.results import Answer, Axis, Plot, Series
from mobmc_web.results.formatting import rounded, signed_percent, speed, speed_unit
from mobmc_web.scenario import Scenario
from mobmc_web.topics.common.flow import SIDES, has_flow
from mobmc_web.topics.common.topic import section
from mobmc_web.topics.drug.plans import free_options, is_free, optimum_of, program_of

_SPEEDS, _SPEEDS_OF_A_LARGE_PLAN = 8, 2
_LARGE_PLAN = 10_000  # check times
_LOG_ABOVE = 20
_MOST_SHOWN = 1000  # times the page's own dose, as a dose can soar just before there is none


def dose_in(scenario: Scenario, flow: float, angle: float = 0.0) -> float:
    """The least dose in any shape, or NaN if there is none."""
    try:
        channel = replace(scenario.channel, flow=flow, flow_angle=angle)
    except mc.ParameterError:
        return math.nan
    return _dose(channel, **program_of(scenario), **free_options(scenario))


@lru_cache(maxsize=256)
def _dose(channel: mc.Channel, **program: Any) -> float:
    """Only the number is kept, so that these plans never push the page's own out of its cache.

    Where there is no plan, `design_release` would go on to search for the largest β, which takes seconds.
    """
    try:
        return optimal_plan(checked_program(channel, **program)).total
    except mc.ParameterError:
        return math.nan


def _speeds(scenario: Scenario) -> Floats:
    """From 0 to a power of two of µm/s that is past the setting. Nearby settings so share their points."""
    top = 1e-6 * 2.0 ** math.ceil(math.log2(1.25e6 * scenario["flow"]))
    is_large = scenario["releases"] * scenario["checks_per_interval"] > _LARGE_PLAN
    return np.linspace(0, top, 1 + (_SPEEDS_OF_A_LARGE_PLAN if is_large else _SPEEDS))


@section(plots_only=True, applies=has_flow)
def by_flow(scenario: Scenario) -> Answer:
    speeds, still = _speeds(scenario), dose_in(scenario, 0.0)
    try:
        here = optimum_of(scenario).total
    except mc.ParameterError:  # A plan of the user's own is judged even so.
        here = math.nan
    series = []
    for side, angle in SIDES.items():
        doses = {0.0: still} | {each: dose_in(scenario, each, angle) for each in speeds[1:]}
        if angle == scenario["flow_angle"]:
            doses[scenario["flow"]] = here
        x, y = np.transpose(sorted(doses.items()))
        series.append(Series(side.capitalize(), np.where(np.isnan(y), np.nan, x), y, side, "linepoints"))
    every = np.concatenate([[here], *(np.asarray(each.y) for each in series)])
    found = every[every > 0]
    if not found.size:
        return Answer()
    if here > 0:
        series.append(Series("This setting", [scenario["flow"]], [here], "reference", "rings"))
    least, most = found.min(), np.fmin(found.max(), _MOST_SHOWN * np.fmax(here, still))
    log = bool(most > _LOG_ABOVE * least)
    plot = Plot(
        "dose_flow",
        "Least dose by flow speed, and by where the carrier starts",
        Axis("Flow speed v", "m/s", *speed_unit(speeds[-1]), range=(-0.02 * speeds[-1], 1.02 * speeds[-1])),
        Axis(
            "Molecules in all",
            log=log,
            range=(least / 2, 2 * most) if log else (0.0, 1.08 * most),
            typical_amount=least,
        ),
        tuple(series),
        _note(scenario, here / still if still else math.nan, has_gaps=bool(np.isnan(every).any())),
    )
    return Answer(plots=(plot,))


def _note(scenario: Scenario, ratio: float, *, has_gaps: bool) -> str:
    parts = []
    if ratio > 0:
        change = (
            f"{rounded(ratio, 2)} times"
            if ratio >= 2
            else f"{signed_percent(abs(ratio - 1), plus='')} {'above' if ratio > 1 else 'below'}"
        )
        parts.append(f"At {speed(scenario['flow'])} the dose is {change} that in still fluid.")
    if ratio > 1:
        parts.append("The flow washes away molecules that would have come back later.")
    if not is_free(scenario):
        parts.append("These doses are for the best shape of release.")
    if has_gaps:
        parts.append(
            "Where a point is missing, no plan meets the target, or the flow is too fast for the model."
        )
    return " ".join(parts)
