"""Paths of the measured motions by brute force: Cholesky's factor of the covariance, as the manual states it."""

import numpy as np

MOTIONS = {
    "subdiffusive": {"d_tx": 1e-12, "msd_exponent": 0.5},
    "superdiffusive": {"d_tx": 4e-15, "msd_exponent": 1.5},
    "tethered": {"d_tx": 1e-13, "confinement": 4e-6},
    "scattered": {"d_tx": 2e-14, "start_spread": 4e-6},
    "scattered and still": {"d_tx": 0.0, "start_spread": 4e-6},
    "all at once": {"d_tx": 4e-13, "msd_exponent": 0.6, "start_spread": 2e-6, "d_rx": 2e-14},
}


def own_covariance(channel, times):
    t, u = np.meshgrid(times, times)
    d, gamma, length = channel.d_tx, channel.msd_exponent, channel.confinement
    if length is None:
        moved = d * (t**gamma + u**gamma - abs(t - u) ** gamma)
    else:
        moved = length**2 * (np.exp(-d * abs(t - u) / length**2) - np.exp(-d * (t + u) / length**2))
    return channel.start_spread**2 + moved


def _gaussian(covariance, shape, rng):
    values, vectors = np.linalg.eigh(covariance)
    return rng.standard_normal((*shape, len(values))) @ (vectors * np.sqrt(values.clip(0))).T


def brute_distances(channel, times, count, seed=0, carriers=1):
    """Shape (count, carriers, times). The carriers of one row share a receiver."""
    rng = np.random.default_rng(seed)
    positions = _gaussian(own_covariance(channel, times), (3, count, carriers), rng)
    positions += _gaussian(2 * channel.d_rx * np.minimum.outer(times, times), (3, count, 1), rng)
    positions[0] += channel.r0
    return np.linalg.norm(positions, axis=0)


class UnitNormals:
    """Stands in for a generator. Column k of what is made from it is the response to the k-th number drawn."""

    def __init__(self, axis):
        self._axis, self._drawn = axis, 0

    def standard_normal(self, shape, dtype=float):
        shape = tuple(np.atleast_1d(shape))
        columns = shape[self._axis]
        rows = int(np.prod(shape)) // columns
        unit = np.eye(rows, columns, self._drawn, dtype)
        self._drawn += rows
        return np.ascontiguousarray(unit if self._axis else unit.T).reshape(shape)
