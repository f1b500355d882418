"""The factor that a uniform flow adds to an absorber's h and p, from the backward equation on a grid.

Lengths are in radii a, times in a²/D1, and b is half the Péclet number. At the distance r = 1 + g and the angle θ
from upstream, write h = h_still·exp(b·r·cos θ − b²·τ)·M. That divides out all that is steep, and leaves

    ∂M/∂τ = ∂²M/∂g² + (2/g − g/τ)·∂M/∂g + Δ_θ M/r²,    with M = exp(−b·cos θ) at τ = 0.

Δ_θ is taken by finite volumes, and diagonalised as in a fast Poisson solver. The rest is taken by central differences
in z = asinh(g/`_NEAR`) and by BDF2 in ln τ, on two grids, with Richardson's extrapolation. Far out M depends on τ/r
alone, so the tables run over ln τ − z, z and θ, and hold their last values beyond their ends.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.linalg import eigh_tridiagonal, solve_banded
from scipy.ndimage import map_coordinates, spline_filter
from scipy.special import log_ndtr

from mobmc_core._validation import Floats

_NEAR = 0.03  # The gap below which the grid is even.
_STEP = 0.1  # In z and in ln τ.
_Z = _STEP * np.arange(150)
_SHEARED = _STEP * np.arange(-170, 131)  # ln τ − z
_CELLS = 2048  # In θ.
_MOST_MODES = 28
_SUBSTEPS = 4  # Of the integral over τ.
_MARGIN = 6  # Nodes past the surface, which keep the spline's own end condition away from it.


@dataclass(frozen=True, eq=False)
class Factor:
    """The logarithm of a factor, as a cubic spline. `late` is its value long after a release."""

    coefficients: Floats
    late: float

    def log(self, gap: Floats, angle: Floats, lag: Floats) -> Floats:
        z, (rows, columns, angles) = np.arcsinh(gap / _NEAR), self.coefficients.shape
        where = np.broadcast_arrays(
            np.clip((np.log(lag) - z - _SHEARED[0]) / _STEP, 0, rows - 1),
            np.minimum(z / _STEP + _MARGIN, columns - 1 - _MARGIN),
            angle * ((angles - 1) / np.pi),
        )
        flat = np.reshape(where, (3, -1))
        return map_coordinates(self.coefficients, flat, mode="mirror", prefilter=False).reshape(
            where[0].shape
        )


@lru_cache(maxsize=2)
def rate_factor(b: float) -> Factor:
    """M."""
    decays, shapes = _modes(b)
    return _factor(decays @ shapes)


@lru_cache(maxsize=2)
def share_factor(b: float, decay: float) -> Factor:
    """The mean of M up to τ, weighted by the still fluid's h for molecules that degrade at the rate `decay`."""
    (decays, shapes), gap = _modes(b), _NEAR * np.sinh(_Z)
    sheared = np.linspace(_SHEARED[0], _SHEARED[-1], _SUBSTEPS * (_SHEARED.size - 1) + 1)
    modes, lag = CubicSpline(_SHEARED, decays)(sheared), np.exp(sheared[:, None] + _Z)
    added = -np.expm1(-np.maximum(np.diff(log_still_share(gap, lag, decay), axis=0), 0.0))
    # Within a step the weight is about exponential, and may be steep. This is its centre.
    slope = np.diff(-gap * gap / (4 * lag) - decay * lag - np.log(lag) / 2, axis=0)
    slope = np.where(np.abs(slope) < 1e-4, 1e-4, slope)
    centre = (1 + 1 / np.tanh(slope / 2)) / 2 - 1 / slope
    means = modes.copy()
    for row in range(sheared.size - 1):
        new = modes[row] + centre[row, :, None] * (modes[row + 1] - modes[row])
        means[row + 1] = means[row] + added[row, :, None] * (new - means[row])
    return _factor(means[::_SUBSTEPS] @ shapes)


def log_still_share(gap: Floats, lag: Floats, decay: float) -> Floats:
    """ln(r·p) in still fluid. A flow may make up for a p that would underflow."""
    u, v = gap / np.sqrt(2 * lag), np.sqrt(2 * decay * lag)
    return np.logaddexp(log_ndtr(v - u) - u * v, log_ndtr(-u - v) + u * v)


