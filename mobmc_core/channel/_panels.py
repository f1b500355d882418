"""Gauss-Legendre panels over the distance, which the grids of moments in still fluid and in a flow share."""

from collections.abc import Callable

import numpy as np
from numpy.polynomial.legendre import leggauss, legvander

from mobmc_core._validation import Floats

REACH = 13.0  # Standard deviations of the carrier's displacement that a rule covers.
STEP_REACH = 6.5

_NODES, _WEIGHTS = leggauss(14)
_TO_SERIES = np.linalg.inv(legvander(_NODES, _NODES.size - 1))
_STEP_NODES, _STEP_WEIGHTS = leggauss(28)
_SHARED_RULE = leggauss(10)
_SHARED_PANELS = np.array([-8.0, -5.0, -2.5, 0.0, 2.5, 5.0, 8.0])


def shortest_time(lag: Floats, window: float | None, decay_rate: float) -> float:
    """The shortest time for which a molecule's straying shapes the rate."""
    if window is None:
        return float(lag.min())
    since = lag[lag > window * (1 + 1e-12)] - window
    return float(min(lag.min(), since.min(initial=np.inf), 1 / decay_rate if decay_rate else np.inf))


def doubling(first: float, last: float) -> Floats:
    return first * 2.0 ** np.arange(max(np.ceil(np.log2(max(last, first) / first)), 0) + 1)


def panel_rule(edges: Floats, gauss: tuple[Floats, Floats] = (_NODES, _WEIGHTS)) -> tuple[Floats, Floats]:
    """Nodes and weights between the edges along the last axis, all in one row."""
    half = np.diff(edges)[..., None] / 2
    return (edges[..., :-1, None] + half * (1 + gauss[0])).ravel(), (half * gauss[1]).ravel()


def receiver_rule(
    lowest: float, gap: float, spread: float, step: float, finest: float
) -> tuple[Floats, Floats]:
    """Offsets and weights for the `spread` of the receiver's own motion, down to the `lowest` offset.

    They resolve the mean after a carrier's own `step`, which has an edge `gap` below the start.
    """
    bulk = spread * _SHARED_PANELS
    outward, inward = doubling(max(step, finest / 2), gap + bulk[-1]), step * np.array([-6.0, -2.0, 0.0, 2.0])
    near_edge = np.concatenate([inward, outward[outward < 4 * spread + 8 * step]]) - gap
    panels = np.unique(np.clip(np.concatenate([bulk, near_edge]), max(lowest, bulk[0]), bulk[-1]))
    return panel_rule(panels, _SHARED_RULE)


def step_weights(
    density: Callable[[np.ndarray, Floats], Floats], starts: Floats, spread: float, edges: Floats
) -> tuple[int, Floats]:
    """The matrix that takes values at the panels' nodes to their means after a step from each of `starts`.

    `density` takes the indices of some starts, and a row of offsets for each. It may add leading axes. The
    matrix covers only the nodes within reach, from the index that is returned with it. In a panel that is
    wide beside the step, the values are interpolated onto finer nodes.
    """
    reach = STEP_REACH * spread
    first = max(int(np.searchsorted(edges, starts[0] - reach)) - 1, 0)
    edges = edges[first : np.searchsorted(edges, starts[-1] + reach) + 1]
    low, high = (
        np.maximum(edges[:-1] - starts[:, None], -reach),
        np.minimum(edges[1:] - starts[:, None], reach),
    )
    half = np.diff(edges) / 2

    row, panel = np.nonzero((low < high) & (half <= 2 * spread))
    offset = (edges[panel] - starts[row])[:, None] + half[panel, None] * (1 + _NODES)
    mass = density(row, offset) * half[panel, None] * _WEIGHTS
    weights = np.zeros((*mass.shape[:-2], *low.shape, _NODES.size))
    weights[..., row, panel, :] = mass

    row, panel = np.nonzero((low < high) & (half > 2 * spread))
    part = (high - low)[row, panel, None] / 2
    offset = low[row, panel, None] + part * (1 + _STEP_NODES)
    mass = density(row, offset) * part * _STEP_WEIGHTS
    place = (offset + (starts[row] - edges[panel])[:, None]) / half[panel, None] - 1
    weights[..., row, panel, :] = (
        np.einsum("...pn,pnd->...pd", mass, legvander(place, _NODES.size - 1)) @ _TO_SERIES
    )
    return first * _NODES.size, weights.reshape(*weights.shape[:-2], half.size * _NODES.size)
