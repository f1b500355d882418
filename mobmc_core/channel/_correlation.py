"""How long the channel remembers its state."""

import numpy as np
from numpy.polynomial.chebyshev import chebpts1, chebval, chebvander

from mobmc_core._validation import Floats
from mobmc_core.channel._motions.radial import RadialMotion
from mobmc_core.channel._quadrature import ROWS_AT_ONCE, log_moment, log_variance, panel_edges, panel_nodes
from mobmc_core.channel._responses import Cir

# The rule for a step's Gaussian that the edge cuts off, and how many standard deviations of it count:
# for a wide h, and for a narrow one, where only small differences of the means matter.
_CUT_RULES = ((np.polynomial.legendre.leggauss(20), 6.4), (np.polynomial.legendre.leggauss(30), 7.5))
_NODES, _WEIGHTS = np.polynomial.hermite_e.hermegauss(6)
_CLEAR_RULE = _NODES, _WEIGHTS * np.exp(_NODES**2 / 2)
_OUTER_RULE = np.polynomial.legendre.leggauss(7)
_KNOTS = chebpts1(24)
_TO_SERIES = np.linalg.inv(chebvander(_KNOTS, _KNOTS.size - 1)).T
_SERIES_TOLERANCE = 1e-8
_SMOOTH_STEP = 0.1
_VALUES_IN_CACHE = 12_000
_AROUND_EDGE = np.array([-6.0, -2.0, 2.0, 6.0])
_NARROW = np.log(0.2)  # Below this coefficient of variation, E[h1·h2] − m1·m2 would lose digits.
_NEGLIGIBLE_LOG = 21.0
# Panels of the angle's versine, in units of its mean, and of the distance, in units of the reach of h.
_ANGLE_EDGES = np.array([0.0, 0.2, 1.0, 3.0, 7.0, 14.0, 25.0, 40.0])
_PAST_EDGE = np.array([0.5, 1.5, 3.0, 6.0])


def correlation(cir: Cir, motion: RadialMotion, first: Floats, slope: Floats, onward: Floats) -> Floats:
    """Pearson correlation of h after a spread of `first`, and after a further step.

    That step's mean is `slope` times the displacement so far, and its spread is `onward`. All arrays are flat,
    and the spreads are positive.
    """
    result = np.empty(first.size)
    for start in range(0, first.size, ROWS_AT_ONCE):
        rows = np.s_[start : start + ROWS_AT_ONCE, None]
        result[rows] = _correlate(cir.rows(rows), motion, first[rows], slope[rows], onward[rows])
    return result