def _factor(values: Floats) -> Factor:
    logs = np.pad(np.log(values), ((0, 0), (_MARGIN, 0), (0, 0)), "reflect", reflect_type="odd")
    return Factor(spline_filter(logs, mode="mirror"), float(logs[-1, -1].mean()))


def _modes(b: float) -> tuple[Floats, Floats]:
    """M spans a factor of exp(2b), so a fast flow needs finer grids."""
    shapes = _shapes(b)
    return _decays(len(shapes), 2 if b > 1 else 1), shapes


@lru_cache(maxsize=1)
def _angular_modes() -> tuple[Floats, Floats, Floats, Floats]:
    """The cells' angles and areas, and the slowest rates and modes of diffusion between them."""
    edges = np.linspace(0, np.pi, _CELLS + 1)
    areas, conductances = -np.diff(np.cos(edges)), np.sin(edges) / edges[1]
    rates, modes = eigh_tridiagonal(
        (conductances[1:] + conductances[:-1]) / areas,
        -conductances[1:-1] / np.sqrt(areas[1:] * areas[:-1]),
        select="i",
        select_range=(0, _MOST_MODES - 1),
    )
    rates[0] = 0.0  # Its rounding error would tell at long times.
    return (edges[1:] + edges[:-1]) / 2, areas, rates, modes.T / np.sqrt(areas)


def _shapes(b: float) -> Floats:
    """Each mode's part in M at τ = 0, a row each, at evenly spaced angles."""
    angles, areas, _, modes = _angular_modes()
    parts = modes * (modes @ (areas * np.exp(-b * np.cos(angles))))[:, None]
    needed = np.flatnonzero(np.abs(parts).max(axis=1) > 1e-6 * math.exp(-b))[-1] + 1
    return CubicSpline(angles, parts[:needed], axis=1)(np.linspace(0, np.pi, 9 + round(8 * b)))


@lru_cache(maxsize=2)
def _decays(modes: int, fineness: int) -> Floats:
    """What is left of each mode: shape (ln τ − z, z, modes)."""
    rates = _angular_modes()[2][:modes]
    left = (4 * _solved(rates, 2 * fineness) - _solved(rates, fineness)) / 3
    columns = np.arange(_Z.size)
    return left[np.arange(_SHEARED.size)[:, None] + columns, :, columns]


def _solved(rates: Floats, fineness: int) -> Floats:
    """Shape (ln τ, modes, z). It is solved with `fineness` steps to each of the table's."""
    step = _STEP / fineness
    z = step * np.arange(fineness * (_Z.size - 1) + 1)
    stretch, tanh = (_NEAR * np.cosh(z) * step) ** -2, np.tanh(z)
    bend = step / 2 * (2 / np.where(z > 0, tanh, 1.0) - tanh)
    # The weights of the next node, of this one and of the two before it.
    diffusion = stretch * np.array([1 + bend, np.full(z.size, -2.0), 1 - bend, 0 * z])
    drift = tanh / (2 * step) * np.array([[-1.0], [0.0], [1.0], [0.0]])
    diffusion[:, 0] = stretch[0] * np.array([6, -6, 0, 0])
    # At the far end all flows outwards, so it needs no boundary condition.
    diffusion[:, -1], drift[:, -1] = 0.0, np.array([0, -3, 4, -1]) / (2 * step)
    growing, steady = (
        np.tile([np.roll(row, 1 - index) for index, row in enumerate(weights)], rates.size)
        for weights in (diffusion, drift)
    )
    growing[1] -= np.outer(rates, (1 + _NEAR * np.sinh(z)) ** -2).ravel()
    steady[1] -= 1.5 / step
    before = now = np.ones(rates.size * z.size)
    kept = np.ones((_SHEARED.size + _Z.size - 1, rates.size, _Z.size))
    for index in range(1, fineness * (len(kept) - 1) + 1):
        bands = steady + math.exp(_SHEARED[0] + index * step) * growing
        before, now = now, solve_banded((2, 1), bands, (before / 2 - 2 * now) / step, check_finite=False)
        if not index % fineness:
            kept[index // fineness] = now.reshape(rates.size, -1)[:, ::fineness]
    kept[:, 0] = 1.0  # The even mode never decays, and the stiff solves would round it.
    return kept
