"""Mean and deviation of the absorption rate on a grid of release times and lags.

One quadrature rule over the distance serves the whole grid, so the integrals are matrix products.
"""

from functools import partial

import numpy as np
from scipy.interpolate import make_interp_spline

from mobmc_core._validation import Floats
from mobmc_core.channel._flow.absorber import AbsorberInFlow
from mobmc_core.channel._flow.grid import FlowGrid
from mobmc_core.channel._flow.motion import MotionInFlow
from mobmc_core.channel._model import Channel, absorber_of, motion_of
from mobmc_core.channel._motions.base import Motion
from mobmc_core.channel._motions.radial import RadialMotion
from mobmc_core.channel._panels import (
    REACH,
    STEP_REACH,
    doubling,
    panel_rule,
    receiver_rule,
    shortest_time,
    step_weights,
)
from mobmc_core.channel._receivers.absorber import Absorber
from mobmc_core.channel._receivers.base import Sphere
from mobmc_core.channel._special import TINY, Real, flushed_exp

_KNOT_STEP = 0.3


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
    receiver, motion, later = absorber_of(channel), motion_of(channel), t > 0
    together = carriers > 1 and motion.scatters and channel.d_rx and later.any()
    knots = _knots(motion, receiver, t[later]) if together else np.empty(0)
    times = np.append(t, motion.times_at(receiver, knots))
    if isinstance(receiver, AbsorberInFlow) and isinstance(motion, MotionInFlow):
        grid = FlowGrid(receiver, motion, lag, window)
        mean, variance = grid.moments(times)
        at_knots = grid.covariance(times[t.size :]) if together else variance[:0]
    else:
        assert isinstance(receiver, Absorber) and isinstance(motion, RadialMotion)
        mean, variance, at_knots = _in_still_fluid(receiver, motion, times, lag, window, knots.size)
    if together:
        # Unlike σ², this scale has no deep minima, which a spline would not follow.
        scale = variance + mean**2 / (1 + (channel.r0 / motion.spread(times)[:, None]) ** 2) + TINY
        at_knots = np.minimum(at_knots, variance[t.size :]) / scale[t.size :]
        mean, variance, scale = mean[: t.size], variance[: t.size], scale[: t.size]
        shared = make_interp_spline(knots, at_knots, k=7)(
            _clock(motion, receiver, np.where(later, t, t.max()))
        )
        shared = np.clip(scale * shared, 0.0, variance * later[:, None])
    else:
        shared = variance * (not motion.scatters)
    return mean, np.sqrt(shared + (variance - shared) / carriers), variance


def _clock(motion: Motion, receiver: Sphere, t: Floats) -> Floats:
    return np.log(t) + motion.passage(receiver, t)


def _knots(motion: Motion, receiver: Sphere, t: Floats) -> Floats:
    """The clock's readings at which C is worked out. It is smooth, and costly."""
    first, last = _clock(motion, receiver, np.array([t.min(), t.max()])) / _KNOT_STEP
    spare = max(2.0, (8 - (last - first)) / 2)
    return _KNOT_STEP * np.arange(np.floor(first - spare), np.ceil(last + spare) + 1)


def _in_still_fluid(
    receiver: Absorber, motion: RadialMotion, t: Floats, lag: Floats, window: float | None, knots: int
) -> tuple[Floats, Floats, Floats]:
    """One carrier's mean and variance, and C at the last `knots` of the times."""

    def rate(r: Real) -> Floats:
        return receiver.rate(r, lag) if window is None else receiver.steady_rate(r, lag, window)

    at_start = rate(motion.start)
    if not motion.random:
        return np.tile(at_start, (t.size, 1)), np.zeros((t.size, lag.size)), np.empty(0)
    spread, edge = motion.spread(t), max(receiver.inner, motion.floor)
    stray = float(receiver.stray(shortest_time(lag, window, receiver.degradation)))
    finest = min(receiver.radius, 2 * stray, 8 * stray**2 / (edge - receiver.radius + stray))
    edges = _panel_edges(motion.start - edge, spread.min(), spread.max(), finest)
    offset, weights = panel_rule(edges)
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
    if not knots:
        return mean, variance, np.empty(0)
    return mean, variance, _covariance(motion, receiver.inner, t[-knots:], edges, finest, rates - at_start)


def _step_density(motion: RadialMotion, start: Real, offset: Floats, spread: Real) -> Floats:
    return motion.amplitude(start, start + offset, spread) * flushed_exp(-0.5 * (offset / spread) ** 2)


def _panel_edges(gap: float, least: float, most: float, finest: float) -> Floats:
    """As offsets from r0. Panels double in width away from r0, and from the edge that lies `gap` below it."""
    reach = REACH * most
    around_start = doubling(2 * least, reach)
    from_edge = doubling(min(finest, 2 * least + gap / REACH), gap + reach) - gap
    edges = np.concatenate([[-gap, 0.0], -around_start, around_start, from_edge[from_edge < around_start[0]]])
    return np.unique(np.clip(edges, max(-gap, -reach), reach))


def _covariance(
    motion: RadialMotion, inner: float, t: Floats, edges: Floats, finest: float, values: Floats
) -> Floats:
    """C: the variance, over the receiver's own motion, of the mean over a carrier's own motion.

    `values` has a row for each node of the panels between `edges`, and a last one for inside the receiver.
    """
    shared, own = motion.of_receiver_alone(), motion.of_carrier_alone()
    lowest, gap = shared.floor - shared.start, shared.start - max(shared.floor, inner)
    result = np.empty((t.size, values.shape[1]))

    def density(starts: Floats, step: float, rows: np.ndarray, offsets: Floats) -> Floats:
        return _step_density(own, own.start + starts[rows, None], offsets, step)

    for row, (spread, step) in enumerate(zip(shared.spread(t), own.spread(t), strict=True)):
        offset, mass = receiver_rule(lowest, gap, spread, step, finest)
        mass *= shared.density(offset, spread)
        first, weights = step_weights(partial(density, offset, step), offset, step, edges)
        means = weights @ values[first : first + weights.shape[1]]
        if edges[0] > lowest and offset[0] - STEP_REACH * step < -gap:
            means += np.outer((1 - weights.sum(axis=1)) * (offset - STEP_REACH * step < -gap), values[-1])
        means -= mass @ means / mass.sum()
        result[row] = mass @ np.square(means, out=means)
    return result
