"""One simulated run for the channel page's animation, flattened to a view from above."""

from typing import Any

import numpy as np

import mobmc_core as mc
from mobmc_core.channel import fullest_delay, receiver_of
from mobmc_web.results import COLOURS
from mobmc_web.results.formatting import length_unit, rounded, speed, time_unit
from mobmc_web.scenario import Scenario

_MOLECULES = 400
_BURSTS = 4


def scene(scenario: Scenario, repeat: int) -> dict[str, Any]:
    """Positions are in units of r0, from the point midway between the two starts."""
    channel, seed = scenario.channel, (scenario["seed"] + repeat) % 2**32
    run = mc.simulate_scene(channel, 12 * fullest_delay(channel), _MOLECULES, seed, releases=_BURSTS)
    angle = channel.flow_angle if channel.flow else 0.0
    midway = np.array([-np.cos(angle), np.sin(angle)]) / 2
    carrier, receiver, molecules = (
        np.round(positions[..., :2] / channel.r0 - midway, 3)
        for positions in (run.carrier, run.receiver, run.molecules)
    )
    counted = "absorbed" if receiver_of(channel).absorbs else "inside"
    (clock, seconds), (ruler, metres) = time_unit(run.times[-1]), length_unit(channel.r0 / 2)
    return {
        "carrier": carrier,
        "receiver": receiver,
        "molecules": [frame[~np.isnan(frame[:, 0])] for frame in molecules],
        "hits": run.hits,
        "captions": [
            f"t = {rounded(t / seconds)} {clock} · {hits} of {_MOLECULES} molecules {counted}"
            for t, hits in zip(run.times, run.hits, strict=True)
        ],
        "radii": [channel.a_tx / channel.r0, channel.a_rx / channel.r0],
        "reach": 1.2 * float(np.abs([carrier, receiver]).max()) + 0.9,
        "bar": {"length": 0.5, "label": f"{channel.r0 / 2 / metres:.3g} {ruler}"},
        "flow": f"flow, {speed(channel.flow)}" if channel.flow else "",
        "colours": [COLOURS[role] for role in ("design", "distance", "cir")],
    }
