"""Mean and deviation of the impulse response on a grid of release times and lags.

One quadrature rule over the distance serves the whole grid, so the integrals are matrix products.
Degradation is left out: it is the factor exp(−κτ), which callers apply exactly.
"""

import numpy as np

from mobmc_core._validation import Floats
from mobmc_core.channel import Channel

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(14)
_REACH = 13.0  # Standard deviations of the carrier's drift that the rule covers.
_LEAST_EXPONENT = -340.0  # Squares stay above the slow subnormal numbers.


def _decay(exponent: Floats) -> Floats:
    values = np.exp(np.maximum(exponent, _LEAST_EXPONENT))
    values *= exponent > _LEAST_EXPONENT
    return values


def hitting_rate(channel: Channel, r: Floats | float, lag: Floats | float) -> Floats:
    """h(r, τ) without degradation, in 1/s, for τ > 0. Zero inside the receiver."""
    gap = np.maximum(r - channel.a_rx, 0.0)
    scale = channel.a_rx / np.sqrt(4 * np.pi * channel.d1 * lag) / lag
    return _decay(gap**2 * (-0.25 / channel.d1 / lag)) * (gap / (gap + channel.a_rx)) * scale


def arrival_delay(channel: Channel) -> float:
    """The lag at which h peaks for a carrier at r0, without degradation."""
    return (channel.r0 - channel.a_rx) ** 2 / (6 * channel.d1)


def longest_lag(rate: float) -> float:
    """The lag after which decay at this rate has left nothing that any dose could make count."""
    return 150 / rate if rate else np.inf


def exact_degradation(channel: Channel) -> float:
    """The part of the degradation rate that a fit of h should leave out, and apply exactly afterwards.

    All of it, unless most molecules decay on their way. Then only the early flank of the undegraded h
    matters, and a fit to that h would be poor just there.
    """
    return min(channel.degradation, 2 / arrival_delay(channel))


def drift(channel: Channel, t: Floats | float) -> Floats:
    """Standard deviation of the carrier's displacement along one axis."""
    return np.sqrt(2 * channel.d2 * np.asarray(t))


def offset_density(channel: Channel, offset: Floats, spread: Floats) -> Floats:
    """Lemma 1's density of the distance at r0 + offset."""
    r = channel.r0 + offset
    image = -np.expm1(r * (-2 * channel.r0 / spread**2))
    return _decay(-0.5 * (offset / spread) ** 2) * image * (r / channel.r0) / (np.sqrt(2 * np.pi) * spread)


def cir_moments(channel: Channel, t: Floats, lag: Floats) -> tuple[Floats, Floats]:
    """m(t, τ) and σ(t, τ), each of shape (len(t), len(lag)), for t > 0 and τ > 0."""
    at_start = hitting_rate(channel, channel.r0, lag)
    if channel.d2 == 0:
        return np.tile(at_start, (t.size, 1)), np.zeros((t.size, lag.size))
    spread = drift(channel, t)
    offset, weights = _distance_rule(channel, spread.min(), spread.max(), np.sqrt(2 * channel.d1 * lag.min()))
    mass = offset_density(channel, offset, spread[:, None]) * weights
    rates = hitting_rate(channel, channel.r0 + offset[:, None], lag)
    mean = mass @ rates

    # E[h²] − m² cancels while h stays close to h(r0), so there the variance is taken about that value.
    about_zero = mass @ rates**2 - mean**2
    inside = channel.distance(t).cdf(channel.a_rx)[:, None]
    about_start = mass @ (rates - at_start) ** 2 + inside * at_start**2 - (mean - at_start) ** 2
    variance = np.where(np.abs(mean - at_start) < mean, about_start, about_zero)
    return mean, np.sqrt(np.maximum(variance, 0.0))


def _distance_rule(channel: Channel, least: float, most: float, stray: float) -> tuple[Floats, Floats]:
    """Nodes, as offsets from r0, and weights. Panels double in width away from r0 and from the receiver."""
    gap, reach = channel.r0 - channel.a_rx, _REACH * most
    around_start = _doubling(2 * least, reach)
    from_receiver = _doubling(min(channel.a_rx, 2 * stray, 2 * least + gap / _REACH), gap + reach) - gap
    edges = np.concatenate([[-gap, 0.0], -around_start, around_start, from_receiver[from_receiver < 0]])
    edges = np.concatenate([edges, from_receiver[(from_receiver > 0) & (from_receiver < around_start[0])]])
    edges = np.unique(np.clip(edges, max(-gap, -reach), reach))
    half = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + half * (1 + _NODES)).ravel(), (half * _WEIGHTS).ravel()


def _doubling(first: float, last: float) -> Floats:
    return first * 2.0 ** np.arange(max(np.ceil(np.log2(last / first)), 0) + 1)
