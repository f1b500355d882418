"""The density of X, a molecule's mean speed so far in a tube, tabulated on first use for every tube.

At each time θ = D·t/R² it is a polynomial on each of a few panels, whose edges move with θ. The coefficients
are Chebyshev series in a smooth function of θ.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial import chebyshev, polynomial

from mobmc_core._validation import Floats
from mobmc_core.channel._tube_modes import LAYERS_MEET, density

DEGREE = 15
_WALL_EDGES = np.array([0.3, 0.47, 0.8, 1.7, 4.0, 9.0, 18.0])
_AXIS_EDGES = np.array([16.0, 3.0, 0.7, 0.2, 0.07])


@dataclass(frozen=True)
class Regime:
    """The table for start <= θ < end.

    Attributes:
        origin: the X from which the edges are measured, so that a narrow feature there keeps its digits.
        edges: those of the panels, with a row for each θ in a column.
        power, shift, terms: the coefficients are series of so many terms in log(θ^power + shift).
    """

    start: float
    end: float
    origin: float
    edges: Callable[[Floats], Floats]
    power: float
    shift: float
    terms: int

    def polynomials(self, theta: Floats) -> Floats:
        """Coefficients by degree, θ and panel. Each panel is [−1, 1], and the density is not yet normalised."""
        low, high = self._variable(np.array([self.start, self.end]))
        across = (2 * self._variable(theta) - low - high) / (high - low)
        return np.cos(np.arccos(across.clip(-1, 1))[:, None] * np.arange(self.terms)) @ self._series

    def _variable(self, theta: Floats) -> Floats:
        return np.log(theta**self.power + self.shift)

    @cached_property
    def _series(self) -> Floats:
        across, along = chebyshev.chebpts1(self.terms), chebyshev.chebpts1(DEGREE + 1)
        variable = np.interp(across, (-1, 1), self._variable(np.array([self.start, self.end])))
        thetas = (np.exp(variable) - self.shift) ** (1 / self.power)
        edges = self.edges(thetas[:, None])
        x = self.origin + edges[:, :-1, None] + np.diff(edges)[:, :, None] * (1 + along) / 2
        values = np.array([density(theta, each.ravel()) for theta, each in zip(thetas, x, strict=True)])
        # Scaled by the plume's length, the values stay finite as θ grows.
        values *= np.ptp(edges, axis=1, keepdims=True)
        series = np.linalg.solve(chebyshev.chebvander(across, self.terms - 1), values)
        by_degree = np.linalg.solve(polynomial.polyvander(along, DEGREE), series.reshape(-1, DEGREE + 1).T)
        return np.ascontiguousarray(by_degree, dtype=float).reshape(DEGREE + 1, self.terms, -1)


def _layer_edges(theta: Floats) -> Floats:
    """X is uniform, but for a layer of width √θ from the wall and one of width θ from the axis."""
    return np.hstack([np.sqrt(theta) * _WALL_EDGES, 2 - theta * _AXIS_EDGES])


def _spread_edges(panels: int, front: tuple[float, ...]) -> Callable[[Floats], Floats]:
    """Even steps in log(X/(2 − X)), out to where the density is about 1e-11 of its peak.

    At the front, X/(2 − X) is 1 + front[0]/√θ + front[1]/θ + ….
    """
    # The density falls most steeply at the back, so the first step is a half.
    steps = np.append(0, np.linspace(0.5, panels, panels) / panels)

    def edges(theta: Floats) -> Floats:
        spread = theta**-0.5
        low, high = -np.arcsinh(3.3 * spread), np.log1p(spread * polynomial.polyval(spread, front))
        return np.tanh((low + (high - low) * steps) / 2)

    return edges


REGIMES = (
    Regime(0.0, LAYERS_MEET, origin=0.0, edges=_layer_edges, power=0.5, shift=1.0, terms=7),
    Regime(LAYERS_MEET, 0.5, origin=1.0, edges=_spread_edges(12, (3.1, 27)), power=1, shift=0.0, terms=26),
    Regime(0.5, np.inf, origin=1.0, edges=_spread_edges(8, (3.3, 10, 13)), power=-0.5, shift=0.3, terms=26),
)
