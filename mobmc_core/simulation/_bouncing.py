"""A carrier that bounces off the receiver in a flow, where its direction matters as well as its distance."""

import numpy as np
from numpy.random import Generator

from mobmc_core._validation import Floats
from mobmc_core.simulation._flow import DOWNSTREAM
from mobmc_core.simulation._sphere import reflect
from mobmc_core.simulation._stepper import displacements, distance

_CLEARANCE = 4.0  # Gaps per deviation of a step, and per length of its drift.
# A bounce keeps the direction of the free step's end, so steps near the sphere are short. These are in radii.
_LEAST_DEVIATION, _LEAST_DRIFT = 0.15, 0.01


def bounced(
    start: Floats,
    radius: float,
    drift: float,
    own: float,
    shift: Floats | None,
    shared: float,
    rng: Generator,
) -> Floats:
    """The ends of steps with the variance `own`, that also go `drift` (m) downstream.

    The receiver's motion adds the variance `shared`. If the caller has drawn it, it is the `shift`.
    """
    if shift is None:
        shift = displacements(shared, start.shape[1], rng)
    end, going, left, variance = (
        start.copy(),
        np.arange(start.shape[1]),
        np.ones(start.shape[1]),
        own + shared,
    )
    while going.size:
        here = end[:, going]
        safe = (distance(here) - radius) / _CLEARANCE
        part = np.minimum(left, np.square(np.maximum(safe, _LEAST_DEVIATION * radius)) / variance)
        if drift:
            part = np.minimum(part, np.maximum(safe, _LEAST_DRIFT * radius) / drift)
        # The shift is shared out along a Brownian bridge.
        taken = shift * (part / left) + displacements(shared * part * (1 - part / left), going.size, rng)
        there = here + taken + drift * part * DOWNSTREAM + displacements(own * part, going.size, rng)
        reflect(here, there, variance * part, radius, rng)
        end[:, going], more = there, part < left
        going, left, shift = going[more], (left - part)[more], (shift - taken)[:, more]
    return end
