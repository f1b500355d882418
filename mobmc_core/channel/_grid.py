"""Mean and deviation of the absorption rate on a grid of release times and lags.

One quadrature rule over the distance serves the whole grid, so the integrals are matrix products.
"""

import numpy as np
from numpy.polynomial.legendre import leggauss, legvander
from scipy.interpolate import make_interp_spline

from mobmc_core._validation import Floats
from mobmc_core.channel._model import Channel, absorber_of, motion_of
from mobmc_core.channel._motions.radial import RadialMotion
from mobmc_core.channel._special import TINY, Real, flushed_exp

_NODES, _WEIGHTS = leggauss(14)
_REACH = 13.0  # Standard deviations of the carrier's displacement that the rule covers.

_TO_SERIES = np.linalg.inv(legvander(_NODES, _NODES.size - 1))
_STEP_NODES, _STEP_WEIGHTS = leggauss(28)
_STEP_REACH = 6.5
_KNOT_STEP = 0.3
_SHARED_NODES, _SHARED_WEIGHTS = leggauss(10)
_SHARED_PANELS = np.array([-8.0, -5.0, -2.5, 0.0, 2.5, 5.0, 8.0])


def cir_moments(
    channel: Channel, t: Floats, lag: Floats, *, window: float | None = None, carriers: int = 1
) -> tuple[Floats, Floats]:
    """m(t, τ) and σ(t, τ), each of shape (len(t), len(lag)), for τ > 0. A time t may be 0 if the start is random.

    They are those of the receiver's `rate` or, with a `window`, of its `steady_rate`: both leave the
    degradation's exponential for callers to apply exactly. With several `carriers`, σ is that of their
    average: σ² becomes C + (σ² − C)/carriers, where C is the covariance that a moving receiver causes.
    """
    mean, deviation, _ = cir_statistics(channel, t, lag, window, carriers)
    return mean, deviation


def cir_statistics(
    channel: Channel, t: Floats, lag: Floats, window: float | None, carriers: int
) -> tuple[Floats, Floats, Floats]:
    """`cir_moments`, and then the variance of one carrier."""
    receiver, motion = absorber_of(channel), motion_of(channel)

    def rate(r: Real) -> Floats:
        return receiver.rate(r, lag) if window is None else receiver.steady_rate(r, lag, window)

    at_start = rate(motion.start)
    if not motion.random:
        return np.tile(at_start, (t.size, 1)), np.zeros((t.size, lag.size)), np.zeros((t.size, lag.size))
    later = t > 0
    knots = (
        _knots(t[later]) if carriers > 1 and motion.scatters and channel.d_rx and later.any() else np.empty(0)
    )
    spread, edge = motion.spread(np.append(t, np.exp(knots))), max(receiver.inner, motion.floor)
    stray = float(receiver.stray(_shortest_time(lag, window, channel.degradation)))
    finest = min(receiver.radius, 2 * stray, 8 * stray**2 / (edge - receiver.radius + stray))
    edges = _panel_edges(motion.start - edge, spread.min(), spread.max(), finest)
    offset, weights = _rule(edges, _NODES, _WEIGHTS)
    # The last node stands for all distances inside the receiver.
    mass = _step_density(motion, motion.start, offset, spread[:, None]) * weights
    mass = np.hstack([mass, motion.cdf(receiver.inner, spread)[:, None]])
    mass[:, -1] *= mass[:, -1] > 1e-150
    rates = rate(np.append(motion.start + offset, receiver.inner)[:, None])
    mean = mass @ rates

    # E[h²] − m² cancels while h stays close to h(r0), so there the variance is taken about that value.
    about_zero = mass @ rates**2 - mean**2
    about_start = mass @ (rates - at_start) ** 2 - (mean - at_start) ** 2
    variance = np.maximum(np.where(np.abs(mean - at_start) < mean, about_start, about_zero), 0.0)
    if knots.size:
        # Unlike σ², this scale has no deep minima, which a spline would not follow.
        scale = variance + mean**2 / (1 + (motion.start / spread[:, None]) ** 2) + TINY
        at_knots = _covariance(motion, receiver.inner, np.exp(knots), edges, finest, rates - at_start)
        at_knots = np.minimum(at_knots, variance[t.size :]) / scale[t.size :]
        mean, variance, scale = mean[: t.size], variance[: t.size], scale[: t.size]
        shared = make_interp_spline(knots, at_knots, k=7)(np.log(np.where(later, t, t.max())))
        shared = np.clip(scale * shared, 0.0, variance * later[:, None])
    else:
        shared = variance * (not motion.scatters)
    return mean, np.sqrt(shared + (variance - shared) / carriers), variance


def _knots(t: Floats) -> Floats:
    """The logarithms of the times at which C is worked out. It is smooth, and costly."""
    first, last = np.log([t.min(), t.max()]) / _KNOT_STEP
    spare = max(2.0, (8 - (last - first)) / 2)
    return _KNOT_STEP * np.arange(np.floor(first - spare), np.ceil(last + spare) + 1)


