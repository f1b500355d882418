"""An estimate of what errors are added when the molecules of a count are not independent."""

from collections.abc import Callable

import numpy as np
from scipy.special import betainc

from mobmc_core._validation import Floats
from mobmc_core.ook._errors.interference import InterferingBits
from mobmc_core.ook._taps.base import Indices
from mobmc_core.ook._taps.histories import sample_histories

_SAMPLES = 512


def added_errors(
    model: InterferingBits,
    bits: Indices,
    alpha: Floats,
    threshold: float,
    own_deviation: Callable[[Floats], Floats],
    late_deviation: float,
) -> Floats:
    """The change in each bit's error rate when its Poisson count is made negative binomial.

    It is found at the ascending `bits`, and interpolated between them. The deviations are relative: that of
    an own tap, by its size, and that of the later taps.
    """
    isolated = model.isolated
    histories = sample_histories(isolated.taps, bits, _SAMPLES)
    signal = histories.arrivals(alpha, scatter=False)[0].astype(float)
    own_share = histories.own.astype(float)
    own = np.array([0.0, 1.0])[:, None, None] * alpha[bits, None] * own_share
    # One cause acts on old and new molecules alike, so their deviations add.
    deviation = own * own_deviation(own_share) + np.maximum(signal - own, 0.0) * late_deviation
    mean = isolated.noise + signal + 1e-30
    shape = np.minimum((mean / (deviation + 1e-100)) ** 2, 1e9 * (1 + mean))
    subtracted = model.detector.subtracted(histories, alpha)
    level = np.floor(np.full(mean.shape, threshold, float) + (0.0 if subtracted is None else subtracted))
    above = np.where(level < 0, 1.0, betainc(np.maximum(level, 0) + 1, shape, mean / (mean + shape)))
    gained = np.vecdot(above - isolated.counts.tail(level, mean, mean, above=True), histories.weights)
    return np.interp(np.arange(alpha.size), bits, (gained[0] - gained[1]) / 2)
