"""Rough times, distances and bounds of a channel, for choosing axes, advice and tolerances."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from mobmc_core._validation import Floats
from mobmc_core.channel._flow.motion import MotionInFlow
from mobmc_core.channel._model import Channel, bars_bouncing, motion_of, no_bouncing, receiver_of

# A carrier strays this many deviations from r0 about once in 1e11 walks.
_REACH = 7.0
_RINGS = np.array([0.3, 1.0, 2.0, 3.5, 5.0, 7.0, 9.0, 12.0, 18.0, 30.0])


def travel_time(channel: Channel) -> float:
    """When molecules from the start reach the receiver's surface at the highest rate, in s."""
    return _peak_delay(channel, channel.r0 - channel.a_rx)


def fullest_delay(channel: Channel) -> float:
    """When a release from the start is densest at the receiver's centre, in s."""
    return _peak_delay(channel, channel.r0)


def _peak_delay(channel: Channel, distance: float) -> float:
    """Flow brings the peak forward, on every side alike."""
    return distance**2 / ((3 + math.hypot(3, channel.flow * distance / channel.d1)) * channel.d1)


def share_ever_touching(channel: Channel) -> float:
    """The share of a release from the start that would ever touch the receiver in still fluid, if none degraded."""
    return channel.a_rx / channel.r0


def nearest_distance(channel: Channel) -> float:
    """The least distance at which the carrier can release, and its molecules are not absorbed at once."""
    return float(np.nextafter(max(channel.contact * channel.reflect, receiver_of(channel).inner), np.inf))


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
        carrier_advection=0.0,
    )


def is_random(channel: Channel) -> bool:
    """Whether the distance is ever uncertain, because something moves or the start has a spread."""
    return motion_of(channel).random


def faster_mover(channel: Channel, t: float = 1.0) -> str:
    """The parameter that has moved the carrier the most by time t."""
    variances = {
        "d_tx": float(motion_of(channel).carrier.variance(np.asarray(t))),
        "d_rx": 2 * channel.d_rx * t,
        "start_spread": channel.start_spread**2,
        "carrier_advection": (channel.carrier_speed * t) ** 2 / 3,
    }
    return max(variances, key=variances.__getitem__)


def touching_share(channel: Channel, t: float) -> float:
    """The share of carriers that touch the receiver by time t: the first passage of a 3-D Brownian motion.

    It is refused for a carrier that cannot bounce, unless the receiver is out of its reach.
    """
    spread, setting = float(motion_of(channel).spread(t)), bars_bouncing(channel)
    drifted = channel.carrier_speed * t
    if not spread + drifted or (setting and _REACH * spread + drifted < channel.r0 - channel.contact):
        return 0.0
    if setting:
        raise no_bouncing(setting)
    return channel.contact / channel.r0 * math.erfc((channel.r0 - channel.contact) / (math.sqrt(2) * spread))


def response_bounds(
    channel: Channel,
    response: Callable[[Floats, Floats, Floats | None], Floats],
    t: ArrayLike,
    delay: ArrayLike,
) -> tuple[Floats, Floats]:
    """The least and greatest `response(r, delay, angle)` over the places that a carrier can reach by time t.

    Places past its reach still count, at a discount that grows as their chance falls. Still fluid has no angle.
    """
    t, delay = (array[..., None] for array in np.broadcast_arrays(t, delay))
    motion, receiver = motion_of(channel), receiver_of(channel)
    spread = np.maximum(motion.spread(t), 1e-12 * channel.r0)
    strayed = receiver.stray(delay) * np.geomspace(1e-3, 40, 40)
    if isinstance(motion, MotionInFlow):
        centre = motion.centre(t)
        # As complex numbers: rings about the centre, and the line upstream, where a response is greatest.
        middle = centre.along + 1j * centre.across
        rings = spread * np.outer(_RINGS, np.exp(2j * np.pi * np.arange(16) / 16)).ravel()
        upstream = -(channel.a_rx + strayed), -(receiver.carried(delay) + strayed)
        points = np.concatenate([middle + rings, *upstream, 0 * t], axis=-1)
        scores, angles = np.abs(points - middle) / spread, np.pi - np.abs(np.angle(points))
        at_start, values = (
            response(centre.distance, delay, centre.angle),
            response(np.abs(points), delay, angles),
        )
    else:
        around_start = channel.r0 + spread * np.linspace(-40, 40, 81)
        distances = np.maximum(np.concatenate([around_start, channel.a_rx + strayed], axis=-1), 0)
        scores = (distances - channel.r0) / spread
        at_start, values = response(np.asarray(channel.r0), delay, None), response(distances, delay, None)
    values = at_start + (values - at_start) * np.exp(np.minimum(_REACH**2 - scores**2, 0) / 4)
    return values.min(axis=-1), values.max(axis=-1)