def _shortest_time(lag: Floats, window: float | None, degradation: float) -> float:
    """The shortest time for which a molecule's straying shapes the rate."""
    if window is None:
        return float(lag.min())
    since = lag[lag > window * (1 + 1e-12)] - window
    return float(min(lag.min(), since.min(initial=np.inf), 1 / degradation if degradation else np.inf))


def _step_density(motion: RadialMotion, start: Real, offset: Floats, spread: Real) -> Floats:
    return motion.amplitude(start, start + offset, spread) * flushed_exp(-0.5 * (offset / spread) ** 2)


def _panel_edges(gap: float, least: float, most: float, finest: float) -> Floats:
    """As offsets from r0. Panels double in width away from r0, and from the edge that lies `gap` below it."""
    reach = _REACH * most
    around_start = _doubling(2 * least, reach)
    from_edge = _doubling(min(finest, 2 * least + gap / _REACH), gap + reach) - gap
    edges = np.concatenate([[-gap, 0.0], -around_start, around_start, from_edge[from_edge < around_start[0]]])
    return np.unique(np.clip(edges, max(-gap, -reach), reach))


def _doubling(first: float, last: float) -> Floats:
    return first * 2.0 ** np.arange(max(np.ceil(np.log2(last / first)), 0) + 1)


def _rule(edges: Floats, nodes: Floats, weights: Floats) -> tuple[Floats, Floats]:
    half = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + half * (1 + nodes)).ravel(), (half * weights).ravel()


def _covariance(
    motion: RadialMotion, inner: float, t: Floats, edges: Floats, finest: float, values: Floats
) -> Floats:
    """C: the variance, over the receiver's own motion, of the mean over a carrier's own motion.

    `values` has a row for each node of the panels between `edges`, and a last one for inside the receiver.
    """
    shared, own = motion.of_receiver_alone(), motion.of_carrier_alone()
    lowest, gap = shared.floor - shared.start, shared.start - max(shared.floor, inner)
    result = np.empty((t.size, values.shape[1]))
    for row, (spread, step) in enumerate(zip(shared.spread(t), own.spread(t), strict=True)):
        bulk = spread * _SHARED_PANELS
        outward, inward = (
            _doubling(max(step, finest / 2), gap + bulk[-1]),
            step * np.array([-6.0, -2.0, 0.0, 2.0]),
        )
        near_edge = np.concatenate([inward, outward[outward < 4 * spread + 8 * step]]) - gap
        panels = np.unique(np.clip(np.concatenate([bulk, near_edge]), max(lowest, bulk[0]), bulk[-1]))
        offset, mass = _rule(panels, _SHARED_NODES, _SHARED_WEIGHTS)
        mass *= shared.density(offset, spread)
        first, weights = _step_weights(own, offset, step, edges)
        means = weights @ values[first : first + weights.shape[1]]
        if edges[0] > lowest and offset[0] - _STEP_REACH * step < -gap:
            means += np.outer((1 - weights.sum(axis=1)) * (offset - _STEP_REACH * step < -gap), values[-1])
        means -= mass @ means / mass.sum()
        result[row] = mass @ np.square(means, out=means)
    return result


def _step_weights(motion: RadialMotion, starts: Floats, spread: float, edges: Floats) -> tuple[int, Floats]:
    """The matrix that takes values at the panels' nodes to their means after a step from each of `starts`.

    It covers only the nodes within reach, from the index that is returned with it. In a panel that is
    wide beside the step, the values are interpolated onto finer nodes.
    """
    reach = _STEP_REACH * spread
    first = max(int(np.searchsorted(edges, starts[0] - reach)) - 1, 0)
    edges = edges[first : np.searchsorted(edges, starts[-1] + reach) + 1]
    low, high = (
        np.maximum(edges[:-1] - starts[:, None], -reach),
        np.minimum(edges[1:] - starts[:, None], reach),
    )
    half, r = np.diff(edges) / 2, motion.start + starts
    weights = np.zeros((*low.shape, _NODES.size))

    row, panel = np.nonzero((low < high) & (half <= 2 * spread))
    offset = (edges[panel] - starts[row])[:, None] + half[panel, None] * (1 + _NODES)
    weights[row, panel] = _step_density(motion, r[row, None], offset, spread) * half[panel, None] * _WEIGHTS

    row, panel = np.nonzero((low < high) & (half > 2 * spread))
    part = (high - low)[row, panel, None] / 2
    offset = low[row, panel, None] + part * (1 + _STEP_NODES)
    mass = _step_density(motion, r[row, None], offset, spread) * part * _STEP_WEIGHTS
    place = (offset + (starts[row] - edges[panel])[:, None]) / half[panel, None] - 1
    weights[row, panel] = np.einsum("pn,pnd->pd", mass, legvander(place, _NODES.size - 1)) @ _TO_SERIES
    return first * _NODES.size, weights.reshape(starts.size, -1)
