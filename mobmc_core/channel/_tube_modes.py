"""The density of X, a molecule's mean speed so far in a tube, from the modes of the cross-section.

Speeds are in units of the flow's mean, and times in units of R²/D. With w = 1 − r²/R² the speed is 2w, and
the wave of wave number q along the tube obeys

    ∂c/∂t = 4·∂/∂w[(1 − w)·∂c/∂w] − 2iq·w·c,    c = 1 at t = 0,    no flux through the wall at w = 0.

The mean of c at the time θ is E[exp(−iqθX)], so a Fourier series gives the density. It is good to about 1e-10.
"""

import math
from functools import cache, lru_cache

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import NDArray
from scipy.interpolate import make_interp_spline

from mobmc_core._validation import Floats

Complexes = NDArray[np.complex128]

# Before this time, fewer than 1e-10 of the molecules have been both on the axis and at the wall.
LAYERS_MEET = 0.01
# Terms that have decayed by this exponent are dropped.
_DECAY = 30.0
# How deep the wall's influence reaches, in units of the thickness (2/q)^(1/3) of its modes.
_WALL_DEPTH = 14.0
_GAUSS = legendre.leggauss(32)


def density(theta: float, x: Floats) -> Floats:
    """The density of X at the time θ. The points x must span all but a negligible part of its mass."""
    if theta < LAYERS_MEET:
        return 2 * _wall_layer(theta, x) * _axis_layer(theta, x)
    step = _wave_step(theta, np.ptp(x))
    # Short waves last longest on the axis, where they decay at the rate 2√q. Long ones decay at Taylor's q²/48.
    shortest = max((_DECAY / (2 * theta)) ** 2, 1.3 * math.sqrt(48 * _DECAY / theta)) + 20 / theta
    q: Floats = np.arange(step, shortest + step, step, dtype=float)
    # Long waves feel the axis and the wall at once.
    long = q[q <= min(400 + 100 / theta, 2 * _WALL_DEPTH**3)]
    short = q[long.size :]
    waves = (
        [_whole_wave(each, theta) for each in long],
        np.add(_axis_wave(short, theta), _wall_waves(short, theta)),
    )
    return step * theta / np.pi * (0.5 + _fourier_sum(np.concatenate(waves), step * theta * x))


def _axis_layer(theta: float, x: Floats) -> Floats:
    """The density in a tube without a wall (Lighthill, 1966). From 0 at x = 2 it rises to the uniform 1/2."""
    lag = np.minimum((2 - x) / theta, _DECAY)
    odd = np.arange(1, 31, 2)[:, None]
    return np.sqrt(8 / (np.pi * lag)) * np.exp(-2 * odd**2 / lag).sum(axis=0)


def _wall_layer(theta: float, x: Floats) -> Floats:
    """The density in a tube without an axis. From 0 at x = 0 it overshoots, and settles at the uniform 1/2."""
    settled = 26 * math.sqrt(theta)
    step = _wave_step(theta, settled)
    waves = _wall_waves(step * np.arange(1, _last_wall_wave(theta) / step), theta)
    phase = step * theta * np.minimum(x, settled)
    # The series leaves out the steady rise over one period, and the constant.
    return phase / (4 * np.pi) + step * theta / np.pi * (_fourier_sum(waves, phase) - waves.real.sum())


def _wave_step(theta: float, period: float) -> float:
    """The spacing of wave numbers for at least this period in x. As a power of 2, it lets times share modes."""
    return 2.0 ** math.floor(math.log2(2 * np.pi / (theta * period)))


def _last_wall_wave(theta: float) -> float:
    """The wave number at which the slowest mode at the wall, an Airy function, has decayed."""
    return (2 * _DECAY / theta) ** 1.5 / 4


def _fourier_sum(waves: Complexes, phase: Floats) -> Floats:
    """The real part of Σ waves[n − 1]·exp(i·n·phase), folded into a square to save exponentials."""
    side = math.isqrt(waves.size) + 1
    square = np.pad(waves, (1, side**2 - waves.size - 1)).reshape(side, side)
    turns = 1j * phase[:, None] * np.arange(side)
    return (np.exp(side * turns) @ square * np.exp(turns)).sum(axis=1).real


