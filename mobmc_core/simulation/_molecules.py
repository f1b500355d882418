"""Single molecules that diffuse, degrade, and are absorbed or observed by the receiver."""

import numpy as np
from numpy.typing import ArrayLike

from mobmc_core._validation import Floats
from mobmc_core.channel import Channel, receiver_of
from mobmc_core.simulation._batches import Batch, Progress, batches
from mobmc_core.simulation._brownian import absorbed_on_the_way, free_step
from mobmc_core.simulation._transceivers import checked_times

_BATCH_MOLECULES = 16_384


def simulate_molecules(
    channel: Channel,
    times: ArrayLike,
    count: int = 10_000,
    seed: int = 0,
    *,
    progress: Progress | None = None,
) -> Floats:
    """Release `count` molecules at the distance r0 and follow each one's Brownian path.

    `times` are in s after the release, in any order. Returns, for each time, the fraction absorbed by
    then or, for a passive receiver, the fraction inside it then. A fraction f has the standard error
    sqrt(f·(1 − f)/count). Touches between two times are counted, so their spacing causes no bias.
    That holds for a channel with a `reactivity` too, whose receiver reflects the molecules that it does
    not take. `progress` is called often with the fraction done, and may raise to stop the run.

    Examples:
        >>> import mobmc_core as mc
        >>> channel = mc.Channel(reactivity=1e-4)
        >>> absorbed = mc.simulate_molecules(channel, [1, 10], count=100_000)
        >>> print(absorbed.round(3), channel.absorption_at(channel.r0, [1, 10]).round(3))
        [0.025 0.045] [0.025 0.045]
    """
    ascending, position = np.unique(checked_times(times), return_inverse=True)
    follow = _count_absorbed if receiver_of(channel).absorbs else _count_inside
    total = np.zeros(ascending.size)
    for batch in batches(count, _BATCH_MOLECULES, seed, progress):
        total += follow(channel, ascending, batch)
    return total[position] / count


def lifetimes(channel: Channel, count: int, rng: np.random.Generator) -> Floats:
    """How long each molecule lasts before it degrades, in s."""
    if channel.degradation == 0:
        return np.full(count, np.inf)
    with np.errstate(over="ignore"):
        return rng.standard_exponential(count) / channel.degradation


def _count_absorbed(channel: Channel, times: Floats, batch: Batch) -> Floats:
    distance = np.full(batch.size, channel.r0)
    lifetime = lifetimes(channel, batch.size, batch.rng)
    hits = np.zeros(times.size)
    now = 0.0
    for index, time in enumerate(times):
        # A molecule that degrades during the step walks only until then.
        variance = 2 * channel.d1 * (np.minimum(lifetime, time) - now)
        end = free_step(distance, variance, batch.rng)
        absorbed = absorbed_on_the_way(distance, end, variance, channel, batch.rng)
        hits[index] = absorbed.size
        remains = lifetime > time
        remains[absorbed] = False
        distance, lifetime, now = end[remains], lifetime[remains], time
    return np.cumsum(hits)


def _count_inside(channel: Channel, times: Floats, batch: Batch) -> Floats:
    distance = np.full(batch.size, channel.r0)
    lifetime = lifetimes(channel, batch.size, batch.rng)
    inside = np.zeros(times.size)
    for index, step in enumerate(np.diff(times, prepend=0.0)):
        distance = free_step(distance, 2 * channel.d1 * step, batch.rng)
        inside[index] = np.count_nonzero((distance <= channel.a_rx) & (lifetime > times[index]))
    return inside
