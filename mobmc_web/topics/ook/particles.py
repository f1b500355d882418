"""Frames followed molecule by molecule, where it matters that all of them meet one moving receiver."""

import math

import mobmc_core as mc
from mobmc_core.channel import bars_bouncing
from mobmc_core.ook import full_link, score
from mobmc_core.simulation import derived_seed
from mobmc_core.simulation._particles import MOST_PARTICLES
from mobmc_web.results import Notice
from mobmc_web.results.formatting import rounded, time_unit
from mobmc_web.scenario import Scenario
from mobmc_web.topics.common.sampled import Draw, Tally, Totals
from mobmc_web.topics.common.workload import sums_series
from mobmc_web.topics.ook.bit_errors import Counted, counted, stored_run
from mobmc_web.topics.ook.designs import designs_of, full_rates_of, link_of

_SECONDS = 30
_FEWEST_FRAMES = 8
# With this many errors, a 95% interval is half as wide as the equivalence margin.
_ERRORS_TO_SETTLE = 250
_MOST_FRAMES_NAMED = 1e7


def _seconds_per_frame(scenario: Scenario) -> float:
    """By an estimate: a clock would tie the result to the machine."""
    per_molecule = 3.5e-6 if sums_series(scenario.channel) else 1.4e-6
    return float(per_molecule * scenario["molecules"] * math.sqrt(scenario["bits"]) + 2e-4 * scenario["bits"])


def frames_that_fit(scenario: Scenario) -> int:
    return int(_SECONDS / _seconds_per_frame(scenario))


def are_followed(scenario: Scenario) -> bool:
    return full_rates_of(scenario).receiver_matters and frames_that_fit(scenario) >= _FEWEST_FRAMES


def send(scenario: Scenario, draw: Draw, samples: int) -> Tally:
    """This chunk's share of the frames, if the whole run has `samples` of the other kinds."""
    if not are_followed(scenario):
        return {}
    best, frames = (
        designs_of(scenario)[1],
        math.ceil(draw.count * min(frames_that_fit(scenario) / samples, 1)),
    )
    link, seed = full_link(link_of(scenario)), derived_seed(draw.seed, 0)
    run = mc.simulate_link(
        link,
        best.alpha,
        best.threshold,
        frames,
        seed,
        counting="particles",
        reflect=not bars_bouncing(link.channel),
        progress=draw.tick,
    )
    return {"particles": stored_run(run)}


def errors(totals: Totals) -> Counted | None:
    return counted(totals.events("particles")) if "particles" in totals.chunks[0] else None


def obstacle(scenario: Scenario, totals: Totals) -> Notice | None:
    """Why more realisations would not show the receiver's motion, and what would."""
    followed = errors(totals)
    if followed and followed.frames == totals.count:
        return None
    text = "The receiver's motion matters here, and only following every molecule can show its effect. " + (
        f"The {followed.frames:,} frames of particles that fit in this simulation are too few, and more "
        "realisations would add none."
        if followed
        else "There are too many molecules for that, so none was followed."
    )
    text += " With fewer molecules or bits, the simulation follows more frames."
    rate = score(link_of(scenario), totals.stored("with motion"))
    if scenario["molecules"] <= MOST_PARTICLES and rate * _MOST_FRAMES_NAMED > _ERRORS_TO_SETTLE:
        frames = float(f"{_ERRORS_TO_SETTLE / rate:.1g}")
        seconds = frames * _seconds_per_frame(scenario)
        unit, length = time_unit(seconds)
        text += (
            f" This link would take about {rounded(frames, 1)} frames, or {rounded(seconds / length, 1)} {unit} "
            'on one core, with simulate_link(counting="particles") in Python.'
        )
    return Notice(text, "warning")