def _whole_wave(q: float, theta: float) -> complex:
    rates, in_mean, _ = _modes(q)
    return complex(in_mean @ np.exp(-rates * theta))


def _axis_wave(q: Floats | float, theta: float) -> Complexes:
    """The transform of `_axis_layer`."""
    omega = np.sqrt(2j * q)
    return -2 * np.exp(-2j * q * theta) / (omega * np.sin(2 * omega * theta))


def _wall_waves(q: Floats, theta: float) -> Complexes:
    """`_wall_wave` at whole multiples of a power of 2. It is smooth in log q, so most are interpolated."""
    waves, alive = np.zeros(q.size, complex), q < _last_wall_wave(theta)
    if alive.any():
        # Rounded to a few binary digits, the knots are shared by all times. The wall's curvature needs one more.
        wanted = np.append(q[alive], q[alive][-1] * np.geomspace(0.5, 1.2, 60))
        unit = 2 ** (np.floor(np.log2(wanted)) - np.where(wanted < 2**16, 4, 3))
        knots = np.unique(np.round(wanted / unit) * unit)
        values = np.array([_wall_wave(knot, theta) for knot in knots])

        def trend(q: Floats) -> Complexes:
            return np.asarray(np.exp(-theta * (4j * q) ** (2 / 3)) / q, dtype=complex)

        spline = make_interp_spline(np.log(knots), values / trend(knots), k=9)
        waves[alive] = spline(np.log(q[alive])) * trend(q[alive])
    return waves


def _wall_wave(q: float, theta: float) -> complex:
    """What the wall adds to `_axis_wave`."""
    if _depth(q) == 1:
        return _whole_wave(q, theta) - complex(_axis_wave(q, theta))
    # Without a wall c is a Gaussian in r, which soon dies out at r = R. The wall takes away what lies beyond
    # R, and turns back what would cross it. By Green's identity, that flux counts with c at the wall.
    nodes, weights = _GAUSS
    root, span, omega = (1 + nodes) / 2, min(theta, 2.2 * q ** (-2 / 3)), np.sqrt(2j * q)
    t = np.append(span * (1 - root**2), theta)
    slope = omega / 2 * np.tan(2 * omega * t)
    free = np.exp(slope - 2j * q * t) / np.cos(2 * omega * t)
    rates, _, at_wall = _modes(q)
    walled = np.exp(np.outer(t[:-1] - theta, rates)) @ at_wall
    return free[-1] / slope[-1] - 4 * span * (weights * root) @ ((slope * free)[:-1] * walled)


def _depth(q: float) -> float:
    return min(1.0, _WALL_DEPTH * (2 / q) ** (1 / 3))


@lru_cache(maxsize=2048)
def _modes(q: float) -> tuple[Complexes, Complexes, Complexes]:
    """Each mode's rate of decay, and its part in the mean of c and in c at the wall.

    This is Galerkin's method, with Legendre polynomials on the range of w that the wall can influence.
    """
    depth = _depth(q)
    # A range that nears the axis needs the most polynomials.
    flat, curved, speed, wall = _matrices(min(12 + int(1.2 * q ** (1 / 3)), 32 if depth > 0.7 else 27))
    operator = (flat - depth * curved) / depth**2 + 1j * q * depth * speed
    shapes = np.linalg.eig(operator).eigenvectors
    start = np.linalg.solve(shapes, np.eye(wall.size)[0])
    # Rayleigh's quotient keeps the digits of a slow rate, which a long time magnifies.
    rates = (shapes * (operator @ shapes)).sum(axis=0) / (shapes * shapes).sum(axis=0)
    return rates, start * shapes[0], start * (wall @ shapes)


@cache
def _matrices(size: int) -> tuple[Floats, Floats, Floats, Floats]:
    """For orthonormal polynomials on [0, 1]: the two terms of diffusion, the speed, and their values at 0."""
    nodes, weights = legendre.leggauss(size + 1)
    basis, w = np.diag(np.sqrt(2 * np.arange(size) + 1)), (1 + nodes) / 2
    values, slopes = legendre.legval(nodes, basis), 2 * legendre.legval(nodes, legendre.legder(basis))
    return (
        2 * slopes * weights @ slopes.T,
        2 * slopes * (weights * w) @ slopes.T,
        values * (weights * w) @ values.T,
        legendre.legval(-1, basis),
    )
