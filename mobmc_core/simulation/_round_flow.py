"""Molecules in fluid that goes round an absorber. They take short steps near it, each on its own clock."""

from functools import partial

import numpy as np

from mobmc_core._validation import Floats, ParameterError
from mobmc_core.channel import Channel
from mobmc_core.simulation._batches import Batch
from mobmc_core.simulation._release import lifetimes
from mobmc_core.simulation._stepper import Flow, Stepper, distance
from mobmc_core.simulation._surfaces.base import Surface

# With q = a/r, the velocity is v·(1 − c1·q − c3·q³) downstream, less v·(c1·q − 3·c3·q³)·x/r outwards.
# Potential flow slips along the surface, as Darcy's law has it in tissue. Stokes flow rests on it.
ROUND_FIELDS = {"potential": (0.0, -0.5), "stokes": (0.75, 0.25)}
# The most by which the steps move the share absorbed, relatively.
ROUND_BIAS = 0.004
# A step's deviation and its drift, over the length in which the velocity changes: at the surface, and far from it.
_NEAR_STRIDE, _FAR_STRIDE = 0.06, 0.2


def velocity(channel: Channel, field: str, positions: Floats) -> Floats:
    """A step may end inside the sphere, and there finds about the velocity at the surface."""
    (first, third), r = ROUND_FIELDS[field], np.maximum(distance(positions), channel.a_rx)
    q = channel.a_rx / r
    slow, steep = first * q, third * q * q * q
    velocities = positions * (channel.flow * (3 * steep - slow) * positions[0] / (r * r))
    velocities[0] += channel.flow * (1 - slow - steep)
    return velocities


def count_absorbed_round(surface: Surface, field: str, times: Floats, batch: Batch) -> Floats:
    """Of `batch.size` molecules from the start, those absorbed by each ascending time."""
    channel, counts = surface.channel, np.zeros(times.size)
    if not surface.absorbs:
        raise ParameterError(
            "flow_field", "must be 'uniform' for a passive receiver, which the fluid passes through"
        )
    stepper = Stepper((surface,), Flow(partial(velocity, channel, field)))
    positions, now = surface.start(batch.size), np.zeros(batch.size)
    last = np.minimum(lifetimes(channel, batch.size, batch.rng), times[-1])
    while now.size:
        batch.pulse()
        # No step passes one of the times, so a molecule is counted in the right interval.
        interval = np.searchsorted(times[:-1], now, side="right")
        reached = np.nextafter(now, np.inf) + _longest_step(channel, surface.gap(positions))
        until = np.minimum(reached, np.minimum(times[interval], last))
        duration = until - now
        positions, removed = stepper.step(positions, duration, 2 * channel.d1 * duration, batch.rng)
        counts += np.bincount(interval[removed], minlength=times.size)
        going = until < last
        going[removed] = False
        positions, now, last = positions.compress(going, axis=1), until[going], last[going]
    return np.cumsum(counts)


def _longest_step(channel: Channel, gap: Floats) -> Floats:
    """In s. A fast flow presses the molecules into a layer at the surface, and a slow one forgives longer steps."""
    near = np.clip(_NEAR_STRIDE * channel.peclet**-0.3, _NEAR_STRIDE, _FAR_STRIDE)
    stride = near + (_FAR_STRIDE - near) * gap / (gap + 4 * channel.a_rx)
    length = stride * (gap + channel.a_rx / np.sqrt(1 + channel.peclet))
    return length / np.maximum(2 * channel.d1 / length, channel.flow)
