"""The molecules of one release: how long they last, how they move, and how many a receiver counts."""

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from mobmc_core._validation import Floats
from mobmc_core.channel import Channel
from mobmc_core.simulation._batches import Batch
from mobmc_core.simulation._stepper import Indices, PerStep
from mobmc_core.simulation._surfaces.base import Surface


def lifetimes(channel: Channel, count: int, rng: Generator) -> Floats:
    """How long each molecule lasts before it degrades, in s."""
    if channel.degradation == 0:
        return np.full(count, np.inf)
    with np.errstate(over="ignore"):
        return rng.standard_exponential(count) / channel.degradation


def step_with_receiver(
    surface: Surface,
    positions: Floats,
    duration: PerStep,
    receiver_step: Floats,
    rng: Generator,
    dying: NDArray[np.bool_] | None = None,
) -> tuple[Floats, Indices]:
    """One step of molecules that see the receiver make a given step: their ends, and those removed.

    Those `dying` before that step is over take the receiver's motion for their own.
    """
    own, shared = 2 * surface.channel.d_x * duration, 2 * surface.channel.d_rx * duration
    if dying is not None and dying.any():
        own, shared = np.where(dying, own + shared, own), np.where(dying, 0.0, shared)
        receiver_step = np.where(dying, 0.0, receiver_step)
    return surface.stepper.step(positions, duration, own, rng, -receiver_step, shared)


def observed(surface: Surface, positions: Floats, alive: NDArray[np.bool_], rng: Generator) -> Indices:
    """The molecules that a receiver which absorbs nothing counts now."""
    return surface.counted(((surface.gap(positions) <= 0) & alive).nonzero()[0], rng)


def count_received(surface: Surface, times: Floats, batch: Batch) -> Floats:
    """Of `batch.size` molecules from the start, those absorbed by each ascending time, or observed at it."""
    rng, counts, now = batch.rng, np.zeros(times.size), 0.0
    positions = surface.start(batch.size)
    lifetime = lifetimes(surface.channel, batch.size, rng)
    for index, time in enumerate(times.tolist()):
        alive = lifetime > time
        # A molecule that degrades during the step can be absorbed only until then.
        duration = (np.minimum(lifetime, time) if surface.absorbs else time) - now
        positions, removed = surface.stepper.step(positions, duration, 2 * surface.channel.d1 * duration, rng)
        alive[removed] = False
        counted = (
            surface.counted(removed, rng) if surface.absorbs else observed(surface, positions, alive, rng)
        )
        counts[index], now = counted.size, time
        if surface.absorbs or removed.size:
            positions, lifetime = positions.compress(alive, axis=-1), lifetime[alive]
    return np.cumsum(counts) if surface.absorbs else counts