def _correlate(cir: Cir, motion: RadialMotion, first: Floats, slope: Floats, onward: Floats) -> Floats:
    # Given the position at t1, the later h has the mean of a fresh start from the step's expected end.
    # With independent steps that is the position itself, and only its distance matters.
    independent = not slope.any()
    (mean, std), (later_mean, later_std) = (
        _log_mean_and_std(cir, motion, spread) for spread in (first, np.hypot(first * (1 + slope), onward))
    )
    narrow = std - mean < _NARROW
    reach = np.hypot(cir.stray, onward)

    # Where the later h has no simple form, the square of the earlier bounds the product (Cauchy and Schwarz).
    steepness = np.where(narrow, 0.0, 0.5 / cir.stray**2 + 0.5 / (reach if independent else cir.stray) ** 2)

    def log_size(r: Floats) -> Floats:
        """Roughly how the integrand varies beside the density: the Gaussians of both h."""
        return -steepness * np.square(np.maximum(r - cir.receiver.radius, 0))

    edges = panel_edges(log_size, cir, motion, first, np.where(narrow, motion.floor, cir.edge))
    around_edge = (cir.edge - motion.start + onward * _AROUND_EDGE) / np.maximum(1 + slope, 1e-30)
    around_edge = np.clip(around_edge, edges[:, :1], edges.max(axis=1)[:, None])
    offsets, log_weights = panel_nodes(np.hstack([edges, around_edge]), _OUTER_RULE)
    r = motion.start + offsets
    size = log_size(r) + log_weights - 0.5 * np.square(offsets / first)
    negligible = np.where(narrow | (not independent), 2, 1) * _NEGLIGIBLE_LOG
    row, node = np.nonzero(size > size.max(axis=1, keepdims=True) - negligible)
    log_mass = log_weights[row, node] + motion.log_density(offsets[row, node], first[row, 0])
    r = ends = r[row, node]
    if not independent:
        landmarks = cir.edge + np.hstack([onward * _AROUND_EDGE, reach * _PAST_EDGE])
        node, ends, log_shares = _expected_ends(motion.start, r, first[row], slope[row], landmarks[row])
        row, r, log_mass = row[node], r[node], log_mass[node] + log_shares
    chosen, half_mass = cir.rows((row, 0)), log_mass / 2

    def scores(log_values: Floats, log_mean: Floats, log_std: Floats) -> Floats:
        """In deviations, times the root of each node's mass, which keeps both factors in range."""
        scale = half_mass - log_std[row, 0]
        centre = np.where(narrow, log_mean, -np.inf)[row, 0]
        return np.exp(np.minimum(log_values + scale, 50.0)) - np.exp(centre + scale)

    later = cir.receiver.log_mean_cir(ends, chosen.delay, onward[row, 0]) if motion.gaussian else None
    if later is None:
        later = _interpolated_log_mean_after(cir, motion, row, ends, onward[:, 0], narrow[:, 0])
    products = scores(chosen.log_value(r), mean, std) * scores(later, later_mean, later_std)
    uncentred = np.where(narrow, 0.0, np.exp(mean - std + later_mean - later_std))
    return np.clip(np.bincount(row, products, len(first))[:, None] - uncentred, -1.0, 1.0)


def _expected_ends(
    start: float, r: Floats, spread: Floats, slope: Floats, landmarks: Floats
) -> tuple[np.ndarray, Floats, Floats]:
    """A rule over the direction of a position at each distance r. The other arrays have a row for each r.

    For each node: the index of its r, the distance at which the next step is expected to end, and the log of
    its chance. Panels also end where that distance passes one of the `landmarks`.
    """
    r = r[:, None]
    # The versine v of the angle to the start has the density exp(−focus·v), and end² = in_line + turn·v.
    focus, turn = r * start / spread**2, 2 * slope * (1 + slope) * r * start
    in_line = (r + slope * (r - start)) ** 2
    passing = (np.maximum(landmarks, 0.0) ** 2 - in_line) / np.where(np.abs(turn) > 1e-200, turn, 1e-200)
    widest = np.minimum(_ANGLE_EDGES[-1] / focus, 2.0)
    edges = np.clip(np.hstack([_ANGLE_EDGES / focus, passing]), 0.0, widest)
    versines, log_weights = panel_nodes(edges, _OUTER_RULE)
    index, node = np.nonzero(log_weights > -np.inf)
    versines = versines[index, node]
    log_shares = log_weights[index, node] - focus[index, 0] * versines
    log_shares -= np.log(np.bincount(index, np.exp(log_shares)))[index]
    squares = np.maximum(in_line[index, 0] + turn[index, 0] * versines, (1e-9 * start) ** 2)
    return index, np.sqrt(squares), log_shares


def _log_mean_and_std(cir: Cir, motion: RadialMotion, spread: Floats) -> tuple[Floats, Floats]:
    # Rows that differ only in their lag share their earlier moments.
    _, distinct, back = np.unique((spread + 1j * cir.delay)[:, 0], return_index=True, return_inverse=True)
    cir, spread = cir.rows(distinct), spread[distinct]
    log_mean = log_moment(cir, motion, spread, 1)
    log_std = np.maximum(log_variance(cir, motion, spread, log_mean) / 2, log_mean - 40)
    return log_mean[back], log_std[back]


