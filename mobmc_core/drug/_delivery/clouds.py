"""Small quadrature rules for where a carrier is, given where the receiver has gone."""

from functools import cache

import numpy as np

from mobmc_core._validation import Floats
from mobmc_core.channel import Motion

_REACH = 5.5


@cache
def _unit_rule(nodes: int) -> tuple[Floats, Floats]:
    places, weights = np.polynomial.legendre.leggauss(nodes)
    return (1 + places) / 2, weights / 2


def cloud(
    motion: Motion, inner: float, start: Floats, spread: Floats | float, nodes: int
) -> tuple[Floats, Floats]:
    """Distances and their probabilities, along a new last axis, a `spread` after each `start`.

    The last distance stands for all within `inner`.
    """
    start, spread = start[..., None], np.asarray(spread)[..., None]
    lowest, highest = np.maximum(motion.floor - start, -_REACH * spread), _REACH * spread
    edge = np.clip(inner - start, lowest, highest)

    places, weights = _unit_rule(nodes)
    # Where the carrier can reach the receiver the nodes crowd towards it, for h is steep there.
    crowded = edge > -highest
    offset = edge + (highest - edge) * np.where(crowded, places**2, places)
    outside = (
        motion.density(offset, spread, start)
        * (highest - edge)
        * np.where(crowded, 2 * places, 1.0)
        * weights
    )
    places, weights = _unit_rule(nodes // 3)
    inside = (motion.density(lowest + (edge - lowest) * places, spread, start) * (edge - lowest)) @ weights
    masses = np.concatenate([outside, inside[..., None]], axis=-1)
    distances = np.concatenate([start + offset, np.full(edge.shape, inner / 2)], axis=-1)
    return distances, masses / masses.sum(axis=-1, keepdims=True)
