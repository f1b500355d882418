"""How much the taps vary with the receiver's path, which all the molecules of a release meet."""

import numpy as np

from mobmc_core._validation import Floats
from mobmc_core.channel import place_at, receiver_path_variance
from mobmc_core.ook._taps.of_channel import taps_of
from mobmc_core.ook._taps.slots import Slots

_DISTANCES = 24
_LATE_TAPS = 6


def variance_ratio(slots: Slots, alpha: float) -> float:
    """The variance of the count of one release from the start, over the binomial one."""
    start = np.array([slots.motion.start])
    share = slots.own_share(start)
    return float((1 + alpha * share * receiver_path_variance(slots.channel, start, 0.0, slots.delay))[0])


def own_deviation(slots: Slots, share: Floats) -> Floats:
    """The relative deviation of a release's own share. Along the line to the start, the share stands for the place."""
    channel, last = slots.channel, slots.times[-1]
    farthest = channel.r0 + 6 * slots.motion.spread(last) + channel.carrier_speed * last
    r = np.sort(np.append(np.geomspace(farthest, slots.receiver.radius, _DISTANCES), channel.r0))[::-1]
    places = place_at(channel, r, channel.flow_angle)
    shares = slots.own_share(places)
    # In a flow, a passive receiver's share peaks at some distance upstream.
    rising = np.s_[: shares.size - shares[::-1].argmax()]
    places, shares = places[rising], shares[rising]
    deviations = np.sqrt(receiver_path_variance(channel, places, 0.0, slots.delay) * (1 - shares))
    return np.interp(np.log(share + 1e-300), np.log(shares + 1e-300), deviations)


def late_deviation(slots: Slots) -> float:
    """The same for the late molecules, as a mean over the strongest of their taps."""
    if not slots.memory:
        return 0.0
    start, taps = np.array([slots.motion.start]), taps_of(slots).mean[0]
    lags = 1 + np.argsort(-taps[1:], kind="stable")[:_LATE_TAPS]
    variances = [
        receiver_path_variance(slots.channel, start, begin, begin + slots.delay)[0]
        for begin in lags * slots.interval
    ]
    return float(np.average(np.sqrt(variances), weights=taps[lags] + 1e-300))
