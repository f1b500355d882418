"""Frames followed molecule by molecule, where it matters that all of them meet one moving receiver."""

import math

import numpy as np

import mobmc_core as mc
from mobmc_core.simulation import derived_seed
from mobmc_web.results import Notice
from mobmc_web.scenario import Scenario
from mobmc_web.topics.common.estimates import Share
from mobmc_web.topics.common.sampled import Draw, Tally, Totals
from mobmc_web.topics.ook.designs import delivery_of, designs_of, link_of, real_link

_SECONDS = 30
_FEWEST_FRAMES = 8


def frames_that_fit(scenario: Scenario) -> int:
    """By an estimate of their cost: a clock would tie the result to the machine."""
    each = 1.4e-6 * scenario["molecules"] * math.sqrt(scenario["bits"]) + 2e-4 * scenario["bits"]
    return int(_SECONDS / each)


def are_followed(scenario: Scenario) -> bool:
    return delivery_of(scenario).shares_path and frames_that_fit(scenario) >= _FEWEST_FRAMES


def send(scenario: Scenario, draw: Draw, samples: int) -> Tally:
    """This chunk's share of the frames, if the whole run has `samples` of the other kinds."""
    if not are_followed(scenario):
        return {"too many particles": np.array(delivery_of(scenario).shares_path)}
    best, frames = (
        designs_of(scenario)[1],
        math.ceil(draw.count * min(frames_that_fit(scenario) / samples, 1)),
    )
    link, seed = real_link(link_of(scenario)), derived_seed(draw.seed, 0)
    run = mc.simulate_link(
        link, best.alpha, best.threshold, frames, seed, counting="particles", progress=draw.tick
    )
    return {
        "particles": run.errors,
        "particle frames": np.array(run.count),
        "particle squares": np.array(run.squares),
    }


def errors(totals: Totals) -> Share | None:
    if "particles" not in totals.chunks[0]:
        return None
    return Share(totals.events("particles"), int(totals.events("particle frames")))


def mean_errors(totals: Totals) -> Share:
    """Errors come in bursts, so a burst counts as one event."""
    wrong, frames = totals.events("particles"), totals.events("particle frames")
    burst = max(float(totals.events("particle squares") / wrong.sum()), 1.0) if wrong.any() else 1.0
    return Share(wrong.sum() / burst, frames * wrong.size / burst)


def notices(totals: Totals) -> tuple[Notice, ...]:
    if not totals.chunks[0].get("too many particles"):
        return ()
    text = (
        "The receiver's motion matters here, but there are too many molecules to follow one by one. This "
        "simulation takes them as independent, so its real error rate is too low. Take fewer molecules or bits."
    )
    return (Notice(text, "warning"),)
