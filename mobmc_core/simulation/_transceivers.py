"""Where the carrier is, seen from the receiver, along random paths."""

import numpy as np
from numpy.typing import ArrayLike

from mobmc_core._validation import Floats, ParameterError, checked_array, checked_count
from mobmc_core.channel import Channel
from mobmc_core.simulation._batches import batches
from mobmc_core.simulation._carriers import walk

MAX_DISTANCES = 45_000_000
_BATCH_PATHS = 16_384
_BATCH_VALUES = 2_000_000


def checked_times(times: ArrayLike) -> Floats:
    """`times` as a flat array of at least one time, none negative."""
    array = np.atleast_1d(checked_array("times", times, at_least=0))
    if array.ndim > 1 or not array.size:
        raise ParameterError("times", f"must be a flat list of at least one time, not of shape {array.shape}")
    return array


def simulate_distances(
    channel: Channel, times: ArrayLike, count: int = 10_000, seed: int = 0, reflect: bool = True
) -> Floats:
    """Distances in m between carrier and receiver along `count` paths in 3-D.

    `times` are in s, in any order. The result has shape (count, len(times)), one path a row, and may
    hold up to 45 million values. With `reflect` the carrier bounces off the receiver at a_tx + a_rx;
    without, it moves as the channel's analysis assumes: through the receiver, unless the channel itself
    has `reflect`. Either way a step is exact at any length, so the spacing of `times` causes no bias.

    A carrier with a `start_spread`, an `msd_exponent` or a `confinement` has no law for a bounce, nor has one
    that only a flow moves. If it can reach the receiver, it is refused unless `reflect` is False. In a flow, a
    carrier that diffuses bounces by short steps.

    Examples:
        >>> import mobmc_core as mc
        >>> r = mc.simulate_distances(mc.Channel(r0=2e-6), [36, 360], count=50_000)
        >>> print((1e6 * r.mean(axis=0)).round(1), "µm")
        [2.4 4.8] µm
        >>> print((1e6 * mc.Channel(r0=2e-6, reflect=True).distance([36, 360]).mean()).round(1), "µm")
        [2.4 4.8] µm
    """
    return simulate_places(channel, times, count, seed, reflect)[0]


def simulate_places(
    channel: Channel, times: ArrayLike, count: int, seed: int, reflect: bool
) -> tuple[Floats, Floats | None]:
    """`simulate_distances`, and in a flow the angles that go with them, which are as `flow_angle` is."""
    times = checked_times(times)
    count = checked_count("count", count)
    if count * times.size > MAX_DISTANCES:
        raise ParameterError(
            "count",
            f"times the number of times must be at most {MAX_DISTANCES:,}, not {count * times.size:,}; "
            "make several calls with different seeds",
        )
    ascending, position = np.unique(times, return_inverse=True)
    distances = np.empty((count, times.size))
    angles, done = np.empty(distances.shape) if channel.flow else None, 0
    for batch in batches(count, min(_BATCH_PATHS, _BATCH_VALUES // times.size), seed):
        places, rows = (
            walk(channel, ascending, batch, reflect=reflect)[position].T,
            np.s_[done : done + batch.size],
        )
        if angles is None:
            distances[rows] = places
        else:
            distances[rows], angles[rows] = np.abs(places), np.angle(places)
        done += batch.size
    return distances, angles
