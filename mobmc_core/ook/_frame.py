"""The longest frame over which molecules are still used efficiently."""

import math
from collections.abc import Callable

from scipy.optimize import brentq

from mobmc_core._validation import checked_number
from mobmc_core.channel import Channel
from mobmc_core.ook._taps.slots import checked_channel, checked_sampling_time

_LOG_STEP, _SHORT_STEP = math.log(100.0), 0.35


def max_frame_duration(
    channel: Channel,
    t_b: float = 10.0,
    psi: float = 0.02,
    probability: float = 0.8,
    *,
    sampling_time: float | None = None,
) -> float:
    """The longest frame T*, in s, with Pr(p(t, T_b) > ψ) >= `probability` at every t <= T* − T_b.

    It is 0 if the first bit already fails, and inf if the ends never move far enough.

    Args:
        t_b: the bit interval, in s.
        psi: the least acceptable share of a release that is received, in (0, 1).
        probability: how surely that share must be exceeded, in (0, 1).
        sampling_time: when a passive receiver counts, in s after a release; by default `t_b`.

    Examples:
        >>> import mobmc_core as mc
        >>> round(mc.max_frame_duration(mc.Channel(d_rx=1e-13)))
        538
    """
    checked_channel(channel)
    t_b = checked_number("t_b", t_b, above=0)
    psi = checked_number("psi", psi, above=0, below=1)
    probability = checked_number("probability", probability, above=0, below=1)
    delay = checked_sampling_time(sampling_time, channel, t_b) or t_b

    def surplus(log_t: float) -> float:
        share = channel.absorption(math.exp(log_t), delay)
        return float(share.sf(psi) - probability if probability < 0.5 else 1 - probability - share.cdf(psi))

    if surplus(-math.inf) < 0:
        return 0.0
    if channel.carrier_speed:
        return t_b + _first_failure(surplus, channel)
    if not channel.d2:
        return math.inf
    # As the motion spreads, the probability falls (Lemma 4), or rises and then falls: there is one root at most.
    late = math.log(t_b) + _LOG_STEP
    while late < 700 and surplus(late) > 0:
        late += _LOG_STEP
    if late >= 700:
        return math.inf
    early = late - _LOG_STEP
    while surplus(early) < 0:
        if early < math.log(t_b) - 40:
            return t_b
        early, late = early - _LOG_STEP, early
    return t_b + math.exp(brentq(surplus, early, late, xtol=1e-6 if channel.flow else 1e-11))


def _first_failure(surplus: Callable[[float], float], channel: Channel) -> float:
    """A drifting carrier may fail and then come closer, so time goes forward in short steps."""
    crossing = channel.r0 / channel.carrier_speed
    late = math.log(1e-2 * min(crossing, channel.r0**2 / channel.d2 if channel.d2 else math.inf))
    early = late - 10 * _LOG_STEP
    while late < 700 and surplus(late) > 0:
        early, late = late, late + _SHORT_STEP
    if late >= 700:
        return math.inf
    return math.exp(brentq(surplus, early, late, xtol=1e-6)) if surplus(early) > 0 else 0.0
