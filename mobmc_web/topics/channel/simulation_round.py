"""Molecules in fluid that goes round the receiver. How far they are from the formula is information, not a verdict."""

import numpy as np

import mobmc_core as mc
from mobmc_core.simulation._round_flow import ROUND_BIAS
from mobmc_web.results import Answer, Notice, Series
from mobmc_web.results.formatting import duration
from mobmc_web.scenario import Scenario
from mobmc_web.topics.channel.simulation_grid import grid_of
from mobmc_web.topics.common.estimates import Rate
from mobmc_web.topics.common.points import RISK, points
from mobmc_web.topics.common.sampled import Draw, Tally, Totals
from mobmc_web.topics.common.workload import sums_series

# Each field, with the name and colour of its points.
_FIELDS = {"potential": ("potential flow (tissue)", "real"), "stokes": ("Stokes flow (free fluid)", "design")}
_SECONDS_PER_MOLECULE = 7e-5
_JOINED = 2  # Bins of the uniform flow's, which has more molecules.
_FEWEST_EXPECTED = 20  # Absorbed molecules.


def seconds_per_path(channel: mc.Channel) -> float:
    """One molecule in each field goes with a path. Fluid passes through a passive receiver."""
    return len(_FIELDS) * _SECONDS_PER_MOLECULE * sums_series(channel)


def follow(scenario: Scenario, draw: Draw) -> Tally:
    """How many molecules were absorbed by each edge of the bins."""
    if not seconds_per_path(scenario.channel):
        return {}
    tally: Tally = {}
    for field, part in zip(_FIELDS, draw.split([1] * len(_FIELDS)), strict=True):
        shares = mc.simulate_molecules(
            scenario.channel, _edges(scenario), part.count, part.seed, progress=part.tick, flow_field=field
        )
        tally[field] = np.rint(part.count * shares)
    return tally


def series(scenario: Scenario, totals: Totals) -> list[Series]:
    edges = _edges(scenario)
    return [
        points(
            f"Round the receiver, {name}",
            (edges[1:] + edges[:-1]) / 2,
            Rate(np.diff(totals.events(field)), totals.count, 1 / np.diff(edges)),
            role,
        )
        for field, (name, role) in _FIELDS.items()
        if field in totals.chunks[0]
    ]


def difference(scenario: Scenario, totals: Totals) -> Answer:
    if not _FIELDS.keys() <= totals.chunks[0].keys():
        return Answer()
    channel, window = scenario.channel, float(_edges(scenario)[-1])
    text = "The formula lets the fluid pass through the receiver, and real fluid goes round it."
    expected = float(channel.absorption_at(channel.r0, window))
    if expected * totals.count < _FEWEST_EXPECTED:
        return Answer(
            notices=(Notice(f"{text} Too few molecules arrive in this run to tell the difference."),)
        )
    shares = []
    for field, (name, _) in _FIELDS.items():
        ratio = Rate(totals.events(field)[-1], totals.count, 100 / expected)
        error = np.abs(np.array(ratio.interval(RISK)) - ratio.value).max() + ROUND_BIAS * ratio.value
        shares.append(f"{ratio.value:.0f}% ± {np.ceil(error):.0f}% of the formula's share in {name}")
    text += (
        f" Within {duration(window)} of a release from the start, the receiver then absorbs {', and '.join(shares)}."
        " These are 95% intervals, and the verdict leaves them out."
    )
    return Answer(notices=(Notice(text),))


def _edges(scenario: Scenario) -> np.ndarray:
    bins = grid_of(scenario).molecule_bins
    return np.r_[bins.low[0], bins.high][::_JOINED]
