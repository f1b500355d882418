"""The releases among which a design is sought, and the bits at which it is judged."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.interpolate import BSpline

from mobmc_core._validation import Floats
from mobmc_core.ook._designs.objective import Objective
from mobmc_core.ook._taps.base import Indices, Taps

_MOST_FREE_BITS = 32
_FREE_AT_EACH_END = 4
_KNOTS = 14


@dataclass(frozen=True, eq=False)
class Shapes:
    """α is `basis` times positive coefficients.

    In a short frame each bit has its own. In a long one a good α is smooth but for its ends, so a cubic
    spline serves between them, and the work of a search no longer grows with the frame. A search judges
    only the `representative` bits.
    """

    basis: Floats
    representative: Indices

    def nearest(self, alpha: Floats) -> Floats:
        """Coefficients for about this release, with the same total."""
        return alpha @ self.basis / self.basis.sum(axis=0)

    def objective(self, name: str) -> Objective:
        """Over the representative bits, which stand for those between them."""
        if name == "worst":
            return Objective(None)
        bits = np.arange(len(self.basis))
        return Objective(
            np.array(
                [
                    np.interp(bits, self.representative, unit).mean()
                    for unit in np.eye(self.representative.size)
                ]
            )
        )


@lru_cache(maxsize=8)
def shapes_of(bits: int) -> Shapes:
    if bits <= _MOST_FREE_BITS:
        return Shapes(np.eye(bits), np.arange(bits))
    free, every = _FREE_AT_EACH_END, np.arange(bits)
    inner = every[free:-free]
    # Knots, and the points halfway between them, crowd towards the ends.
    warp = np.log((inner + 2) / (bits + 1 - inner))
    points = np.interp(np.linspace(warp[0], warp[-1], 2 * _KNOTS - 1), warp, inner)
    spline = BSpline.design_matrix(inner, np.pad(points[::2], 3, mode="edge"), 3).toarray()
    basis = np.zeros((bits, spline.shape[1] + 2 * free))
    basis[:free, :free] = basis[-free:, -free:] = np.eye(free)
    basis[free:-free, free:-free] = spline
    return Shapes(basis, np.union1d(np.delete(every, inner), np.round(points).astype(np.intp)))


def starting_releases(taps: Taps, molecules: float, objective: str) -> list[Floats]:
    """The uniform release, then one that makes up for fading.

    The mean error rate may gain from giving up the last bits, so it also gets releases that do.
    """
    faded = taps.faded + 1e-300
    releases = [np.ones(taps.bits), np.minimum(faded[0] / faded, 1e3)]
    if objective == "mean":
        releases += [np.where(np.arange(taps.bits) < kept * taps.bits, 1.0, 1e-3) for kept in (0.6, 0.25)]
    return [alpha * (molecules / alpha.sum()) for alpha in releases]
