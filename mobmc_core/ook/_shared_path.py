"""An estimate of what a moving receiver adds to the error rates, as its path is common to all molecules."""

import numpy as np
from scipy.special import betainc

from mobmc_core._validation import Floats
from mobmc_core.channel import receiver_path_variance
from mobmc_core.ook._histories import sample_histories
from mobmc_core.ook._isolated import IsolatedBits
from mobmc_core.ook._shapes import shapes_of
from mobmc_core.ook._slots import Slots, mean_shares

_SAMPLES = 512
_DISTANCES = 24
_LATE_TAPS = 6


def variance_ratio(slots: Slots, alpha: float) -> float:
    """The variance of the count of one release from r0, over the binomial one."""
    start = np.array([slots.channel.r0])
    share = slots.own_share(start)
    return float((1 + alpha * share * receiver_path_variance(slots.channel, start, 0.0, slots.delay))[0])


def added_errors(model: IsolatedBits, feedback: bool, alpha: Floats, threshold: float) -> Floats:
    """The change in each bit's error rate when its Poisson count is made negative binomial."""
    slots, watched = model.slots, shapes_of(model.slots.bits).watched
    histories = sample_histories(slots, watched, _SAMPLES)
    signal = histories.arrivals(alpha, scatter=False)[0].astype(float)
    own_share = histories.shares[1, 0].astype(float)
    own = np.array([0.0, 1.0])[:, None, None] * alpha[watched, None] * own_share
    # The receiver's latest movement acts on old and new molecules alike, so their deviations add.
    deviation = own * _own_deviation(slots, own_share) + np.maximum(signal - own, 0.0) * _late_deviation(
        slots
    )
    mean = model.noise + signal + 1e-30
    shape = np.minimum((mean / (deviation + 1e-100)) ** 2, 1e9 * (1 + mean))
    level = np.floor(threshold + (histories.expected(alpha).astype(float) if feedback else 0.0))
    level = np.broadcast_to(level, mean.shape)
    above = np.where(level < 0, 1.0, betainc(np.maximum(level, 0) + 1, shape, mean / (mean + shape)))
    gained = np.vecdot(above - model.counts.tail(level, mean, mean, above=True), histories.weights)
    return np.interp(np.arange(slots.bits), watched, (gained[0] - gained[1]) / 2)


def _own_deviation(slots: Slots, share: Floats) -> Floats:
    """The relative deviation of a release's own share. The share falls with distance, and so stands for it."""
    channel = slots.channel
    r = np.geomspace(channel.r0 + 6 * slots.spreads[-1], channel.a_rx, _DISTANCES)
    r = np.sort(np.append(r, channel.r0))[::-1]
    shares = slots.own_share(r)
    deviations = np.sqrt(receiver_path_variance(channel, r, 0.0, slots.delay) * (1 - shares))
    return np.interp(np.log(share + 1e-300), np.log(shares + 1e-300), deviations)


def _late_deviation(slots: Slots) -> float:
    """The same for the late molecules, as a mean over the first taps."""
    lags, start = np.arange(1, min(slots.memory, _LATE_TAPS) + 1), np.array([slots.channel.r0])
    if not lags.size:
        return 0.0
    variances = [
        receiver_path_variance(slots.channel, start, begin, begin + slots.delay)[0]
        for begin in lags * slots.interval
    ]
    return float(np.average(np.sqrt(variances), weights=mean_shares(slots)[0, lags] + 1e-300))
