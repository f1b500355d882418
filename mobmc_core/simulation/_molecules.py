"""Single molecules that diffuse, degrade, and are absorbed or observed by the receiver."""

import numpy as np
from numpy.typing import ArrayLike

from mobmc_core._validation import Floats
from mobmc_core.channel import Channel
from mobmc_core.simulation._batches import Progress, batches
from mobmc_core.simulation._release import count_received
from mobmc_core.simulation._surfaces.registry import surface_of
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
    surface = surface_of(channel)
    total = np.zeros(ascending.size)
    for batch in batches(count, _BATCH_MOLECULES, seed, progress):
        total += count_received(surface, ascending, batch)
    return total[position] / count
