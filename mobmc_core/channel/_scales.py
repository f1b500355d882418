"""Rough times, distances and bounds of a channel, for choosing axes, advice and tolerances."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from mobmc_core._validation import Floats
from mobmc_core.channel._model import Channel, bars_bouncing, motion_of, no_bouncing, receiver_of

# A carrier strays this many deviations from r0 about once in 1e11 walks.
_REACH = 7.0


def travel_time(channel: Channel) -> float:
    """When molecules from the start reach the receiver's surface at the highest rate, in s."""
    return (channel.r0 - channel.a_rx) ** 2 / (6 * channel.d1)


def fullest_delay(channel: Channel) -> float:
    """When a release from the start is densest at the receiver's centre, in s."""
    return channel.r0**2 / (6 * channel.d1)


def share_ever_touching(channel: Channel) -> float:
    """The share of a release from the start that would ever touch the receiver, if none degraded."""
    return channel.a_rx / channel.r0


def nearest_distance(channel: Channel) -> float:
    """The least distance at which the carrier can release, and its molecules are not absorbed at once."""
    return float(np.nextafter(max(motion_of(channel).floor, receiver_of(channel).inner), np.inf))


def held_still(channel: Channel) -> Channel:
    """The channel in which only the molecules move, as fast relative to the receiver as before."""
    return replace(
        channel,
        d_tx=0.0,
        d_rx=0.0,
        d_x=channel.d1,
        motion="brownian",
        start_spread=0.0,
        msd_exponent=1.0,
        confinement=None,
    )


def is_random(channel: Channel) -> bool:
    """Whether the distance is ever uncertain, because something moves or the start has a spread."""
    return motion_of(channel).random


def faster_mover(channel: Channel, t: float = 1.0) -> str:
    """The parameter that has spread the carrier the most by time t: "d_tx", "d_rx" or "start_spread"."""
    variances = {
        "d_tx": float(motion_of(channel).carrier.variance(np.asarray(t))),
        "d_rx": 2 * channel.d_rx * t,
        "start_spread": channel.start_spread**2,
    }
    return max(variances, key=variances.__getitem__)


def touching_share(channel: Channel, t: float) -> float:
    """The share of carriers that touch the receiver by time t: the first passage of a 3-D Brownian motion.

    It is refused for a carrier that cannot bounce, unless the receiver is out of its reach.
    """
    spread, setting = float(motion_of(channel).spread(t)), bars_bouncing(channel)
    if not spread or (setting and _REACH * spread < channel.r0 - channel.contact):
        return 0.0
    if setting:
        raise no_bouncing(setting)
    return channel.contact / channel.r0 * math.erfc((channel.r0 - channel.contact) / (math.sqrt(2) * spread))


def response_bounds(
    channel: Channel, response: Callable[[Floats, Floats], Floats], t: ArrayLike, delay: ArrayLike
) -> tuple[Floats, Floats]:
    """The least and greatest `response(r, delay)` over the distances that a carrier can reach by time t.

    Distances past its reach still count, at a discount that grows as their chance falls.
    """
    t, delay = (array[..., None] for array in np.broadcast_arrays(t, delay))
    spread = np.maximum(motion_of(channel).spread(t), 1e-12 * channel.r0)
    around_start = channel.r0 + spread * np.linspace(-40, 40, 81)
    near_receiver = channel.a_rx + receiver_of(channel).stray(delay) * np.geomspace(1e-3, 40, 40)
    distances = np.maximum(np.concatenate([around_start, near_receiver], axis=-1), 0)
    discount = np.exp(np.minimum(_REACH**2 - ((distances - channel.r0) / spread) ** 2, 0) / 4)
    at_start = response(np.asarray(channel.r0), delay)
    values = at_start + (response(distances, delay) - at_start) * discount
    return values.min(axis=-1), values.max(axis=-1)
