"""A table of places in a flow, between which a response is interpolated."""

import numpy as np
from numpy.polynomial.chebyshev import chebpts1, chebvander
from scipy.sparse import csr_array

from mobmc_core._validation import Floats
from mobmc_core.channel._flow.legendre import plane_wave
from mobmc_core.channel._flow.places import places_of
from mobmc_core.channel._motions.base import BlendedTable
from mobmc_core.channel._receivers.base import Places
from mobmc_core.channel._special import flushed_exp

_STEPS = 2048
_TOLERANCE = 1e-5
_DARKEST = 200.0  # The tilt's exponent past which no place is tabulated.


class FlowTable(BlendedTable):
    """Distances evenly spaced in log r, with a few cosines at each. The last place stands for all inside.

    Without its tilt a response is linear between two distances, and a polynomial in the cosine.
    """

    def __init__(self, inner: float, tilt: float, nearest: float, farthest: float) -> None:
        self._inner, self._tilt, self._nearest = inner, tilt, max(nearest, inner * (1 + 1e-7))
        self._step = max(np.log(farthest / self._nearest), 1e-9) / _STEPS
        nodes = chebpts1(max(plane_wave(tilt * inner, _TOLERANCE).size, 2))
        self._nodes, self._from_values = (1 + nodes) / 2, np.linalg.inv(chebvander(nodes, nodes.size - 1))
        self._r = self._nearest * np.exp(self._step * np.arange(_STEPS + 1))
        self._spans = np.minimum(2.0, _DARKEST / (tilt * self._r + 1e-300))
        self._undimmed = np.exp(np.outer(tilt * self._r * self._spans, self._nodes))
        grid = places_of(self._r[:, None], np.outer(self._spans, self._nodes) - 1)
        self.places = np.append(grid, places_of(inner / 2, 0.0))

    def weights(self, places: Places, masses: Floats | None) -> csr_array:
        r, turned, count = places["distance"].ravel(), 1 + places["cosine"].ravel(), self._nodes.size
        exact = np.clip(np.log(r / self._nearest) / self._step, 0, _STEPS * (1 - 1e-15))
        rows = exact.astype(np.intp)[:, None] + [0, 1]
        shares = 1 - np.abs(exact[:, None] - rows)
        shares *= (flushed_exp(-self._tilt * r * turned) * (r > self._inner))[:, None]
        # Mostly both distances have the same cosines.
        spans = self._spans[rows] if self._spans[-1] < 2 else 2.0
        scaled = np.minimum(2 * turned[:, None] / spans - 1, 1.0)
        weights = (chebvander(scaled.ravel(), count - 1) @ self._from_values).reshape(r.size, -1, count)
        weights = (weights * self._undimmed.take(rows, axis=0) * shares[..., None]).reshape(r.size, -1)
        columns = count * rows[:, :1] + np.arange(2 * count)
        if (inside := r <= self._inner).any():
            weights[inside, 0], columns[inside, 0] = 1.0, self.places.size - 1
        if masses is not None:
            weights *= masses.reshape(-1, 1)
        starts = np.arange(len(places) + 1) * (weights.size // len(places))
        return csr_array((weights.ravel(), columns.ravel(), starts), shape=(len(places), self.places.size))
