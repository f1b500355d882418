"""How long the channel remembers its state."""

from dataclasses import replace

import numpy as np

from mobmc_core._validation import Floats
from mobmc_core.channel._quadrature import ROWS_AT_ONCE, log_moment, log_variance, panel_edges, rule
from mobmc_core.channel._responses import AbsorptionRate, InsideShare

Cir = AbsorptionRate | InsideShare


def correlation(response: Cir, r0: float, first: Floats, onward: Floats) -> Floats:
    """Pearson correlation of the response after a spread of `first`, and after a further spread of `onward`.

    All arrays are flat, and the spreads are positive.
    """
    result = np.empty(first.size)
    for start in range(0, first.size, ROWS_AT_ONCE):
        rows = np.s_[start : start + ROWS_AT_ONCE, None]
        result[rows] = _correlate(
            replace(response, delay=response.delay[rows]), r0, first[rows], onward[rows]
        )
    return result


def _correlate(response: Cir, r0: float, first: Floats, onward: Floats) -> Floats:
    # The distance is a Markov process, so given r(t1) the later response has Theorem 1's mean.
    now = response.log_value

    def later(r: Floats) -> Floats:
        return response.log_mean_after(r, onward)

    factors = (np.zeros_like, now, later, lambda r: now(r) + later(r))
    edges = np.hstack([panel_edges(factor, response, r0, first, 0.0) for factor in factors])
    offsets, log_mass = rule(edges, r0, first)

    def scores(log_values: Floats, spread: Floats) -> Floats:
        """Standard scores times the root of each node's mass, which keeps both factors in range."""
        log_mean = log_moment(response, r0, spread, 1)
        log_std = np.maximum(log_variance(response, r0, spread, log_mean) / 2, log_mean - 40)
        scale = log_mass / 2 - log_std
        return np.exp(np.minimum(log_values + scale, 50.0)) - np.exp(log_mean + scale)

    r = r0 + offsets
    products = scores(now(r), first) * scores(later(r), np.hypot(first, onward))
    return np.clip(products.sum(axis=1, keepdims=True), -1.0, 1.0)
