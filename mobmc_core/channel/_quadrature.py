"""Expectations over the distance. Arrays have one row a case; positions are offsets r − r0."""

from collections.abc import Callable

import numpy as np

from mobmc_core._validation import Floats
from mobmc_core.channel._motions.radial import RadialMotion
from mobmc_core.channel._responses import Response
from mobmc_core.channel._special import Real, flushed_exp

_GAUSS = np.polynomial.legendre.leggauss(12)
_SCAN = np.linspace(0, 1, 33)
_PANELS = np.linspace(0, 1, 9)
_LANDMARKS = np.array([-6.0, -3.0, -1.0, 0.0, 1.0, 3.0, 6.0])
_NEGLIGIBLE_LOG = 50.0
# Below this squared coefficient of variation, φ − m² would lose digits.
NARROW = 1e-2
ROWS_AT_ONCE = 512


def panel_edges(
    log_factor: Callable[[Floats], Floats],
    response: Response,
    motion: RadialMotion,
    spread: Floats,
    inner: Real,
) -> Floats:
    """Panel edges that cover the mass of exp(log_factor(r)) times the distance's density, for r > inner.

    A steep factor drags that mass far into the density's tail, so it is searched for, not assumed.
    """
    r0 = motion.start

    def height(offsets: Floats) -> Floats:
        # The rest of the density varies too slowly to matter here.
        return log_factor(r0 + offsets) - 0.5 * np.square(offsets / spread)

    low, high = mass_range(height, np.maximum(inner - r0, -56 * spread), 14 * spread)
    return edges_over(low, high, r0, response.receiver.radius, response.stray)


def mass_range(log_integrand: Callable[[Floats], Floats], low: Floats, high: Floats) -> tuple[Floats, Floats]:
    """The part of each range outside which the integrand is negligible."""
    for _ in range(16):
        grid = low + (high - low) * _SCAN
        height = log_integrand(grid)
        matters = height >= height.max(axis=1, keepdims=True) - _NEGLIGIBLE_LOG
        first = np.maximum(matters.argmax(axis=1) - 1, 0)
        last = np.minimum(_SCAN.size - matters[:, ::-1].argmax(axis=1), _SCAN.size - 1)
        low, high = (np.take_along_axis(grid, index[:, None], axis=1) for index in (first, last))
        if (last - first > _SCAN.size // 2).all():
            break
    return low, high


def edges_over(low: Floats, high: Floats, r0: Real, radius: float, stray: Floats) -> Floats:
    """Panel edges between two offsets from r0, which crowd towards the receiver and around its surface."""
    start = np.maximum(r0 + low, radius)
    toward_pole = start * (np.maximum(r0 + high, start) / start) ** _PANELS[1:-1] - r0  # h and p carry 1/r.
    around_surface = radius - r0 + stray * _LANDMARKS
    return np.clip(np.hstack([low + (high - low) * _PANELS, toward_pole, around_surface]), low, high)


def rule(edges: Floats, motion: RadialMotion, spread: Floats) -> tuple[Floats, Floats]:
    """Gauss-Legendre offsets on the panels, and the logs of their probabilities."""
    offsets, log_weights = panel_nodes(edges, _GAUSS)
    return offsets, log_weights + motion.log_density(offsets, spread)


def panel_nodes(edges: Floats, gauss: tuple[Floats, Floats]) -> tuple[Floats, Floats]:
    """Offsets on the panels, and the logs of their weights."""
    edges, (nodes, weights) = np.sort(edges, axis=1), gauss
    half = np.diff(edges, axis=1)[:, :, None] / 2
    offsets = (edges[:, :-1, None] + half * (1 + nodes)).reshape(len(edges), -1)
    with np.errstate(divide="ignore"):
        return offsets, np.log(half * weights).reshape(len(edges), -1)


def log_moment(response: Response, motion: RadialMotion, spread: Floats, order: int) -> Floats:
    """log E[value ** order], as a column."""
    edges = panel_edges(lambda r: order * response.log_outside(r), response, motion, spread, response.edge)
    offsets, log_mass = rule(edges, motion, spread)
    outside = log_row_sums(order * response.log_outside(motion.start + offsets) + log_mass)
    return np.logaddexp(
        outside, order * response.log_inside + motion.log_cdf(response.receiver.inner, spread)
    )


def log_row_sums(logs: Floats) -> Floats:
    """SciPy's `logsumexp` took a third of a moment's time."""
    top = logs.max(axis=1, keepdims=True)
    top[~np.isfinite(top)] = 0.0
    with np.errstate(divide="ignore"):
        return top + np.log(flushed_exp(logs - top).sum(axis=1, keepdims=True))


def log_variance(response: Response, motion: RadialMotion, spread: Floats, log_mean: Floats) -> Floats:
    """log Var[value], as a column."""
    log_square = log_moment(response, motion, spread, 2)
    share = -np.expm1(np.minimum(2 * log_mean - log_square, 0.0))
    result = log_square + np.log(np.maximum(share, NARROW))
    narrow = share[:, 0] < NARROW
    if narrow.any():
        result[narrow] = _log_narrow_variance(response.rows(narrow), motion.rows(narrow), spread[narrow])
    return result


def _log_narrow_variance(response: Response, motion: RadialMotion, spread: Floats) -> Floats:
    r0, edges = motion.start, panel_edges(np.zeros_like, response, motion, spread, response.edge)
    offsets, log_mass = rule(edges, motion, spread)
    at_start = response.log_outside(r0)
    log_ratios = np.hstack([_log_ratio(response, r0, offsets), response.log_inside - at_start])
    change = np.expm1(np.minimum(log_ratios, 150.0))
    mass = np.exp(np.hstack([log_mass, motion.log_cdf(response.receiver.inner, spread)]))
    change -= (mass * change).sum(axis=1, keepdims=True)
    with np.errstate(divide="ignore"):
        return 2 * at_start + np.log((mass * change**2).sum(axis=1, keepdims=True))


def _log_ratio(response: Response, r0: float, offsets: Floats) -> Floats:
    """log(value(r0 + offset) / value(r0)), with its digits even when it is as small as rounding error."""
    at_start = response.log_outside(r0)
    direct = response.log_outside(r0 + offsets) - at_start
    if (np.abs(direct).max(axis=1) > 1e-3).all():
        return direct
    integral = np.zeros_like(direct)
    with np.errstate(invalid="ignore", over="ignore"):
        for node in (0.5 - 0.5 / np.sqrt(3), 0.5 + 0.5 / np.sqrt(3)):
            r = r0 + node * offsets
            slope = np.sign(response.peak - r) * np.exp(response.log_steepness(r) - response.log_outside(r))
            integral += offsets * slope / 2
        # Where the two agree to rounding, the integrated slope is the sharper one.
        return np.where(np.abs(integral - direct) < 1e-13 * (1 + np.abs(at_start)), integral, direct)