def _interpolated_log_mean_after(
    cir: Cir, motion: RadialMotion, row: np.ndarray, r: Floats, spread: Floats, narrow: np.ndarray
) -> Floats:
    """`_log_mean_after` at each r of the ascending `row`, from a Chebyshev series in log r where that converges."""

    def direct(rows: np.ndarray, at: Floats) -> Floats:
        return _log_mean_after(cir.rows((rows, 0)), motion, at, spread[rows], narrow[rows])

    starts, logs = np.searchsorted(row, np.arange(spread.size)), np.log(r)
    low, high = np.minimum.reduceat(logs, starts), np.maximum.reduceat(logs, starts)
    # A short step feels the edge within a layer too thin for a series. A narrow h needs more digits than one has.
    tried = np.flatnonzero(~narrow & (high > low) & (spread > _SMOOTH_STEP * np.exp(high)))
    middle, half = (high + low) / 2, (high - low) / 2
    knots = np.exp(middle[tried, None] + half[tried, None] * _KNOTS)
    series = np.full((spread.size, _KNOTS.size), np.inf)
    series[tried] = direct(np.repeat(tried, _KNOTS.size), knots.ravel()).reshape(knots.shape) @ _TO_SERIES
    smooth = (np.abs(series[:, -3:]).max(axis=1) < _SERIES_TOLERANCE)[row]
    result, rows = np.empty(r.size), row[smooth]
    result[smooth] = chebval((logs[smooth] - middle[rows]) / half[rows], series.T[:, rows], tensor=False)
    result[~smooth] = direct(row[~smooth], r[~smooth])
    return result


def _log_mean_after(cir: Cir, motion: RadialMotion, r: Floats, spread: Floats, narrow: np.ndarray) -> Floats:
    """log E[h] after a step from each r. All arrays are flat.

    Both h and the step's density are a Gaussian times a slow factor, so the nodes follow their product.
    """
    total = np.hypot(cir.stray, spread)
    deviation, pull = cir.stray * spread / total, (cir.receiver.radius - r) * (spread / total) ** 2
    edge = (cir.edge - r - pull) / deviation

    def log_sum(rows: np.ndarray, low: Floats, half: Floats, nodes: Floats, weights: Floats) -> Floats:
        start, step = r[rows], deviation[rows] * half
        offsets = (pull[rows] + deviation[rows] * low) + step * nodes[:, None]
        ends = start + offsets
        terms = cir.rows(rows).log_outside(ends)
        offsets *= np.sqrt(0.5) / spread[rows]
        terms -= np.square(offsets, out=offsets)
        top = np.maximum(terms.max(axis=0), -1e300)
        terms = np.exp(terms - top, out=terms)
        terms *= motion.amplitude(start, ends, spread[rows])
        with np.errstate(divide="ignore"):
            return top + np.log(weights @ terms * step)

    result = np.empty(r.size)
    for alike, (cut_rule, reach) in zip((~narrow, narrow), _CUT_RULES, strict=True):
        for rows in _in_pieces(alike & (edge < -reach), _CLEAR_RULE[0].size):
            result[rows] = log_sum(rows, np.zeros(()), np.ones(()), *_CLEAR_RULE)
        for rows in _in_pieces(alike & (edge >= -reach), cut_rule[0].size):
            low, beyond = edge[rows], np.maximum(edge[rows], 0.0)
            half = (reach**2 / (np.hypot(beyond, reach) + beyond) + (beyond - low)) / 2
            result[rows] = log_sum(rows, low + half, half, *cut_rule)
    return result


def _in_pieces(chosen: np.ndarray, nodes: int) -> list[np.ndarray]:
    rows, size = np.flatnonzero(chosen), _VALUES_IN_CACHE // nodes
    return [rows[start : start + size] for start in range(0, rows.size, size)]
